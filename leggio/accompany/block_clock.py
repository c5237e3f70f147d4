"""Dates blocks of sound more exactly than their arrivals do."""

import math

_CREEP = 0.002  # more than any sound card's clock is slow
_LARGEST_SLIP_S = 0.1


class BlockClock:
    """A block never arrives early, so the earliest arrivals show when the samples were taken."""

    def __init__(self) -> None:
        self._end_s, self._late_s = -math.inf, 0.0

    def end_s(self, length_s: float, arrival_s: float) -> float:
        self._end_s = min(self._end_s + length_s * (1 + _CREEP), arrival_s)
        self._late_s = self._late_s + length_s if arrival_s - self._end_s > _LARGEST_SLIP_S / 4 else 0.0
        if arrival_s - self._end_s > 5 * _LARGEST_SLIP_S or self._late_s > 3 * _LARGEST_SLIP_S:  # sound was lost
            self._end_s, self._late_s = arrival_s, 0.0
        return self._end_s
