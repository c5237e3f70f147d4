"""Where the songs of a plain text begin: under a rule, on a new page, or at a numbered title."""

import re
from itertools import pairwise

from leggio.formats.chart.headers import facts_in, is_header
from leggio.formats.chart.line_kinds import is_chord_line, is_words
from leggio.formats.chart.lookalikes import with_latin_chords
from leggio.formats.chart.titles import is_capitalised, is_title
from leggio.formats.chart.words import section_name

_RULE = re.compile(r"\s*[-=*_~]{5,}\s*")
_NUMBERED = re.compile(r"\s*(?:(?:No|Nr)\.? ?|№ ?)?(\d{1,4})(?:[.):]\s*|\s+(?:[-–—]\s+)?)([\"'“«¿¡]?[^\W\d].*)")
_CONTINUATION = re.compile(
    r"\b(?:cont(?:inued|'?d|\.)|fortsetzung|(?:page|seite|página|pagina|p\.|стр\.?) ?\d)|\(cont\)|\d ?(?:/|of) ?\d",
    re.IGNORECASE,
)


def plain_starts(lines: list[str]) -> list[int]:
    """The index of each song's first line. A line that ends a page ends with a form feed."""
    lines = with_latin_chords(lines)
    at_rules = _starts_at_rules(lines)
    return at_rules if at_rules[1:] else sorted({0, *_starts_at_numbers(lines), *_starts_at_pages(lines)})


def doubtful_start(lines: list[str]) -> int | None:
    """The first line inside a song that may be the title of another."""
    lines = with_latin_chords(lines)
    title, has_song, above = opening_title(lines), False, ""
    for index, (before, line, below) in enumerate(zip(["", *lines], lines, [*lines[1:], ""], strict=False)):
        is_apart = not before.strip() or before.endswith("\f")
        if has_song and is_apart and _may_be_title(line) and not is_chord_line(above) and not _continues(line, title):
            has_facts = is_header(below) and any(name in ("capo", "key") for name, _ in facts_in(below))
            is_numbered = _NUMBERED.fullmatch(line) and is_capitalised(line) and is_chord_line(below)
            opens_page = before.endswith("\f") and not below.strip()
            if (has_facts or is_numbered or opens_page) and _has_song(lines[index:]):
                return index
        has_song, above = has_song or _is_sung((before, line)), line if line.strip() else above
    return None


def opening_title(lines: list[str]) -> str:
    """The first line, if it is a title and no chords come straight under it."""
    first = _first_written(lines)
    title, *below = with_latin_chords([line.strip() for line in lines[first : first + 4]]) or [""]
    stands_apart = any(not line or is_header(line) or _RULE.fullmatch(line) for line in below[:2])
    return title if stands_apart and _may_be_title(title) and not any(map(is_chord_line, below[:1])) else ""


def _first_written(lines: list[str]) -> int:
    written = (
        i for i, line in enumerate(lines) if line.strip()[:1] not in ("", "{", "#") and not _RULE.fullmatch(line)
    )
    return next(written, len(lines))


def _may_be_title(line: str) -> bool:
    numbered = _NUMBERED.fullmatch(line)
    return (
        "[" not in line and is_words(line) and is_title(line.strip()) and not (numbered and section_name(numbered[2]))
    )


def _starts_at_rules(lines: list[str]) -> list[int]:
    """A rule straight under words only underlines them."""
    rules = [index for index in range(1, len(lines)) if _RULE.fullmatch(lines[index]) and not lines[index - 1].strip()]
    starts = [
        start
        for start, end in (pairwise([0, *rules, len(lines)]) if rules else ())
        if opening_title(lines[start:end]) and _has_song(lines[start:end])
    ]
    return [0, *starts[1:]] if starts[:1] == [0] or len(starts) > 2 else [0]


def _starts_at_numbers(lines: list[str]) -> list[int]:
    """A verse's number has chords above it or more words under it. A title's stands apart, above the first chord."""
    numbers = {
        index: int(numbered[1])
        for index, line in enumerate(lines)
        if (numbered := _NUMBERED.fullmatch(line))
        and (not index or not lines[index - 1].strip() or lines[index - 1].endswith("\f"))
        and _is_numbered_title(lines[index : index + 4])
    }
    starts = [start for start, end in pairwise([*numbers, len(lines)]) if _has_song(lines[start:end])]
    if len(starts) < 2 or any(numbers[earlier] >= numbers[later] for earlier, later in pairwise(starts)):
        return []
    preface = lines[: starts[0]]
    if _has_song(preface) or any(is_chord_line(line) or is_header(line) for line in preface):
        return []
    return starts if any(map(str.strip, preface)) else starts[1:]


def _is_numbered_title(lines: list[str]) -> bool:
    has_words_under = any(map(is_words, lines[1:2]))
    return bool(opening_title(lines)) and (not has_words_under or any(map(is_header, lines[2:3])))


def _starts_at_pages(lines: list[str]) -> list[int]:
    """A song's second page has no title or the same one, or opens with words whose chords are on the first."""
    tops = [index + 1 for index, line in enumerate(lines) if line.endswith("\f")]
    starts, latest = list[int](), opening_title(lines) if tops else ""
    for top, end in pairwise([*tops, len(lines)]) if latest else ():
        page = lines[top:end]
        title, first = opening_title(page), _first_written(page)
        if not title or _continues(title, latest) or not _has_song(page):
            continue
        has_facts = any(is_header(line) or _RULE.fullmatch(line) for line in page[first + 1 : first + 3])
        if has_facts or is_capitalised(title):
            starts += [top + first] if _has_song(lines[:top]) else []
            latest = title
    return starts


def _continues(line: str, title: str) -> bool:
    words, title_words = (re.findall(r"[^\W\d]+", text.casefold()) for text in (line, title))
    return bool(_CONTINUATION.search(line)) or (bool(title_words) and words[: len(title_words)] == title_words)


def _has_song(lines: list[str]) -> bool:
    return any(map(_is_sung, pairwise(lines)))


def _is_sung(pair: tuple[str, str]) -> bool:
    upper, lower = pair
    return (is_chord_line(upper) and is_words(lower)) or bool(re.search(r"\[[A-H][^\s\]]{0,3}\]\w", lower))
