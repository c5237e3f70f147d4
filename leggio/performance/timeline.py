"""Between played positions in a score and seconds in a take."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from leggio.base.arrays import Floats, Ints

_DEFAULT_QUARTER_S = 0.5
_END_POINTS = 6  # how many set the tempo beyond either end


@dataclass(frozen=True, slots=True, eq=False)
class Timeline:
    """Straight lines between points, and the nearest tempo beyond them."""

    quarters: Floats
    times_s: Floats

    @classmethod
    def through(cls, quarters: Floats, onsets_s: Floats) -> "Timeline":
        """Through the median onset at each position, leaving out the fewest that make time run forward."""
        positions, groups = np.unique(quarters.round(6), return_inverse=True)
        _, times_s = medians(groups, onsets_s)
        kept = longest_rise(times_s)
        return cls(positions[kept], times_s[kept])

    def time_s(self, played_quarter: ArrayLike) -> Floats:
        return _extended(np.asarray(played_quarter), self.quarters, self.times_s, _DEFAULT_QUARTER_S)

    def quarter(self, time_s: ArrayLike) -> Floats:
        return _extended(np.asarray(time_s), self.times_s, self.quarters, 1 / _DEFAULT_QUARTER_S)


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


def _extended(wanted: Floats, xs: Floats, ys: Floats, default_slope: float) -> Floats:
    reach = min(len(xs), _END_POINTS)
    found: Floats = np.interp(wanted, xs, ys)
    for end, inner, beyond in ((0, reach - 1, np.minimum), (-1, -reach, np.maximum)):
        slope = (ys[end] - ys[inner]) / (xs[end] - xs[inner]) if reach > 1 else default_slope
        found = found + beyond(wanted - xs[end], 0) * slope
    return found
