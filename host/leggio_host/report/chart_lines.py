"""A chart's lines as the report's template takes them."""

from itertools import count, groupby
from typing import NamedTuple

from leggio.score.model import Score
from leggio.score.sheet import Chart, Line, LineKind, PageImages, Segment
from leggio_host.report.places import Places


class ChartLine(NamedTuple):
    line: Line
    bar_places: list[int]


def chart_lines(score: Score, places: Places) -> list[ChartLine]:
    """Pictures of pages are not shown: each becomes a heading and a line of its chords."""
    lines = list(score.sheet.lines) if isinstance(score.sheet, Chart) else []
    if isinstance(score.sheet, PageImages):
        for page, chords in groupby(range(len(score.chords)), key=score.sheet.chord_pages.__getitem__):
            lines.append(Line(LineKind.HEADING, (Segment(f"Page {page + 1}"),)))
            lines.append(Line(LineKind.WORDS, tuple(Segment(chord=chord) for chord in chords)))
    bars = count()
    return [ChartLine(line, [places.of_bar[next(bars)] for _ in line.bars]) for line in lines]
