"""The ways in which one line of a set list may be read: a name, and after it a key, a capo, a part or a remark."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from leggio.base.errors import LeggioError
from leggio.score.key_choice import KeyChoice, parse_key_choice

_LONGEST_NAME = 300
_COMMENT = re.compile(r"#(?!\d{1,3}[.):]? +\S)|//|;|%")
_LATE_COMMENT = re.compile(r"\s(?:#(?!\d)|//).*")
_NUMBERING = re.compile(r"(?:[-*+•·–—>]\s*)?(?:\[[ xX]?\]\s*)?(?:[#(]?\d{1,3}[a-z]?(?:\s*[.):–—-]+\s*|\s+))?")
_HEADING = re.compile(
    r"\W*|.*:|\[.*\]|\{.*\}|[-=*_~]{2}.*[-=*_~]{2}"
    r"|\W*(?:(?:first|second|third|1st|2nd|3rd) (?:set|half)|(?:set|part|act) (?:\d+|one|two|three|i+)|set ?list"
    r"|encores?|break|interval|intermission)\W*",
    re.IGNORECASE,
)
_NAME_END = re.compile(r"\s*[,;|(\[{@]|:\s|\s+[-–—/]\s|\s+")
_SEPARATORS = re.compile(r"[,;|()\[\]{}@\t]|^:|(?:^|\s)[-–—/]\s|\s{2,}")
_PART = re.compile(r"(?i)(?:^|\s)(?:--)?part(?:\s*[:=]\s*|\s+)(?P<name>.+?)(?=\s+(?:key|capo|transpose|for)\b|$)")
_KEY_WORD = re.compile(r"(?i)(?:key|capo|transpose)\b(?! +(?:change|up|down|on|off|for|from|in|at|after|if)\b)|[+-]\d")
_NAMED_KEY = re.compile(r"(?i:capo|(?:in (?:the )?)?key)\b")
_IN_KEY = re.compile(r"[Ii]n (?!A [A-Z])[A-H]")
_MOST_KEY_WORDS = 8
_INSTRUMENT = re.compile(r"(?i)trumpet|cornet|clarinet|horn|sax|anglais")
_QUOTES = "\"'“”‘’„«»*`"


class LineOptions(NamedTuple):
    key: KeyChoice | None = None
    part: str | None = None
    remarks: tuple[str, ...] = ()  # the rest, which may yet be a part's name
    faults: tuple[str, ...] = ()
    instrument_name: str | None = None  # such as `clarinet`, which means that part if the piece has one
    usual_part: str | None = None  # from outside the line, for a piece that has such a part


class LineReading(NamedTuple):
    name: str
    start: int  # these two are where the name stands in the line
    end: int
    options: LineOptions


def is_comment(line: str) -> bool:
    return not line.strip() or bool(_COMMENT.match(line.strip()))


def is_heading(line: str) -> bool:
    """Such as `Set 2`, `Encore:` or a rule. Ask only once the line has named no piece."""
    return bool(_HEADING.fullmatch(_LATE_COMMENT.sub("", line).strip()))


def readings_of(line: str) -> Iterator[LineReading]:
    """The longest name first, since a title may have a number, a comma or a key of its own."""
    line = line.rstrip()
    indent = len(line) - len(line.lstrip())
    numbering = _NUMBERING.match(line, indent)
    starts = dict.fromkeys((indent, numbering.end() if numbering else indent))
    ends = [len(line), *reversed([gap.start() for gap in _NAME_END.finditer(line[:_LONGEST_NAME])])]
    for end in ends:
        if line[:end].endswith((",", ";")):  # the name ends before it
            continue
        rest = _LATE_COMMENT.sub("", line[end:])
        options = _read_options(rest)
        # After a mere space, other words belong to the name: Blue Moon is not Blue.
        is_set_off = _SEPARATORS.match(rest) or _SEPARATORS.match(rest.lstrip()) or line[end - 1 : end] in _QUOTES
        is_file = re.search(r"\.[a-zA-Z]\w{1,7}$", line[:end])
        if not (is_set_off or is_file) and (rest.strip()[:1].isdigit() or not _begins_with_options(rest)):
            continue
        for start in starts:
            if 0 < len(name := line[start:end].strip(_QUOTES + " \t")) <= _LONGEST_NAME:
                yield LineReading(name, start, end, options)


def name_in(line: str) -> str:
    """For a line that names no piece: its words without their number and their options."""
    readings = [each for each in readings_of(line) if _begins_with_options(line[each.end :])]
    return readings[-1].name if readings else line.strip()[:_LONGEST_NAME]


def is_numbered(line: str) -> bool:
    """Or has a bullet."""
    numbering = _NUMBERING.match(line.strip())
    return bool(numbering and numbering.end())


def _begins_with_options(rest: str) -> bool:
    """Whether nothing but a key, a capo or a part stands before the first remark that is set off."""
    first = next((field for field in _SEPARATORS.split(_LATE_COMMENT.sub("", rest)) if field.strip()), "").strip()
    options = _read_options(first)
    return not options.remarks or bool(options.key and _NAMED_KEY.match(first))


def _key_before_remark(key: KeyChoice | None, words: str) -> KeyChoice | None:
    """Of such words as `capo 2 for verse 3`. In `key a bit lower` there is none."""
    parts = words.split()[:_MOST_KEY_WORDS] if _NAMED_KEY.match(words) or _IN_KEY.match(words) else []
    for count in range(len(parts), 1, -1):
        if parts[count - 1] != "a":
            with suppress(LeggioError):
                return parse_key_choice(f"{key or ''} {' '.join(parts[:count])}")
    return None


def _read_options(text: str) -> LineOptions:
    key, part, remarks, faults, instrument_name = None, None, [], [], None
    for field in _SEPARATORS.split(text):
        if match := _PART.search(field):
            part = match["name"].strip(_QUOTES + " ")
        words = _PART.sub("", field).strip().removeprefix("--")
        if not words:
            continue
        if words.isdigit():  # a tempo, a year or a page, more likely than semitones
            remarks.append(words)
            continue
        try:
            key = parse_key_choice(f"{key or ''} {words}")
        except LeggioError as error:
            if found := _key_before_remark(key, words):
                key = found
                remarks.append(words)
            elif _KEY_WORD.match(words):
                faults.append(f"'{words}' is passed over. {error.remedy}")
            else:
                remarks.append(words)
        else:
            if _INSTRUMENT.search(words) and not re.search(r"(?i)\bfor\b", words):
                instrument_name = words
    return LineOptions(key, part, tuple(remarks), tuple(faults), instrument_name)
