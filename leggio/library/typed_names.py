"""Compares and sorts names as people type them, whatever their case, accents and punctuation."""

import re
import unicodedata

_PLAIN_FORMS = str.maketrans(
    {
        "ø": "o",
        "ł": "l",
        "đ": "d",
        "ð": "d",
        "þ": "th",
        "æ": "ae",
        "œ": "oe",
        "ı": "i",
        "&": " and ",
        "♭": "b",
        "♯": "#",
    }
    | dict.fromkeys("'’‘`ʼ", "")
    | dict.fromkeys(map(chr, range(0x300, 0x370)), "")  # accents
)
_SHARP = re.compile(r"\b([a-g])#")
_GAPS = re.compile(r"[\W_]+")
_RUNS = re.compile(r"(\D*)(\d{0,100})")


def plain_words(text: str) -> str:
    """In lower case, with single spaces and nothing but letters and digits."""
    text = unicodedata.normalize("NFKD", text.replace("´", "")).casefold().translate(_PLAIN_FORMS)
    return _GAPS.sub(" ", unicodedata.normalize("NFC", _SHARP.sub(r"\1 sharp ", text))).strip()


def name_order(name: str) -> tuple[list[tuple[str, int]], str]:
    """A sort key that puts 2 before 10, and Étude among the other studies."""
    return [(text, int(digits or -1)) for text, digits in _RUNS.findall(plain_words(name))], name
