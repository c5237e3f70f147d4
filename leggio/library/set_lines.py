"""The ways in which one line of a set list may be read: a name, and after it a key, a capo, a part or a remark."""

import re
from collections.abc import Iterator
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
_KEY_WORD = re.compile(r"(?i)(?:key|capo|transpose)\b|[+-]\d")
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
        rest = _LATE_COMMENT.sub("", line[end:])
        options = _read_options(rest)
        # After a mere space, other words belong to the name: Blue Moon is not Blue.
        is_set_off = _SEPARATORS.match(rest) or _SEPARATORS.match(rest.lstrip()) or line[end - 1 : end] in _QUOTES
        is_file = re.search(r"\.[a-zA-Z]\w{1,7}$", line[:end])
        if not (is_set_off or is_file) and (options.remarks or rest.strip()[:1].isdigit()):
            continue
        for start in starts:
            if 0 < len(name := line[start:end].strip(_QUOTES + " \t")) <= _LONGEST_NAME:
                yield LineReading(name, start, end, options)


def name_in(line: str) -> str:
    """For a line that names no piece: its words without their number and their options."""
    readings = [each for each in readings_of(line) if not each.options.remarks and not each.options.faults]
    return readings[-1].name if readings else line.strip()[:_LONGEST_NAME]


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
            if _KEY_WORD.match(words):
                faults.append(f"'{words}' is passed over. {error.remedy}")
            else:
                remarks.append(words)
        else:
            if _INSTRUMENT.search(words) and not re.search(r"(?i)\bfor\b", words):
                instrument_name = words
    return LineOptions(key, part, tuple(remarks), tuple(faults), instrument_name)
