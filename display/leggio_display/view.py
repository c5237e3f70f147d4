"""The snapshot that the screen draws."""

from dataclasses import dataclass

from leggio.follow.follower import Position
from leggio.score.model import Score
from leggio.score.pages import Pages, paginate
from leggio.score.sheet import Chart
from leggio_display.chart_layout import ChartLayout
from leggio_display.geometry import Geometry


@dataclass(frozen=True, eq=False, slots=True)
class Piece:
    """A score as it lies on one stand."""

    score: Score
    pages: Pages
    layout: ChartLayout | None = None


@dataclass(frozen=True, slots=True)
class MenuView:
    title: str
    labels: tuple[str, ...]
    selected: int


@dataclass(frozen=True, slots=True)
class View:
    piece: Piece | None = None
    position: Position | None = None
    levels: tuple[float, ...] = ()  # 0 to 1 for each input channel; empty when nothing is connected
    notice: str = ""
    menu: MenuView | None = None
    is_dark: bool = False


def lay_out(score: Score, geometry: Geometry) -> Piece:
    if not isinstance(score.sheet, Chart):
        return Piece(score, paginate(score))
    layout = ChartLayout(score, score.sheet, geometry)
    return Piece(score, paginate(score, layout.first_lines), layout)
