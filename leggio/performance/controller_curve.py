"""A controller's value in time."""

from bisect import bisect_right
from collections.abc import Iterable


class ControllerCurve:
    """Each value holds until the next. Before the first, it is the first."""

    def __init__(self, points: Iterable[tuple[float, int]]) -> None:
        self.times_s: list[float]
        self.values: list[int]
        self.times_s, self.values = map(list, zip(*points, strict=True))

    def at(self, time_s: float) -> int:
        return self.values[max(bisect_right(self.times_s, time_s) - 1, 0)]

    def mean(self, start_s: float, end_s: float) -> float:
        if end_s <= start_s:
            return self.at(start_s)
        starts_s = [start_s, *self.times_s[bisect_right(self.times_s, start_s) : bisect_right(self.times_s, end_s)]]
        spans = zip(starts_s, [*starts_s[1:], end_s], strict=True)
        return sum(self.at(from_s) * (to_s - from_s) for from_s, to_s in spans) / (end_s - start_s)
