"""A Kalman filter for the player's tempo, as in Raphael's Music Plus One and the ACCompanion.

A tempo here is the logarithm of played length over written length. It is the sum of a base, which changes slowly, and
a rubato, which fades within a few seconds. So the accompanist comes back to the tempo after the end of a phrase.
"""

import math

_OPENING_SPREAD, _RESUMING_SPREAD = 0.35, 0.08
_BASE_DRIFT = 0.02  # in a second
_RUBATO_SPREAD, _RUBATO_S = 0.08, 1.5
_JITTER_S, _NOTE_SPREAD = 0.018, 0.04  # of an onset, and of a note's own length
_TAIL = 3.0  # the degrees of freedom of Student's t, which timing errors follow
_DOUBT_POWER = 2.0
_ROUGHNESS_GAIN, _ROUGHNESS_RANGE = 0.06, (0.3, 3.0)
_SURPRISE = 2.0  # standard deviations, beyond which two errors alike are a change of tempo


class TempoFilter:
    def __init__(self, tempo: float) -> None:
        self.base, self._rubato = tempo, 0.0
        self._base_variance, self._covariance, self._rubato_variance = _OPENING_SPREAD**2, 0.0, _RUBATO_SPREAD**2
        self._roughness = 1.0  # this player's errors, over those that are usual
        self._last_outlier = 0.0

    @property
    def ratio(self) -> float:
        return math.exp(self.base + self._rubato)

    def spread_s(self, written_s: float) -> float:
        """Of the time at which a stretch of that length will end."""
        length_s = written_s * self.ratio
        return length_s * math.sqrt(self._variance + self._noise(length_s))

    def phase_gain(self, written_s: float) -> float:
        """How much of an onset's error moves the beat. The rest is taken for jitter."""
        return 1 - (self._roughness * _JITTER_S / max(self.spread_s(written_s), 1e-6)) ** 2

    def resume(self, spread: float = _RESUMING_SPREAD) -> None:
        """After a stop, a pause, or a mark such as *a tempo*."""
        self._rubato, self._covariance, self._rubato_variance = 0.0, 0.0, _RUBATO_SPREAD**2
        self._base_variance = min(self._base_variance + spread**2, _OPENING_SPREAD**2)
        self._last_outlier = 0.0

    def hear(self, written_s: float, played_s: float) -> float:
        """Return how many standard deviations longer than expected that was."""
        length_s = written_s * self.ratio
        error, noise = math.log(played_s / length_s), self._noise(length_s)
        surprise = error / math.sqrt(self._variance + noise)
        if abs(surprise) > _SURPRISE and 0.5 < self._last_outlier / error < 2:
            self._base_variance += error**2 / 4
            self._rubato_variance += error**2 / 4
        self._last_outlier = error if abs(surprise) > _SURPRISE else 0.0

        squared = error**2 / (self._variance + noise)
        total = self._variance + noise * max((_TAIL + squared) / (_TAIL + 1), 1) ** _DOUBT_POWER
        to_base, to_rubato = self._base_variance + self._covariance, self._rubato_variance + self._covariance
        self.base += to_base / total * error
        self._rubato += to_rubato / total * error
        self._base_variance -= to_base**2 / total
        self._covariance -= to_base * to_rubato / total
        self._rubato_variance -= to_rubato**2 / total

        roughness = self._roughness * math.exp(_ROUGHNESS_GAIN * (min(abs(surprise), 2.5) - 0.8))
        self._roughness = min(max(roughness, _ROUGHNESS_RANGE[0]), _ROUGHNESS_RANGE[1])
        self._go_on(length_s)
        return surprise

    @property
    def _variance(self) -> float:
        return self._base_variance + 2 * self._covariance + self._rubato_variance

    def _noise(self, length_s: float) -> float:
        return self._roughness**2 * (2 * (_JITTER_S / max(length_s, 1e-3)) ** 2 + _NOTE_SPREAD**2)

    def _go_on(self, length_s: float) -> None:
        kept = math.exp(-length_s / _RUBATO_S)
        self._rubato *= kept
        self._covariance *= kept
        self._rubato_variance = (
            kept**2 * self._rubato_variance + (1 - kept**2) * (self._roughness * _RUBATO_SPREAD) ** 2
        )
        self._base_variance += (self._roughness * _BASE_DRIFT) ** 2 * length_s
