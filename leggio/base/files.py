"""The one place where a user's file becomes bytes and text."""

import codecs
import re
import unicodedata
from pathlib import Path
from typing import Any, BinaryIO

from leggio.base.errors import BadFileError

LARGEST_TEXT_BYTES = 2_000_000
LONGEST_TAKE_H = 4

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_INVISIBLE = re.compile("[\ufeff\u200b\u2060\u00ad\x1a]")
# Accented letters stand among plain ones, and these signs are what Shift-JIS looks like as Windows-1252.
_UNLIKE_WESTERN = r"[^\x00-\x7f\xa0]{3}|[‚ƒ†‡ˆ‰‹˜›]|[„…Œœ‘’“”•–—™ŠšŽžŸ][¢-ª¬-¾×÷•—]"
_SAVE_AS_TEXT = "Save it as plain text in UTF-8"


def open_file(path: Path) -> BinaryIO:
    """Open a file that has something in it."""
    try:
        if path.exists() and not path.is_file():
            raise BadFileError(path, "it is a folder or a device, not a file", "Name a file")
        if not path.stat().st_size:
            raise BadFileError(path, "the file is empty", "Save or copy it again")
        return path.open("rb")
    except FileNotFoundError:
        raise BadFileError(path, "there is no such file", "Check the name and the folder") from None
    except OSError as error:
        raise BadFileError(path, f"it cannot be read ({error.strerror})", "Check its permissions") from error


def read_text(path: Path, *, keeps_form_feeds: bool = False) -> tuple[str, list[str]]:
    """Return a file's text with plain line ends, and warnings about how it was read. A form feed ends a line."""
    with open_file(path) as file:
        data = file.read(LARGEST_TEXT_BYTES + 1)
    if len(data) > LARGEST_TEXT_BYTES:
        raise BadFileError(path, f"it is larger than {LARGEST_TEXT_BYTES // 10**6} MB", "Keep one song to a file")
    text, warnings = _decode(path, data)
    if _CONTROL_CHARACTERS.search(text):
        raise BadFileError(path, "it is a binary file, not text", _SAVE_AS_TEXT)
    if text.startswith("{\\rtf"):
        raise BadFileError(path, "it is rich text (RTF)", _SAVE_AS_TEXT)
    text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    if not text.strip():
        raise BadFileError(path, "the file is empty", "Save or copy it again")
    text = text.replace("\r\r\n", "\n")
    lines = text.splitlines()
    if keeps_form_feeds and "\f" in text:
        ended = text.splitlines(keepends=True)
        lines = [whole if whole.endswith("\f") else line for line, whole in zip(lines, ended, strict=True)]
    return "\n".join(lines), warnings


def parse_toml(text: str) -> dict[str, Any]:
    """Raises `ValueError`. Text that is pasted from a page may have spaces that TOML does not know."""
    import tomllib  # noqa: PLC0415 - most commands start without it

    try:
        return tomllib.loads(text.replace("\xa0", " "))
    except RecursionError:
        raise ValueError("it is nested too deeply") from None


def check_length(path: Path, length_s: float) -> None:
    if length_s > 3600 * LONGEST_TAKE_H:
        raise BadFileError(path, f"it lasts over {LONGEST_TAKE_H} hours", "Split it, or cut out its silences")


def natural_order(path: Path) -> list[tuple[str, int]]:
    """A sort key that puts page2 before page10."""
    name = unicodedata.normalize("NFKC", path.stem).casefold()
    return [(text, int(digits or -1)) for text, digits in re.findall(r"(\D*)(\d*)", name)]


def visible_entries(folder: Path) -> list[Path]:
    try:
        return sorted((path for path in folder.iterdir() if not path.name.startswith(".")), key=natural_order)
    except OSError as error:
        cause = f"the folder cannot be read ({error.strerror})"
        raise BadFileError(folder, cause, "Check its name and permissions") from error


def _decode(path: Path, data: bytes) -> tuple[str, list[str]]:
    marked = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    decoder = codecs.getincrementaldecoder(marked or _unmarked_utf16(data) or "utf-8")()
    try:
        text = decoder.decode(data)
    except UnicodeDecodeError as error:
        if not marked and _is_damaged_utf8(data):
            line = data.count(b"\n", 0, error.start) + 1
            return data.decode(errors="replace"), [f"line {line}: a damaged character is shown as \ufffd"]
        if marked:
            raise BadFileError(path, f"its text is damaged at byte {error.start}", _SAVE_AS_TEXT) from error
    else:
        if not decoder.getstate()[0]:
            return text, []
        if marked or not text.isascii():
            raise BadFileError(path, "it is cut off in the middle of a character", "Copy it again")
    encoding = _guess_code_page(data)
    if not encoding:
        raise BadFileError(path, "it is a binary file, not text", _SAVE_AS_TEXT)
    return data.decode(encoding), [f"not Unicode, so read as {encoding}; if the words look wrong, save it as UTF-8"]


def _is_damaged_utf8(data: bytes) -> bool:
    text = data.decode(errors="replace")
    return sum(not character.isascii() for character in text) >= 4 * text.count("\ufffd")


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[::2].count(0), data[1::2].count(0)
    if max(even, odd) > len(data) / 10 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _guess_code_page(data: bytes) -> str | None:
    """Statistical detectors need more text than a short song has, so the likeliest pages go first."""
    if b"\0" in data:
        return None
    for encoding, telltale in (
        ("cp932", "[ぁ-ヿ]{2}|[ぁ-ヿ][\\[一-鿿]|[一-鿿][ぁ-ヿ]"),
        ("euc_jp", "[ぁ-ヿ]{2}"),
        ("cp1252", rf"\A(?![\s\S]*(?:{_UNLIKE_WESTERN}))"),
        ("cp932", r"\A[\x00-\x7f]*(?:[ぁ-ヿ一-鿿][\x00-\x7f]*){1,16}\Z"),
    ):
        try:
            if re.search(telltale, data.decode(encoding)):
                return encoding
        except UnicodeDecodeError:
            continue
    from charset_normalizer import from_bytes  # noqa: PLC0415 - slow to import, and seldom needed

    best = from_bytes(data, cp_isolation=["cp932", "cp1250", "cp1251", "cp1252", "cp1253", "gbk", "cp949"]).best()
    return best.encoding if best else None
