"""Between played positions in a score and seconds."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, overload

from leggio.performance.interpolation import PiecewiseLinear, Values

if TYPE_CHECKING:
    from leggio.base.arrays import Floats

_DEFAULT_QUARTER_S = 0.5
_END_POINTS = 6  # how many set the tempo beyond either end


class TempoMap:
    """Straight lines between rising points. It reads one value or an array, either way.

    `outer_quarter_s` is the length of a quarter before the first point and after the last. By default, the tempo of
    the nearest points goes on.
    """

    def __init__(self, quarters: Values, times_s: Values, outer_quarter_s: tuple[float, float] | None = None) -> None:
        self._quarters, self._times_s, self._outer_quarter_s = quarters, times_s, outer_quarter_s

    @classmethod
    def of_tempos(cls, tempos: Sequence[tuple[float, float]]) -> TempoMap:
        """From positions with their quarters a minute. The first is at 0 s, and its tempo holds before that too."""
        times_s = [0.0]
        for (start, qpm), (end, _) in pairwise(tempos):
            times_s.append(times_s[-1] + (end - start) * 60 / qpm)
        return cls([quarter for quarter, _ in tempos], times_s, (60 / tempos[0][1], 60 / tempos[-1][1]))

    @property
    def quarters(self) -> Floats:
        return self._forward.points[0]

    @property
    def times_s(self) -> Floats:
        return self._forward.points[1]

    @overload
    def time_s(self, quarter: float) -> float: ...
    @overload
    def time_s(self, quarter: Values | Sequence[Values]) -> Floats: ...
    def time_s(self, quarter: float | Values | Sequence[Values]) -> float | Floats:
        return self._forward.at(quarter) if isinstance(quarter, float | int) else self._forward.at_each(quarter)

    @overload
    def quarter(self, time_s: float) -> float: ...
    @overload
    def quarter(self, time_s: Values | Sequence[Values]) -> Floats: ...
    def quarter(self, time_s: float | Values | Sequence[Values]) -> float | Floats:
        return self._backward.at(time_s) if isinstance(time_s, float | int) else self._backward.at_each(time_s)

    @cached_property
    def _forward(self) -> PiecewiseLinear:
        slopes = self._outer_quarter_s or _end_slopes(self._quarters, self._times_s, _DEFAULT_QUARTER_S)
        return PiecewiseLinear(self._quarters, self._times_s, slopes)

    @cached_property
    def _backward(self) -> PiecewiseLinear:
        if outer_s := self._outer_quarter_s:
            return PiecewiseLinear(self._times_s, self._quarters, (1 / outer_s[0], 1 / outer_s[1]))
        return PiecewiseLinear(
            self._times_s, self._quarters, _end_slopes(self._times_s, self._quarters, 1 / _DEFAULT_QUARTER_S)
        )


def _end_slopes(xs: Values, ys: Values, default: float) -> tuple[float, float]:
    reach = min(len(xs), _END_POINTS)
    if reach < 2:
        return default, default
    return float((ys[0] - ys[reach - 1]) / (xs[0] - xs[reach - 1])), float(
        (ys[-1] - ys[-reach]) / (xs[-1] - xs[-reach])
    )
