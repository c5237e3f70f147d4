"""A function that is given by its corners."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from leggio.base.arrays import Floats

Values: TypeAlias = Floats | Sequence[float] | Sequence[tuple[float, ...]]


class PiecewiseLinear:
    """Straight between points whose `xs` rise, and onward at `outer_slopes` before the first and after the last."""

    def __init__(self, xs: Values, ys: Values, outer_slopes: tuple[float, float] = (1.0, 1.0)) -> None:
        self._xs, self._ys = np.asarray(xs, float), np.asarray(ys, float)
        self._lists: list[list[float]] = [self._xs.tolist(), self._ys.tolist()]  # far quicker for one value
        self._slope_before, self._slope_after = outer_slopes

    def at(self, x: float) -> float:
        xs, ys = self._lists
        after = bisect_right(xs, x)
        if after == 0:
            return ys[0] + (x - xs[0]) * self._slope_before
        before = after - 1
        slope = (ys[after] - ys[before]) / (xs[after] - xs[before]) if after < len(xs) else self._slope_after
        return ys[before] + (x - xs[before]) * slope

    def at_each(self, values: Values) -> Floats:
        x = np.asarray(values)
        before, after = np.minimum(x - self._xs[0], 0), np.maximum(x - self._xs[-1], 0)
        found: Floats = np.interp(x, self._xs, self._ys) + before * self._slope_before + after * self._slope_after
        return found
