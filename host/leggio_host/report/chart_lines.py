"""A chart's lines as the report's template takes them."""

from itertools import count
from typing import NamedTuple

from leggio.score.model import Score
from leggio.score.sheet import Line
from leggio_host.report.places import Places


class ChartLine(NamedTuple):
    line: Line
    bar_places: list[int]


def chart_lines(score: Score, places: Places) -> list[ChartLine]:
    bars = count()
    return [ChartLine(line, [places.of_bar[next(bars)] for _ in line.bars]) for line in score.sheet.text_lines]
