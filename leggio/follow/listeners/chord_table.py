"""The distinct chords along a sequence, so that a listener judges each once."""

from collections.abc import Sequence

import numpy as np

from leggio.base.arrays import Floats
from leggio.follow.sequence import EventSequence
from leggio.follow.tracking.observation import Fit
from leggio.score.chords import Chord

TRIADS = (Chord(0, frozenset((0, 4, 7)), 0), Chord(0, frozenset((0, 3, 7)), 0))
_UNKNOWN_FIT = 0.5  # enough to match anything, and little enough to give way to a chord that fits


class ChordTable:
    def __init__(self, sequence: EventSequence) -> None:
        score = sequence.score
        printed = [score.chords[index] for index in sequence.order]
        self.chords = list(dict.fromkeys(item.chord for item in printed if item.chord))
        rows = {chord: row for row, chord in enumerate(self.chords)}
        self._rows = np.array([rows[item.chord] if item.chord else -1 for item in printed], np.intp)
        self._capos = np.array([item.capo for item in printed], np.intp)
        # Variants are transpositions: a capo or a tuning that the chart does not state, or a stated capo left off.
        self.variants = dict.fromkeys(range(1, 12), 0.0005) | ({-score.capo % 12: 0.03} if score.capo else {})

    def lookup(self, fits: Floats, unknown_fit: float = _UNKNOWN_FIT) -> Fit:
        """Make an `Observation.fit` from fits by chord and by semitones above the written chord."""
        padded = np.concatenate([fits, np.full((1, 12), unknown_fit)])
        return lambda steps, shifts, _: padded[self._rows[steps], (shifts + self._capos[steps]) % 12]


def tones_of(chords: Sequence[Chord]) -> Floats:
    """1 where a chord has a pitch class, by chord and pitch class."""
    return np.array([[pitch in c.pitch_classes for pitch in range(12)] for c in chords], float).reshape(-1, 12)


# Indexing twelve values by this gives, at [pitch class, shift], the value so many semitones higher.
SHIFTED = (np.arange(12)[:, None] + np.arange(12)) % 12
