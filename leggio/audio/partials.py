"""Describes the strongest partial in each semitone, whatever the level and the tuning."""

import cmath
import math

import numpy as np

from leggio.audio.frames import HOP_S
from leggio.base.arrays import Floats, Ints

LOWEST_PITCH = 35  # MIDI number: the B under a guitar's low E
SEMITONE_COUNT = 72
TRAIT_COUNT = 6

_LOWEST_HZ = 55.0
_PITCH_ZERO_HZ = 440 * 2 ** (-69 / 12)
_DB_PER_NEPER = 20 / math.log(10)
_NEIGHBOURS = np.array([[-1], [0], [1]])
_SPARE_ROWS = 8
_RANGE_DB = 60.0
_QUIETEST_REFERENCE_DB = -75.0
_REFERENCE_FALL_DB_PER_S = 3.0
_SURROUNDING_BINS = 21
_STEADY_SEMITONES = 0.1
_TUNING_MEMORY_S = 12.0
_TUNING_PITCHES = np.array([45, 88], np.float32)
# Past half a semitone, so that a guitar tuned halfway does not flip between two readings.
_FARTHEST_TUNING_SEMITONES = 0.6


class PartialMeter:
    """Call `measure` with each frame in turn.

    The traits of a semitone's partial are: level in dB, level beside the frame's loudest,
    prominence, being in tune, being steady in pitch, and rise since the frame before. All lie in -1..1.
    """

    def __init__(self, bin_hz: float) -> None:
        self.tuning_semitones = 0.0
        self._bin_hz = bin_hz
        self._reference_db = _QUIETEST_REFERENCE_DB
        self._tuning_votes = 0j
        self._earlier_db: Floats | None = None
        self._earlier_pitches: Floats = np.array([-np.inf, np.inf])
        self._first_bin = int(_LOWEST_HZ / bin_hz)
        self._smoothing = np.full(_SURROUNDING_BINS, 1 / _SURROUNDING_BINS, np.float32)

    def measure(self, magnitudes: Floats) -> Floats:
        """Return the traits by semitone."""
        spectrum_db = np.log(magnitudes + 1e-7) * _DB_PER_NEPER
        loudest_db = float(spectrum_db[self._first_bin :].max())
        fallen_db = self._reference_db - _REFERENCE_FALL_DB_PER_S * HOP_S
        self._reference_db = max(loudest_db, fallen_db, _QUIETEST_REFERENCE_DB)
        bins, pitches, peak_db = self._find_peaks(spectrum_db)
        peak_db = np.minimum(peak_db, loudest_db)
        earlier_db = spectrum_db if self._earlier_db is None else self._earlier_db
        steadiness = self._steadiness(pitches)
        self._earlier_db, self._earlier_pitches = spectrum_db, np.concatenate([[-np.inf], pitches, [np.inf]])

        surroundings_db = np.correlate(spectrum_db, self._smoothing, "same").take(bins)
        prominence = np.minimum(np.maximum(peak_db - surroundings_db, 0) / 30, 1)
        self._update_tuning(pitches, np.exp(peak_db / _DB_PER_NEPER) * prominence * prominence * steadiness)
        tuned = pitches - (self.tuning_semitones + LOWEST_PITCH)
        level = (peak_db + (_RANGE_DB - self._reference_db)) / _RANGE_DB
        audibility = np.minimum(3 * level, 1)
        peak_traits = np.array(
            [
                level,
                audibility * np.exp((peak_db - loudest_db) / 15),
                audibility * prominence,
                level * np.cos(2 * math.pi * tuned),
                level * steadiness,
                level * np.tanh((peak_db - earlier_db.take(bins)) / 5),
            ]
        )
        # Where peaks share a semitone, the loudest is written last. Spare rows take those out of range.
        order = peak_db.argsort()
        traits = np.zeros((SEMITONE_COUNT + 2 * _SPARE_ROWS, TRAIT_COUNT), np.float32)
        traits[(tuned.take(order) + (_SPARE_ROWS + 0.5)).astype(np.intp)] = peak_traits.take(order, axis=1).T
        return traits[_SPARE_ROWS:-_SPARE_ROWS]

    def _find_peaks(self, spectrum_db: Floats) -> tuple[Ints, Floats, Floats]:
        """Audible local maxima, refined by a parabola through each and its neighbours."""
        first = self._first_bin
        inner = spectrum_db[first:-1]
        beside = np.maximum(spectrum_db[first - 1 : -2], spectrum_db[first + 1 :])
        bins = (inner > np.maximum(beside, self._reference_db - _RANGE_DB)).nonzero()[0] + first
        below, top, above = spectrum_db.take(bins + _NEIGHBOURS)
        slope = below - above
        offset = 0.5 * slope / ((below - top) + (above - top))
        pitches = 12 * np.log2((bins.astype(np.float32) + offset) * (self._bin_hz / _PITCH_ZERO_HZ))
        return bins, pitches, top - 0.25 * slope * offset

    def _steadiness(self, pitches: Floats) -> Floats:
        earlier = self._earlier_pitches
        after = earlier.searchsorted(pitches)
        moved = np.minimum(earlier.take(after) - pitches, pitches - earlier.take(after - 1)).astype(np.float32)
        steadiness: Floats = _STEADY_SEMITONES**2 / (_STEADY_SEMITONES**2 + moved * moved)
        return steadiness

    def _update_tuning(self, pitches: Floats, weights: Floats) -> None:
        low, high = pitches.searchsorted(_TUNING_PITCHES)
        angles, weights = 2 * math.pi * pitches[low:high], weights[low:high]
        self._tuning_votes *= math.exp(-HOP_S / _TUNING_MEMORY_S)
        self._tuning_votes += complex(weights @ np.cos(angles), weights @ np.sin(angles))
        nearest = cmath.phase(self._tuning_votes) / (2 * math.pi)
        continued = nearest + round(self.tuning_semitones - nearest)
        is_drift = abs(continued - self.tuning_semitones) < 0.05
        in_reach = abs(continued) < _FARTHEST_TUNING_SEMITONES
        self.tuning_semitones = continued if is_drift and in_reach else nearest
