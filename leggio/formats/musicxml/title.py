"""The title of a MusicXML score, from its header or else from the text on its first page."""

import re

from leggio.formats.musicxml.marks import number
from leggio.formats.safe_xml import Element

_PLACEHOLDER = re.compile(
    r"(?i)\[?(sub)?title]?|untitled( score| project)?( \d+)?|flow \d+|music21 fragment|unbenannte partitur"
    r"|partition sans titre|partitura sin título|(full |new )?score|.*\.(mxl|(music)?xml|msc[zx]|midi?|sib|musx?)"
)
_OTHER_CREDIT = re.compile(
    r"(?i)\W*\d*\W*$|(©|\(c\)|copyright|all rights|public domain|https?:|www\.|page \d|composer\b|arr\.|arranged\b"
    r"|(words|music|lyrics|text|composed|transcribed|edited)\b.*(\bby\b|:)|by )"
)


def title_of(root: Element) -> str:
    stated = [root.findtext("work/work-title"), root.findtext("movement-title")]
    stated += [_words(credit) for credit in root.iterfind("credit[credit-type='title']")]
    titles = (" ".join((title or "").split()) for title in stated)
    return next((title for title in titles if title and not _PLACEHOLDER.fullmatch(title)), None) or _headline(root)


def _headline(root: Element) -> str:
    """The largest text on the first page. Of equals it is the centred one, and then the highest."""
    known = {" ".join((each.text or "").split()) for each in root.iter("creator", "rights", "part-name")}
    candidates = []
    for credit in root.xpath("credit[credit-words and not(credit-type) and (not(@page) or @page='1')]"):  # type: ignore[union-attr]
        assert isinstance(credit, Element)
        words = max(credit.iterfind("credit-words"), key=_size)
        text = " ".join(_words(credit).split())
        side = words.get("halign") or words.get("justify")
        is_at_side = side in ("left", "right") and _size(words) < 16
        if text not in known and not (is_at_side or _OTHER_CREDIT.match(text) or _PLACEHOLDER.fullmatch(text)):
            candidates.append(((_size(words), side == "center", number(words.get("default-y"))), text))
    return max(candidates, key=lambda candidate: candidate[0], default=((), ""))[1]


def _words(credit: Element) -> str:
    """A credit may go on in smaller type, with a subtitle. A size holds until the next is given."""
    sized, size = [], 0.0
    for words in credit.iterfind("credit-words"):
        size = _size(words) or size
        sized.append((size, words.text or ""))
    largest = max((size for size, _ in sized), default=0.0)
    return " ".join(text for size, text in sized if size == largest)


def _size(words: Element) -> float:
    by_name = {"large": 16, "x-large": 20, "xx-large": 24}
    return by_name.get(words.get("font-size", ""), 0) or number(words.get("font-size"))
