"""What the attack network sees: two short spectra every 10 ms, beside the stand's own sound."""

from collections.abc import Iterator

import numpy as np

from leggio.audio.note_spectra import BANDS_PER_SEMITONE, LOWEST_PITCH, SEMITONE_COUNT, AnalysisWindow
from leggio.audio.own_sound import PARTIAL_SEMITONES
from leggio.base.arrays import Floats, Ints, Samples

HOP_S = 0.01
SEEN_FRAMES = np.array([0, 1, 2, 3, 5, 8, 12, 17])  # before the present one
NO_PITCH = 0

# Both windows lean towards the present, so that a note is heard sooner.
_LONG_S, _LONG_PEAK_SHARE = 0.064, 0.8
_SHORT_S, _SHORT_PEAK_SHARE = 0.024, 0.7
_RANGE_DB, _SILENCE_DB = 60.0, -130.0
_QUIETEST_REFERENCE_DB, _REFERENCE_FALL_DB_PER_S = -75.0, 2.0
_REGION_STARTS = np.array([0, 26, 46, 66])  # semitones of the spectrum, each part of which has a mean level

# The columns of a frame. The last semitone of each spectrum stands for all that lie outside it.
_WIDTH = SEMITONE_COUNT + 1
LONG, _SHORT, _OWN, _REGIONS = (number * _WIDTH for number in range(4))
_OWN_PEAK, PEAK, _REFERENCE, COLUMN_COUNT = (_REGIONS + 2 * len(_REGION_STARTS) + number for number in range(4))

# From a pitch, in semitones: its partials, and for the expected note also what would show it to be another.
_EXPECTED_SEMITONES = np.array([*PARTIAL_SEMITONES, -12, -2, -1, 1, 2, 6, 16, 22])
_STRONG_SEMITONES = np.array(PARTIAL_SEMITONES[:6])
_TELLING_INTERVALS = np.array([0, 1, 2, 12])


class AttackSpectrometer:
    def __init__(self, sample_rate_hz: float) -> None:
        self.hop = round(HOP_S * sample_rate_hz)
        self._windows = (
            AnalysisWindow(_LONG_S, _LONG_PEAK_SHARE, sample_rate_hz),
            AnalysisWindow(_SHORT_S, _SHORT_PEAK_SHARE, sample_rate_hz),
        )
        self._pending = np.zeros(self._windows[0].size - self.hop, np.float32)
        self._region_sizes = np.diff(_REGION_STARTS, append=SEMITONE_COUNT)
        self._reference_db = _QUIETEST_REFERENCE_DB

    def tune(self, semitones: float) -> None:
        for window in self._windows:
            window.tune(semitones)

    def feed(self, samples: Samples) -> Iterator[tuple[int, Floats]]:
        """Each frame that these samples complete, after the number of them that follow it."""
        self._pending, size = np.concatenate([self._pending, samples]), self._windows[0].size
        while len(self._pending) >= size:
            frame = self._measure(self._pending[None, :size])
            later_count, self._pending = len(self._pending) - size, self._pending[self.hop :]
            yield later_count, frame

    def _measure(self, samples: Floats) -> Floats:
        bands = np.concatenate([window.bands(window.powers(samples)) for window in self._windows])
        levels_db = 10 * np.log10(bands.reshape(2, SEMITONE_COUNT, BANDS_PER_SEMITONE).max(axis=2) + 1e-13)
        frame = _silent_frame()
        frame[:_OWN].reshape(2, _WIDTH)[:, :-1] = levels_db
        frame[_REGIONS:_OWN_PEAK] = (np.add.reduceat(levels_db, _REGION_STARTS, axis=1) / self._region_sizes).ravel()
        frame[PEAK] = peak_db = float(levels_db.max())
        fallen_db = self._reference_db - _REFERENCE_FALL_DB_PER_S * HOP_S
        frame[_REFERENCE] = self._reference_db = max(peak_db, fallen_db, _QUIETEST_REFERENCE_DB)
        return frame


def _silent_frame() -> Floats:
    frame = np.full(COLUMN_COUNT, _SILENCE_DB, np.float32)
    frame[_OWN:_REGIONS] = frame[_OWN_PEAK] = 0
    return frame


def add_own_sound(frame: Floats, partials: Floats) -> None:
    frame[_OWN : _OWN + SEMITONE_COUNT], frame[_OWN_PEAK] = partials, partials.max()


def semitones_above(pitches: Ints, semitones: Ints) -> Ints:
    """By pitch, the places of those semitones in a spectrum."""
    places = pitches[:, None] + semitones - LOWEST_PITCH
    is_inside = (places >= 0) & (places < SEMITONE_COUNT) & (pitches[:, None] != NO_PITCH)
    return np.where(is_inside, places, SEMITONE_COUNT)


class PitchWatch:
    """Pairs of pitches: one that is expected to begin, and one that is held until then."""

    def __init__(self, expected: Ints, held: Ints) -> None:
        heard = np.hstack([semitones_above(expected, _EXPECTED_SEMITONES), semitones_above(held, _STRONG_SEMITONES)])
        own = np.hstack([semitones_above(pitches, _STRONG_SEMITONES) for pitches in (expected, held)])
        regions = np.tile(np.arange(_REGIONS, _OWN_PEAK), (len(expected), 1))
        self._level_columns = np.hstack([LONG + heard, _SHORT + heard, regions])[:, None]
        self._own_columns = np.hstack([_OWN + own, np.full((len(expected), 1), _OWN_PEAK)])[:, None]
        is_interval = np.abs(expected - held)[:, None] == _TELLING_INTERVALS
        facts = [is_interval, held == NO_PITCH, expected > held, (expected - 66) / 20]
        self._facts = np.column_stack(facts).astype(np.float32)
        self._pairs, self._frames = np.arange(len(expected))[:, None, None], np.arange(len(SEEN_FRAMES))[:, None]

    def traits(self, seen: Floats) -> Floats:
        """By pair. `seen` is by pair, frame and column, or has one set of frames for all the pairs."""
        pairs = self._pairs % len(seen)
        peaks_db = seen[:, :, PEAK].max(axis=1)[pairs]
        levels = np.maximum(seen[pairs, self._frames, self._level_columns] - peaks_db, -_RANGE_DB) / _RANGE_DB
        # Changes are small beside levels, so the older frames count from the present one, enlarged.
        levels[:, 1:] = 3 * (levels[:, 1:] - levels[:, :1])
        levels[:, 0] = 2 * levels[:, 0] + 1
        faintness = (seen[pairs, 0, _REFERENCE] - peaks_db) / _RANGE_DB
        parts = (levels, seen[pairs, self._frames, self._own_columns], 2 * np.minimum(faintness, 1), self._facts)
        return np.concatenate([part.reshape(len(pairs), -1) for part in parts], axis=1)
