"""The chord listener for a MIDI keyboard.

Only the striking of keys counts, so the sustain pedal can make no difference.
"""

from collections import deque
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from leggio.follow.charts.chart_tracker import ChartTracker
from leggio.follow.listeners.chord_table import SHIFTED, TRIADS, ChordTable, tones_of
from leggio.follow.listeners.kinds import KeysKind, suits_chords
from leggio.follow.tracking.observation import Observation

_NOTE_WEIGHT = 0.7  # observations for each key
_STOP_S = 3.0  # or longer, for a player who has lately left longer gaps
_BASS_MEMORY_S = 1.0  # within which a bass note is the lowest
_HIGHEST_BASS = 55  # a MIDI number
_COLOURS = (2, 9, 10, 11)  # semitones above the root that a player adds unasked


class KeyChordListener:
    def __init__(self, table: ChordTable) -> None:
        self._table = table
        self._recent: deque[tuple[float, int]] = deque(maxlen=16)
        chords = [*table.chords, *TRIADS]
        tones = tones_of(chords)
        self._upper = np.where(tones > 0, np.sqrt(3 / np.maximum(tones.sum(axis=1, keepdims=True), 3)), 0.04)
        self._bass = np.where(tones > 0, 0.4, 0.03)
        for row, chord in enumerate(chords):
            colours = [(chord.root + interval) % 12 for interval in _COLOURS]
            self._upper[row, colours] = np.maximum(self._upper[row, colours], 0.13)
            self._upper[row, chord.bass] = max(self._upper[row, chord.bass], 0.5)
            self._bass[row, chord.root], self._bass[row, chord.bass] = 0.6, 1.0

    def hear(self, time_s: float, pitch: int) -> Iterator[Observation]:
        is_lowest = all(pitch <= earlier or time_s - at_s > _BASS_MEMORY_S for at_s, earlier in self._recent)
        profile = self._bass if is_lowest and pitch <= _HIGHEST_BASS else self._upper
        fits = profile[:, SHIFTED[pitch % 12, -np.arange(12)]]
        fit, triads = self._table.lookup(fits[: -len(TRIADS)]), fits[-len(TRIADS) :].ravel()
        times_s = [at_s for at_s, _ in self._recent]
        stop_s = max([_STOP_S, *(1.5 * (later - earlier) for earlier, later in pairwise(times_s))])
        if times_s and time_s - times_s[-1] > stop_s:
            yield Observation(times_s[-1] + stop_s, fit, triads, music=0.0, weight=0.0, change=0.0)
        self._recent.append((time_s, pitch))
        yield Observation(time_s, fit, triads, weight=_NOTE_WEIGHT, variants=self._table.variants)


KEYS = KeysKind(
    suits_chords,
    lambda sequence: KeyChordListener(ChordTable(sequence)),
    ChartTracker,
)
