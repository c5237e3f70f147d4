"""How long a step lasts, and what its length says about the tempo.

Everything is in the logarithm of played length over written length, so that a quarter too fast and a
quarter too slow are alike. Each hypothesis has a Kalman filter of its own for the tempo.
"""

import math
from typing import NamedTuple

import numpy as np

from leggio.base.arrays import Floats, Ints

OPENING_TEMPO_VARIANCE = 0.4**2
RESUMING_TEMPO_VARIANCE = 0.15**2

# A step lasts about as long as expected, half as long, twice as long, or any time at all.
_CENTRES = np.array([0.0, -math.log(2), math.log(2), 0.15])[:, None]
_LOGISTIC_SLOPE = 1.7  # makes a logistic curve stand in for the normal distribution
_ONES = np.ones(4)


class Pace(NamedTuple):
    """How strictly players keep to the lengths of one kind of step."""

    shares: Floats  # of the four outcomes, without and with a written length
    variances: Floats
    drift_variance: float  # of the tempo, for each step
    jitter_s: float


CHORD_PACE = Pace(
    np.array([[0.6, 0.1, 0.06, 0.24], [0.98, 0.005, 0.005, 0.01]]).T,
    np.array([[0.05], [0.1], [0.1], [0.8]]) ** 2,
    drift_variance=0.05**2,
    jitter_s=0.12,
)
NOTE_PACE = Pace(
    np.array([[0.82, 0.02, 0.04, 0.12]] * 2).T,
    np.array([[0.15], [0.25], [0.25], [1.0]]) ** 2,
    drift_variance=0.06**2,
    jitter_s=0.025,
)


class StepLengths:
    """Judges steps that have lasted `excess` (a logarithm) longer than their tempo predicts."""

    def __init__(self, pace: Pace, excess: Floats, age_s: Floats, tempo_variance: Floats, is_timed: Ints) -> None:
        self._pace, self._tempo_variance = pace, tempo_variance
        self._errors = excess - _CENTRES
        jitter = pace.jitter_s / (age_s + 2 * pace.jitter_s)
        self._variances = (tempo_variance + jitter * jitter) + pace.variances
        slopes = _LOGISTIC_SLOPE / np.sqrt(self._variances)
        unfinished = 1 / (1 + np.exp(np.minimum(self._errors * slopes, 60)))
        lasting = pace.shares.take(is_timed, axis=1) * unfinished
        self._densities = lasting * (1 + 1e-12 - unfinished) * slopes
        self.chance_of_lasting: Floats = _ONES @ lasting
        self.density_of_ending: Floats = _ONES @ self._densities  # for each unit of the logarithm

    def tempo_if_ended(self, shortfall: Floats | float) -> tuple[Floats, Floats]:
        """The change to each tempo, and its new variance, if the step ended `shortfall` before it was judged."""
        blame = self._densities / self.density_of_ending
        gains = self._tempo_variance / self._variances
        changes = gains * (self._errors - shortfall)
        change = _ONES @ (blame * changes)
        second_moment = _ONES @ (blame * (changes * changes - gains * self._tempo_variance))
        return change, (self._tempo_variance + self._pace.drift_variance) + second_moment - change * change
