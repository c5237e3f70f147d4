"""Words that charts use beside their chords: the names of sections, and marks such as x2."""

import re
import unicodedata

_CHORUS_WORDS = (
    "chorus|refrain|refr[eé]n|refr[aã]o|refrein|refräng|refreng|refr?|(?-i:R)it|ritornello|estribillo|coro|kehrvers"
    "|припев|приспів|рефрен|サビ"
)
_SECTION_WORDS = (
    "intro(?:duction)?|verse|(?:pre|post)[- ]?(?:chorus|verse)|bridge|middle ?(?:8|eight)|interlude"
    "|instrumental|solo|break(?:down)?|riff|hook|tag|turnaround|vamp|outro|ending|coda|part|section"
    "|strophe|vers|vorspiel|zwischenspiel|nachspiel|couplet|pont|pr[eé][- ]?(?:refrain|refrão|coro)|finale?"
    "|strofa|estrof[ae]|verso|puente|ponte|parte|interl[uú]dio|introdu(?:ção|cción|zione)"
    "|sloka|předehra|mezihra|dohra|sólo|zwrotka|wstęp|куплет|вступление|проигрыш"
    f"|イントロ|前奏|間奏|後奏|[A-D]'?メロ|大サビ|アウトロ|エンディング|[1-9]番|{_CHORUS_WORDS}"
)
TIMES = "times|fois|veces|vezes|volte|mal|keer|razy|krát|раза?"
_COUNT = rf"[x×х*] ?\d+|\d+ ?[x×х]|(?:\d+|two|three|four) ?(?:{TIMES})|twice|bis"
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
_DASHED_REMARK = r"\s+[-–—]+\s*|\s*[–—]\s*|-+\s+"
_DIRECTION = (
    r"(?:all|everyone|together|unison|tutti|alle|tous|todos|все|men|women|ladies|choir|leader|band|solo|only|full|quiet"
    r"|soft|loud|(?:quiet|soft|loud|slow|gent)(?:ly|er)|slow|fast(?:er)?|build|a ?cap+el+a|instrumental|spoken|acoustic"
    rf"|guitar|piano|bass|drums|harmony|half time|key change|\d+ bars|{_REPEAT})"
)
_DIRECTIONS = re.compile(
    rf"(.+?)(?:{_DASHED_REMARK}|[,:]? ){_DIRECTION}(?:,? {_DIRECTION}){{0,3}}[.!:]?", re.IGNORECASE
)
_SELDOM_SUNG = re.compile(r"\d|verse|bridge|intro|outro|interlude|instrumental|strophe|couplet|куплет", re.IGNORECASE)
_MOST_REMARK_WORDS = 6
_SECTION_WORD = re.compile(rf"(?<![^\W\d])(?:{_SECTION_WORDS})(?![^\W\d])", re.IGNORECASE)
_NARROW = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_MARK = re.compile(
    r"[|:/\\.,\-–—_~%>*()\[\]→↓↑]+\d?(?:,\d)*\.?|\}"
    rf"|[(\[/\\}}]{{0,2}}(?:[x×х] ?\d{{1,2}}|\d{{1,2}} ?(?:[x×х]|{TIMES})|bis|бис)[)\]/.]?",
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


def remarked_section(text: str) -> str | None:
    """The section's name in a heading such as `Verse 2 - quietly` or `Chorus, all`."""
    text = text.strip()
    if "[" in text or not mentions_section(text):
        return None
    if (directed := _DIRECTIONS.fullmatch(text)) and (name := section_name(directed[1])):
        return name
    label, *remark = re.split(_DASHED_REMARK, text, maxsplit=1)
    name = section_name(label) if remark and len(remark[0].split()) <= _MOST_REMARK_WORDS else None
    return name if name and (_SELDOM_SUNG.search(name) or names_chorus(name)) else None


def bare_name(heading: str) -> str:
    """What a heading has in common with others of its section: `Repeat Chorus 2 (softly)` is `chorus 2`."""
    plain = unicodedata.normalize("NFKC", remarked_section(heading) or heading)
    match = _SECTION_NAME.fullmatch(plain)
    name = match["name"] if match else re.sub(rf"\(.*\)| [-–—] .*|(?<!\w)(?:{_COUNT})$", "", plain, flags=re.IGNORECASE)
    return " ".join(re.findall(r"[^\W\d]+|\d+", name.casefold()))


def mentions_section(text: str) -> bool:
    return bool(_SECTION_WORD.search(text))


def asks_for_repeat(heading: str) -> bool:
    return bool(re.search(rf"(?<![a-z])(?:{_REPEAT})(?![a-z])", heading, re.IGNORECASE))


def names_chorus(name: str) -> bool:
    pattern = rf"(?<![a-z])(?<!pr[eé][- ])(?<!post[- ])(?:{_CHORUS_WORDS})(?![a-wyz])"
    own = re.split(_DASHED_REMARK, name)[0]  # `Verse 2 - like the chorus` is a verse
    return bool(re.search(pattern, own if section_name(own) else name, re.IGNORECASE))


def is_mark(token: str) -> bool:
    """Whether a token among chords is a bar line, a beat or a count of repeats."""
    return bool(_MARK.fullmatch(unicodedata.normalize("NFKC", token)))


def repeat_count(remark: str) -> int | None:
    match = re.search(rf"[x×х] ?([2-9]|1[0-6])\b|\b([2-9]|1[0-6]) ?(?:[x×х]|{TIMES})", remark, re.IGNORECASE)
    return int(match[1] or match[2]) if match else None
