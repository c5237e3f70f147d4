"""How a score is divided into lines and pages. A line of notation is a system."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

from leggio.score.model import Score


@dataclass(frozen=True, slots=True)
class Pages:
    """Lines and pages count from 0. A picture of a page is one line."""

    first_lines: tuple[int, ...]  # of each page
    chord_lines: tuple[int, ...]
    section_lines: tuple[int, ...]
    bar_lines: tuple[int, ...] = ()  # in notation

    @property
    def count(self) -> int:
        return len(self.first_lines)

    def page_of(self, line: int) -> int:
        return bisect_right(self.first_lines, line) - 1


def paginate(score: Score, first_lines: Sequence[int] = (), bar_lines: Sequence[int] = ()) -> Pages:
    """By default a chart has the pages that it marks itself, and notation is one line."""
    sheet = score.sheet
    page_starts = tuple(first_lines or sheet.page_starts)
    if not sheet.has_staves:
        section_lines = tuple(sheet.section_line(s.first_chord, s.first_line) for s in score.sections)
        return Pages(page_starts, sheet.chord_lines, section_lines)
    lines = tuple(bar_lines or [0] * len(score.bars))
    chord_lines = tuple(lines[chord.bars_before] for chord in score.chords)
    return Pages(page_starts, chord_lines, tuple(lines[s.first_bar] for s in score.sections), lines)
