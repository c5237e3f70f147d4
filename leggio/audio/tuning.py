"""The peaks of a spectrum, and the tuning that they agree on."""

import cmath
import math

import numpy as np

from leggio.base.arrays import Floats, Ints

_PITCH_ZERO_HZ = 440 * 2 ** (-69 / 12)
_NEIGHBOURS = np.array([[-1], [0], [1]])
_MEMORY_S = 12.0
_VOTING_PITCHES = np.array([45, 88], np.float32)
# Past half a semitone, so that an instrument tuned halfway does not flip between two readings.
_FARTHEST_SEMITONES = 0.6


def find_peaks(spectrum_db: Floats, bin_hz: float, first_bin: int, least_db: float) -> tuple[Ints, Floats, Floats]:
    """The bin, pitch and level of each local maximum, refined by a parabola through it and its neighbours."""
    inner = spectrum_db[first_bin:-1]
    beside = np.maximum(spectrum_db[first_bin - 1 : -2], spectrum_db[first_bin + 1 :])
    bins = (inner > np.maximum(beside, least_db)).nonzero()[0] + first_bin
    below, top, above = spectrum_db.take(bins + _NEIGHBOURS)
    slope = below - above
    offset = 0.5 * slope / ((below - top) + (above - top))
    pitches = 12 * np.log2((bins.astype(np.float32) + offset) * (bin_hz / _PITCH_ZERO_HZ))
    return bins, pitches, top - 0.25 * slope * offset


class Tuning:
    def __init__(self, assumed_weight: float = 0.0) -> None:
        """It starts in tune, and holds to that as if peaks of so much weight had said so."""
        self.semitones, self._votes = 0.0, complex(assumed_weight)

    def hear(self, pitches: Floats, weights: Floats, elapsed_s: float) -> None:
        """Take peaks from the lowest up."""
        low, high = pitches.searchsorted(_VOTING_PITCHES)
        angles, weights = 2 * math.pi * pitches[low:high], weights[low:high]
        self._votes *= math.exp(-elapsed_s / _MEMORY_S)
        self._votes += complex(weights @ np.cos(angles), weights @ np.sin(angles))
        nearest = cmath.phase(self._votes) / (2 * math.pi)
        continued = nearest + round(self.semitones - nearest)
        is_drift = abs(continued - self.semitones) < 0.05
        self.semitones = continued if is_drift and abs(continued) < _FARTHEST_SEMITONES else nearest
