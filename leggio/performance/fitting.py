"""Fits a tempo map to the onsets of a take."""

from bisect import bisect_left

import numpy as np

from leggio.base.arrays import Floats, Ints
from leggio.performance.tempo_map import TempoMap


def fit_tempo_map(quarters: Floats, onsets_s: Floats) -> TempoMap:
    """Through the median onset at each position, leaving out the fewest that make time run forward."""
    positions, groups = np.unique(quarters.round(6), return_inverse=True)
    _, times_s = medians(groups, onsets_s)
    kept = longest_rise(times_s)
    return TempoMap(positions[kept], times_s[kept])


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
