"""What the stand and the screen ask of a sheet once it is fitted to a screen, whatever its kind."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from leggio.follow.paging.position import Position
from leggio.score.pages import Pages
from leggio_display.layout.system_slots import SystemSlots

Systems = Sequence[int | None]  # what each slot of the screen shows, from the top
Spans = Mapping[int, tuple[float, float]]  # the left and right of each bar or chord, from the left of its line's box


class LineBox(NamedTuple):
    """Where a line or a system is shown, within the body of the screen. It spans its column, and serves as a rect."""

    left_px: float
    top_px: float
    width_px: float
    height_px: float

    @property
    def bottom_px(self) -> float:
        return self.top_px + self.height_px


@dataclass(eq=False)
class SheetLayout:
    """A new kind is a subclass, a case in `view.lay_out`, and a painter in `screen.painter`."""

    can_mark_position: ClassVar[bool] = True  # or else the header names the chord
    pages: Pages  # with the line or system of each bar, chord and section

    def new_slots(self) -> SystemSlots | None:
        """Only where single systems are replaced, and not whole pages."""
        return None

    def lines_from(self, first: int) -> range:
        """As many as one screen can show, when they are given as its systems."""
        return range(first, first + 1)

    def boxes(self, position: Position, systems: Systems) -> dict[int, LineBox]:  # noqa: ARG002
        """Of each line or system in view."""
        return {}

    def box_of(self, position: Position, systems: Systems) -> LineBox | None:
        """None if its line is not in view, or nothing says where that is."""
        return self.boxes(position, systems).get(position.line)

    @property
    def low_from_px(self) -> float:
        """A line that starts here or further down has a notice go above it."""
        return math.inf
