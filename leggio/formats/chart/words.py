"""Words that charts use beside their chords: the names of sections, and marks such as x2."""

import re
import unicodedata

_SECTION_WORDS = (
    "intro(?:duction)?|verse|(?:pre|post)[- ]?chorus|chorus|refrain|bridge|middle ?(?:8|eight)|interlude"
    "|instrumental|solo|break|riff|hook|tag|turnaround|vamp|outro|ending|coda|part|section"
    "|strophe|vers|couplet|pont|strofa|ritornello|estrofa|verso|estribillo|coro|refrão|puente"
)
_JAPANESE_SECTION_WORDS = "イントロ|前奏|間奏|後奏|[A-D]'?メロ|大?サビ|アウトロ|エンディング|[1-9]番"
_SECTION_NAME = re.compile(
    rf"(?:(?:\d(?:st|nd|rd|th|\.)|first|second|third|last|final|guitar|repeat) )?"
    rf"(?:{_SECTION_WORDS}|{_JAPANESE_SECTION_WORDS})"
    r"(?: ?\d+[a-z]?| [a-z]| [ivx]+| one| two| three| four)?(?: ?\(.*\)| ?x ?\d| \dx)?",
    re.IGNORECASE,
)
_NARROW = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_MARK = re.compile(r"[|:/\\.,\-–—_~%>*()\[\]→]+\d?\.?|[(\[]?(?:[x×] ?\d+|\d+ ?[x×])[)\]]?", re.IGNORECASE)


def narrowed(text: str) -> str:
    """With the full-width letters and signs of a Japanese keyboard as plain ones."""
    return text.translate(_NARROW)


def section_name(text: str) -> str | None:
    """The name in a label such as `[Verse 2]` or `Chorus:`; None for other text."""
    name = text.strip().strip("[]【】<>*#:：. ")
    if name.startswith("(") and name.endswith(")"):
        name = name[1:-1]
    return name if _SECTION_NAME.fullmatch(unicodedata.normalize("NFKC", name)) else None


def names_chorus(name: str) -> bool:
    pattern = r"(?<!pre)(?<!pre[- ])(?<!post[- ])chorus|refrain|ritornello|estribillo|coro|refrão|サビ"
    return bool(re.search(pattern, name, re.IGNORECASE))


def is_mark(token: str) -> bool:
    """Whether a token among chords is a bar line, a beat or a count of repeats."""
    return bool(_MARK.fullmatch(unicodedata.normalize("NFKC", token)))


def repeat_count(remark: str) -> int | None:
    match = re.search(r"[x×] ?([2-9]|1[0-6])\b|\b([2-9]|1[0-6]) ?(?:[x×]|times)", remark, re.IGNORECASE)
    return int(match[1] or match[2]) if match else None
