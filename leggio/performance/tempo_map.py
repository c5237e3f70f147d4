"""Between played positions in a score and seconds."""

from bisect import bisect_left
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import overload

import numpy as np

from leggio.base.arrays import Floats, Ints
from leggio.performance.interpolation import PiecewiseLinear, Values

_DEFAULT_QUARTER_S = 0.5
_END_POINTS = 6  # how many set the tempo beyond either end


class TempoMap:
    """Straight lines between rising points. It reads one value or an array, either way.

    `outer_quarter_s` is the length of a quarter before the first point and after the last. By default, the tempo of
    the nearest points goes on.
    """

    def __init__(
        self,
        quarters: Values,
        times_s: Values,
        outer_quarter_s: tuple[float, float] | None = None,
    ) -> None:
        self.quarters: Floats = np.asarray(quarters)
        self.times_s: Floats = np.asarray(times_s)
        self._outer_quarter_s = outer_quarter_s

    @classmethod
    def of_tempos(cls, tempos: Sequence[tuple[float, float]]) -> "TempoMap":
        """From positions with their quarters a minute. The first is at 0 s, and its tempo holds before that too."""
        times_s = [0.0]
        for (start, qpm), (end, _) in pairwise(tempos):
            times_s.append(times_s[-1] + (end - start) * 60 / qpm)
        return cls([quarter for quarter, _ in tempos], times_s, (60 / tempos[0][1], 60 / tempos[-1][1]))

    @classmethod
    def through(cls, quarters: Floats, onsets_s: Floats) -> "TempoMap":
        """Through the median onset at each position, leaving out the fewest that make time run forward."""
        positions, groups = np.unique(quarters.round(6), return_inverse=True)
        _, times_s = medians(groups, onsets_s)
        kept = longest_rise(times_s)
        return cls(positions[kept], times_s[kept])

    @overload
    def time_s(self, quarter: float) -> float: ...
    @overload
    def time_s(self, quarter: Values) -> Floats: ...
    def time_s(self, quarter: float | Values) -> float | Floats:
        return self._forward.at(quarter) if isinstance(quarter, float | int) else self._forward.at_each(quarter)

    @overload
    def quarter(self, time_s: float) -> float: ...
    @overload
    def quarter(self, time_s: Values) -> Floats: ...
    def quarter(self, time_s: float | Values) -> float | Floats:
        return self._backward.at(time_s) if isinstance(time_s, float | int) else self._backward.at_each(time_s)

    @cached_property
    def _forward(self) -> PiecewiseLinear:
        slopes = self._outer_quarter_s or _end_slopes(self.quarters, self.times_s, _DEFAULT_QUARTER_S)
        return PiecewiseLinear(self.quarters, self.times_s, slopes)

    @cached_property
    def _backward(self) -> PiecewiseLinear:
        if outer_s := self._outer_quarter_s:
            return PiecewiseLinear(self.times_s, self.quarters, (1 / outer_s[0], 1 / outer_s[1]))
        return PiecewiseLinear(
            self.times_s, self.quarters, _end_slopes(self.times_s, self.quarters, 1 / _DEFAULT_QUARTER_S)
        )


def medians(groups: Ints, values: Floats) -> tuple[Ints, Floats]:
    """The groups that have values, in order, and the median of each."""
    order = np.lexsort((values, groups))
    present, firsts, counts = np.unique(groups[order], return_index=True, return_counts=True)
    ordered = values[order]
    return present, (ordered[firsts + (counts - 1) // 2] + ordered[firsts + counts // 2]) / 2


def longest_rise(values: Floats) -> Ints:
    """The indices of a longest subsequence that strictly rises."""
    tails: list[float] = []
    lengths = []
    for value in values.tolist():
        lengths.append(length := bisect_left(tails, value))
        tails[length : length + 1] = [value]
    kept: list[int] = []
    for index in reversed(range(len(lengths))):
        if lengths[index] == len(tails) - 1 - len(kept):
            kept.append(index)
    return np.array(kept[::-1], dtype=int)


def _end_slopes(xs: Floats, ys: Floats, default: float) -> tuple[float, float]:
    reach = min(len(xs), _END_POINTS)
    if reach < 2:
        return default, default
    return float((ys[0] - ys[reach - 1]) / (xs[0] - xs[reach - 1])), float(
        (ys[-1] - ys[-reach]) / (xs[-1] - xs[-reach])
    )
