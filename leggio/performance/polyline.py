"""Functions of time that are given by their corners."""

from bisect import bisect_right
from collections.abc import Iterable


class Polyline:
    """Straight between rising points, and onward beyond both ends at `outer_slope`. It can be read either way."""

    def __init__(self, points: Iterable[tuple[float, float]], outer_slope: float = 1.0) -> None:
        self.xs, self.ys = map(list, zip(*points, strict=True))
        self._outer_slope = outer_slope

    def at(self, x: float) -> float:
        return _read(self.xs, self.ys, self._outer_slope, x)

    def where(self, y: float) -> float:
        return _read(self.ys, self.xs, 1 / self._outer_slope, y)


def _read(xs: list[float], ys: list[float], outer_slope: float, x: float) -> float:
    after = bisect_right(xs, x)
    before = max(after - 1, 0)
    slope = (ys[after] - ys[before]) / (xs[after] - xs[before]) if 0 < after < len(xs) else outer_slope
    return ys[before] + (x - xs[before]) * slope


class Steps:
    """A controller's value, which holds until the next. Before the first, it is the first."""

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
