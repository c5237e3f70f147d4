"""Describes the strongest partial in each semitone, whatever the level and the tuning."""

import math

import numpy as np

from leggio.audio.frames import HOP_S
from leggio.audio.tuning import Tuning, find_peaks
from leggio.base.arrays import Floats

LOWEST_PITCH = 35  # MIDI number: the B under a guitar's low E
SEMITONE_COUNT = 72
TRAIT_COUNT = 6

_LOWEST_HZ = 55.0
_DB_PER_NEPER = 20 / math.log(10)
_SPARE_ROWS = 8
_RANGE_DB = 60.0
_QUIETEST_REFERENCE_DB = -75.0
_REFERENCE_FALL_DB_PER_S = 3.0
_SURROUNDING_BINS = 21
_STEADY_SEMITONES = 0.1


class PartialMeter:
    """Call `measure` with each frame in turn.

    The traits of a semitone's partial are: level in dB, level beside the frame's loudest,
    prominence, being in tune, being steady in pitch, and rise since the frame before. All lie in -1..1.
    """

    def __init__(self, bin_hz: float) -> None:
        self.tuning = Tuning()
        self._bin_hz = bin_hz
        self._reference_db = _QUIETEST_REFERENCE_DB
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
        bins, pitches, peak_db = find_peaks(spectrum_db, self._bin_hz, self._first_bin, self._reference_db - _RANGE_DB)
        peak_db = np.minimum(peak_db, loudest_db)
        earlier_db = spectrum_db if self._earlier_db is None else self._earlier_db
        steadiness = self._steadiness(pitches)
        self._earlier_db, self._earlier_pitches = spectrum_db, np.concatenate([[-np.inf], pitches, [np.inf]])

        surroundings_db = np.correlate(spectrum_db, self._smoothing, "same").take(bins)
        prominence = np.minimum(np.maximum(peak_db - surroundings_db, 0) / 30, 1)
        self.tuning.hear(pitches, np.exp(peak_db / _DB_PER_NEPER) * prominence * prominence * steadiness, HOP_S)
        tuned = pitches - (self.tuning.semitones + LOWEST_PITCH)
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

    def _steadiness(self, pitches: Floats) -> Floats:
        earlier = self._earlier_pitches
        after = earlier.searchsorted(pitches)
        moved = np.minimum(earlier.take(after) - pitches, pitches - earlier.take(after - 1)).astype(np.float32)
        steadiness: Floats = _STEADY_SEMITONES**2 / (_STEADY_SEMITONES**2 + moved * moved)
        return steadiness
