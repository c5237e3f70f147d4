"""How long a step lasts, and what its length says about the tempo.

Everything is in the logarithm of played length over written length, so that a quarter too fast and a
quarter too slow are alike. Each hypothesis has a Kalman filter of its own for the tempo.
"""

import math

import numpy as np

from leggio.arrays import Floats, Ints

# A step lasts about as long as expected, half as long, twice as long, or any time at all.
_CENTRES = np.array([0.0, -math.log(2), math.log(2), 0.15])[:, None]
_VARIANCES = np.array([0.1, 0.12, 0.12, 0.8])[:, None] ** 2
_SHARES = np.array([[0.5, 0.12, 0.08, 0.3], [0.92, 0.01, 0.01, 0.06]]).T  # without and with written lengths
_TEMPO_DRIFT_VARIANCE = 0.05**2  # for each step
_LOGISTIC_SLOPE = 1.7  # makes a logistic curve stand in for the normal distribution
_ONES = np.ones(4)

OPENING_TEMPO_VARIANCE = 0.4**2
RESUMING_TEMPO_VARIANCE = 0.15**2


class Lengths:
    """Judges steps that have lasted `excess` (a logarithm) longer than their tempo predicts."""

    def __init__(self, excess: Floats, tempo_variance: Floats, is_timed: Ints) -> None:
        self._errors = excess - _CENTRES
        self._variances = tempo_variance + _VARIANCES
        self._spreads = np.sqrt(self._variances)
        self._odds = np.exp(np.minimum(_LOGISTIC_SLOPE * self._errors / self._spreads, 60))
        self._unfinished = _SHARES.take(is_timed, axis=1) / (1 + self._odds)
        self.chance_of_lasting: Floats = _ONES @ self._unfinished

    def tempo_if_ended(self, shortfall: Floats) -> tuple[Floats, Floats]:
        """The change to each tempo, and its new variance, if the step ended `shortfall` before it was judged."""
        blame = self._unfinished * self._odds / ((1 + self._odds) * self._spreads) + 1e-40
        blame /= _ONES @ blame
        gains = 1 - _VARIANCES / self._variances
        changes = gains * (self._errors - shortfall)
        change = _ONES @ (blame * changes)
        second_moment = _ONES @ (blame * (gains * _VARIANCES + changes * changes))
        return change, second_moment - change * change + _TEMPO_DRIFT_VARIANCE
