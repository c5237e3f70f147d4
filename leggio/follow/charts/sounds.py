"""What may sound during each step: its written chord, or one of the 24 triads in its place."""

import numpy as np

from leggio.base.arrays import Floats, Ints
from leggio.follow.charts import constants
from leggio.follow.sequence import EventSequence
from leggio.score.model import PrintedChord

WRITTEN, OTHERS = 0, slice(1, None)  # the others are the major triads from C up, and then the minor ones
_MINOR = 12
_TRIADS = np.arange(24)
_MOVED_DOWN = np.array([[WRITTEN, *(1 + _TRIADS // 12 * 12 + (_TRIADS - shift) % 12)] for shift in range(12)])
# Chords that players put for a major and for a minor one, as triads counted from its root.
_SUBSTITUTES = ((_MINOR, _MINOR + 9, _MINOR + 4, _MINOR + 7, 6, 5, 10), (0, 3, 8, 5, _MINOR + 7, _MINOR + 5))


class Sounds:
    """The step after the last stands for any chord that is not written."""

    def __init__(self, sequence: EventSequence) -> None:
        triads = [_triad(sequence.score.chords[index]) for index in sequence.order]
        counts = np.bincount([triad for triad in triads if triad is not None], minlength=24)
        usual = np.sqrt(counts) / max(np.sqrt(counts).sum(), 1)
        self._is_foreign = np.append(False, counts == 0)
        others = np.tile(constants.WRONG_SHARE * _among(usual, constants.FOREIGN_WRONG_SHARE), (len(triads), 1))
        for step, triad in enumerate(triads):
            if triad is not None:
                substitutes = np.array(_SUBSTITUTES[triad // 12])
                others[step, substitutes // 12 * 12 + (substitutes + triad) % 12] += constants.SUBSTITUTE_SHARE
            if step and (before := triads[step - 1]) is not None:
                others[step, before] = 0  # a player who keeps to the chord before is still on it
        others = np.vstack([others, _among(usual, constants.FOREIGN_SHARE)])
        self._priors = np.column_stack([np.maximum(1 - others.sum(axis=1), 0), others]).astype(np.float32)
        self.changes = np.array([constants.RETURNS_PER_S, *[constants.INTERRUPTIONS_PER_S / 24] * 24], np.float32)

    def priors(self, steps: Ints, shifts: Ints) -> Floats:
        priors: Floats = self._priors[steps[:, None], _MOVED_DOWN[shifts]]
        return priors

    def are_foreign(self, shift: int) -> Floats:
        """Which sounds the chart has nowhere."""
        foreign: Floats = self._is_foreign[_MOVED_DOWN[shift]]
        return foreign


def _triad(item: PrintedChord) -> int | None:
    if not (chord := item.chord):
        return None
    is_minor = 3 in chord.intervals and 4 not in chord.intervals
    return (chord.root + item.capo) % 12 + (_MINOR if is_minor else 0)


def _among(usual: Floats, foreign_share: float) -> Floats:
    """Mostly the song's own triads, and now and then any."""
    return (1 - foreign_share) * usual + foreign_share / 24
