"""Words that charts use beside their chords: the names of sections, and marks such as x2."""

import re
import unicodedata

_CHORUS_WORDS = (
    "chorus|refrain|refr[eé]n|refr[aã]o|refrein|refräng|ref|(?-i:R)it|ritornello|estribillo|coro|kehrvers|припев|サビ"
)
_SECTION_WORDS = (
    "intro(?:duction)?|verse|(?:pre|post)[- ]?(?:chorus|verse)|bridge|middle ?(?:8|eight)|interlude"
    "|instrumental|solo|break(?:down)?|riff|hook|tag|turnaround|vamp|outro|ending|coda|part|section"
    "|strophe|vers|vorspiel|zwischenspiel|nachspiel|couplet|pont|pr[eé][- ]?(?:refrain|refrão|coro)|finale?"
    "|strofa|estrof[ae]|verso|puente|ponte|parte|interl[uú]dio|introdu(?:ção|cción|zione)"
    "|sloka|předehra|mezihra|dohra|sólo|zwrotka|wstęp|куплет|вступление|проигрыш"
    f"|イントロ|前奏|間奏|後奏|[A-D]'?メロ|大サビ|アウトロ|エンディング|[1-9]番|{_CHORUS_WORDS}"
)
_COUNT = r"[x×*] ?\d+|\d+ ?[x×]|(?:\d+|two|three|four) (?:times|fois|veces|vezes|volte|mal|razy)|twice|bis"
_REPEAT = rf"{_COUNT}|repeat(?:ed)?|again"
_NAME = (
    r"(?:(?:\d(?:st|nd|rd|th|e|er|ª|a|\.)|first|second|third|last|final|guitar|piano|bass|primeira|segunda) )?"
    rf"(?:{_SECTION_WORDS})(?: ?#?\d+[a-z]?(?! ?[x×])| [a-z]| [ivx]+| one| two| three| four)?"
)
_SECTION_NAME = re.compile(
    rf"(?:(?:{_COUNT}|repeat(?: the)?|(?:back )?to(?= (?:co|ch|ve|bri|in))) )?(?P<name>{_NAME}(?: ?[/+&] ?{_NAME})?)"
    rf"(?:[ .:,\-–]*(?:\([^()]*\)|{_REPEAT})){{0,3}}(?: (?:and|to) fade)?",
    re.IGNORECASE,
)
_SECTION_WORD = re.compile(rf"(?<![^\W\d])(?:{_SECTION_WORDS})(?![^\W\d])", re.IGNORECASE)
_NARROW = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_MARK = re.compile(
    r"[|:/\\.,\-–—_~%>*()\[\]→↓↑]+\d?(?:,\d)*\.?|[(\[]?(?:[x×] ?\d{1,2}|\d{1,2} ?[x×])[)\]]?",
    re.IGNORECASE,
)


def narrowed(text: str) -> str:
    """With the full-width letters and signs of a Japanese keyboard as plain ones."""
    return text.translate(_NARROW)


def section_name(text: str) -> str | None:
    """The name in a label such as `[Verse 2]`, `Chorus:` or `(Chorus) x2`; None for other text."""
    if re.fullmatch(r"\s*R\d?\.?:\s*(?:\dx|x\d)?\s*", text):  # a Czech or Polish chorus
        return f"Ref. {text.strip()[1:].replace(':', '').strip('. ')}".strip()
    name = re.sub(r"^\(([^()]*(?:\([^()]*\))?)\)", r"\1 ", text.strip().strip("<>*#:：.-=_~ "))
    name = " ".join(re.sub(r"[\[\]【】]", " ", name).split()).strip("*:：. ")
    name = re.sub(r" ?[:：] ?", " ", name)
    return name if _SECTION_NAME.fullmatch(unicodedata.normalize("NFKC", name)) else None


def bare_name(heading: str) -> str:
    """What a heading has in common with others of its section: `Repeat Chorus 2 (softly)` is `chorus 2`."""
    plain = unicodedata.normalize("NFKC", heading)
    match = _SECTION_NAME.fullmatch(plain)
    name = match["name"] if match else re.sub(rf"\(.*\)| [-–—] .*|(?<!\w)(?:{_COUNT})$", "", plain, flags=re.IGNORECASE)
    return " ".join(re.findall(r"[^\W\d]+|\d+", name.casefold()))


def mentions_section(text: str) -> bool:
    return bool(_SECTION_WORD.search(text))


def asks_for_repeat(heading: str) -> bool:
    return bool(re.search(rf"(?<![a-z])(?:{_REPEAT})(?![a-z])", heading, re.IGNORECASE))


def names_chorus(name: str) -> bool:
    pattern = rf"(?<![a-z])(?<!pr[eé][- ])(?<!post[- ])(?:{_CHORUS_WORDS})(?![a-wyz])"
    return bool(re.search(pattern, name, re.IGNORECASE))


def is_mark(token: str) -> bool:
    """Whether a token among chords is a bar line, a beat or a count of repeats."""
    return bool(_MARK.fullmatch(unicodedata.normalize("NFKC", token)))


def repeat_count(remark: str) -> int | None:
    match = re.search(r"[x×] ?([2-9]|1[0-6])\b|\b([2-9]|1[0-6]) ?(?:[x×]|times)", remark, re.IGNORECASE)
    return int(match[1] or match[2]) if match else None
