"""How long a step lasts, and what its length says about the tempo.

Everything is in the logarithm of played length over written length, so that a quarter too fast and a
quarter too slow are alike. Each hypothesis has a Kalman filter of its own for the tempo.
"""

import math

import numpy as np

from leggio.base.arrays import Floats
from leggio.follow.tracking.constants import Pace

_CENTRES = np.array([0.0, -math.log(2), math.log(2), 0.15])[:, None]  # of the four outcomes of a `Pace`
LOGISTIC_SLOPE = 1.7  # makes a logistic curve stand in for the normal distribution
_ONES = np.ones(4)


class StepLengths:
    """Judges steps that have lasted `excess` (a logarithm) longer than their tempo predicts."""

    def __init__(self, pace: Pace, excess: Floats, age_s: Floats, tempo_variance: Floats) -> None:
        self._pace, self._tempo_variance = pace, tempo_variance
        self._errors = excess - _CENTRES
        jitter = pace.jitter_s / (age_s + 2 * pace.jitter_s)
        self._variances = (tempo_variance + jitter * jitter) + pace.variances
        slopes = LOGISTIC_SLOPE / np.sqrt(self._variances)
        unfinished = 1 / (1 + np.exp(np.minimum(self._errors * slopes, 60)))
        lasting = pace.shares * unfinished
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
