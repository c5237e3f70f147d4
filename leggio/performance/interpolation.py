"""A function that is given by its corners. It loads numpy only for arrays, so that some commands start without."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    from leggio.base.arrays import Floats

Values: TypeAlias = "Floats | Sequence[float]"


class PiecewiseLinear:
    """Straight between points whose `xs` rise, and onward at `outer_slopes` before the first and after the last."""

    def __init__(self, xs: Values, ys: Values, outer_slopes: tuple[float, float] = (1.0, 1.0)) -> None:
        self._xs, self._ys = list(map(float, xs)), list(map(float, ys))
        self._slope_before, self._slope_after = outer_slopes

    def at(self, x: float) -> float:
        xs, ys = self._xs, self._ys
        after = bisect_right(xs, x)
        if after == 0:
            return ys[0] + (x - xs[0]) * self._slope_before
        before = after - 1
        slope = (ys[after] - ys[before]) / (xs[after] - xs[before]) if after < len(xs) else self._slope_after
        return ys[before] + (x - xs[before]) * slope

    def at_each(self, values: Values | Sequence[Values]) -> Floats:
        import numpy as np  # noqa: PLC0415

        x, (xs, ys) = np.asarray(values), self.points
        before, after = np.minimum(x - xs[0], 0), np.maximum(x - xs[-1], 0)
        found: Floats = np.interp(x, xs, ys) + before * self._slope_before + after * self._slope_after
        return found

    @cached_property
    def points(self) -> tuple[Floats, Floats]:
        import numpy as np  # noqa: PLC0415

        return np.array(self._xs), np.array(self._ys)
