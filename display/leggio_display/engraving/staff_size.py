"""Finds the one size at which a part's systems fill a screen of equal slots."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

_LEAST_SLOTS = 2  # one is played while the other is replaced
_LARGEST, _LARGEST_ON_ONE_SCREEN = 1.2, 1.8  # times the least size
_SLOT_TOLERANCE = 0.15  # of a slot, which the systems may give up to make room for one more
# Laying the music out again is not worth it within these shares of its size. A system's height includes a margin.
_LEAST_SHRINKING, _LEAST_GROWTH = 0.97, 1.1
_GROWTH_RESERVE = 0.96  # narrower systems are often taller
_SHRINKING_STEP = 0.95
_MOST_PASSES = 2
_USUAL_SHARE = 0.85  # of the systems
_TALLEST = 1.15  # times the usual height
_LOOSEST_SLOT = 1.5  # times the height of its system


class SystemHeights(NamedTuple):
    system_count: int
    spaces: Sequence[float]  # of all of them, or of a fair sample

    @property
    def slot_spaces(self) -> float:
        """Room for the tallest, unless it stands far out: one tower of remarks must not shrink the whole piece."""
        ordered = sorted(self.spaces)
        return min(ordered[-1], _TALLEST * ordered[round(_USUAL_SHARE * (len(ordered) - 1))])


def fit_staves(lay_out: Callable[[float], SystemHeights], height_px: int, least_px: float) -> int:
    """The number of slots: as many as can be read with `least_px` between staff lines.

    `lay_out` sets the music at a size, and its last call stands. A piece that fits on one screen grows to fill it.
    """
    space_px, heights = least_px, lay_out(least_px)
    slot_count = max(int(height_px / (heights.slot_spaces * least_px) + _SLOT_TOLERANCE), _LEAST_SLOTS)
    if heights.system_count * heights.slot_spaces * least_px <= height_px:
        return _fill_one_screen(lay_out, height_px, least_px)
    most_px = _LARGEST * least_px
    for _ in range(_MOST_PASSES):
        wanted_px = min(height_px / slot_count / heights.slot_spaces, most_px)
        if _LEAST_SHRINKING < wanted_px / space_px < _LEAST_GROWTH:
            break
        space_px = most_px = wanted_px * (_GROWTH_RESERVE if wanted_px > space_px else 1)
        heights = lay_out(space_px)
    return slot_count


def _fill_one_screen(lay_out: Callable[[float], SystemHeights], height_px: int, least_px: float) -> int:
    space_px = _LARGEST_ON_ONE_SCREEN * least_px
    while True:
        heights = lay_out(space_px)
        fitting_count = height_px / (heights.slot_spaces * space_px)
        if heights.system_count <= fitting_count or space_px == least_px:
            return max(heights.system_count, int(fitting_count / _LOOSEST_SLOT))
        space_px = max(space_px * _SHRINKING_STEP, least_px)
