"""Which page each part of a score is on."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

from leggio.score.model import Score
from leggio.score.sheet import Chart, PageImages


@dataclass(frozen=True, slots=True)
class Pages:
    """Pages count from 0."""

    count: int
    of_chords: tuple[int, ...]
    of_sections: tuple[int, ...]


def paginate(score: Score, first_lines: Sequence[int] | None = None) -> Pages:
    """`first_lines` are the lines of a chart that begin a page; by default, those that it marks itself."""
    sheet = score.sheet
    if isinstance(sheet, PageImages):
        of_sections = tuple(sheet.chord_pages[section.first_chord] for section in score.sections)
        return Pages(len(sheet.paths), sheet.chord_pages, of_sections)
    starts = first_lines or written_page_starts(sheet)
    return Pages(
        count=len(starts),
        of_chords=tuple(bisect_right(starts, i) - 1 for i, line in enumerate(sheet.lines) for _ in line.chords),
        of_sections=tuple(bisect_right(starts, section.first_line) - 1 for section in score.sections),
    )


def written_page_starts(chart: Chart) -> list[int]:
    return [0, *(index for index, line in enumerate(chart.lines) if index and line.starts_page)]
