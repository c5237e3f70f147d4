"""The ways in which a part may reach the microphone: who plays, and how far from the pitch that the file gives."""

import re

import numpy as np

from leggio.follow.ensemble import Ensemble, Players
from leggio.follow.listeners.note_table import MARGIN
from leggio.score.model import Part, Score

# How plausible each is, beside 1 for the part alone at its own pitch.
_PLAYERS = {
    Players.PART: 1.0,
    Players.UPPER_STAFF: 0.03,
    Players.LOWER_STAFF: 0.03,
    Players.EVERYONE: 0.5,
    Players.PART_AND_UNWRITTEN: 0.03,
}
_AS_WRITTEN, _GUITAR_OCTAVE, _OTHER_OCTAVE, _OTHER_SEMITONE, _HALFWAY_SEMITONE = 0.03, 0.5, 0.003, 0.001, 0.3
_DOUBTFUL_TUNING_SEMITONES = 0.35  # beyond it, the nearest semitone may be the wrong one
_SOUNDS_AN_OCTAVE_LOWER = re.compile(
    r"(?i)gu?itar|chitarr|violão|\bg(?:tr|it)\b|banjo|bass\b|tenor\b|гитар|ギター|吉他"
)
_GUITAR_PROGRAMS = range(24, 40)


class NoteVariants:
    """The players vary fastest, so that a variant's remainder says whose notes are heard."""

    def __init__(self, ensemble: Ensemble) -> None:
        sequence = ensemble.sequence
        shifts = _shifts(sequence.score, sequence.score.parts[sequence.part.index])
        variants = [(players, shift) for shift in shifts for players in ensemble.notes]
        self.players = np.arange(len(variants)) % len(ensemble.notes)
        self.is_accompanied = np.array([players is Players.PART_AND_UNWRITTEN for players, _ in variants])
        self.semitones = np.array([shift for _, shift in variants])

        def plausible(shifts: dict[int, float]) -> dict[int, float]:
            return {
                index: _PLAYERS[players] * shifts[shift] for index, (players, shift) in enumerate(variants) if index
            }

        self._if_in_tune = plausible(shifts)
        self._if_sharp, self._if_flat = (plausible(shifts | {shift: _HALFWAY_SEMITONE}) for shift in (-1, 1))

    def plausible(self, tuning_semitones: float) -> dict[int, float]:
        """What seems a quarter tone sharp may be the semitone above, a quarter tone flat."""
        if abs(tuning_semitones) < _DOUBTFUL_TUNING_SEMITONES:
            return self._if_in_tune
        return self._if_sharp if tuning_semitones > 0 else self._if_flat


def _shifts(score: Score, part: Part) -> dict[int, float]:
    """How plausible it is that the part sounds so many semitones higher than its file says."""
    shifts = {0: 1.0, -12: _OTHER_OCTAVE, 12: _OTHER_OCTAVE, -1: _OTHER_SEMITONE, 1: _OTHER_SEMITONE}
    if 0 < abs(part.transposition) <= MARGIN:  # its written pitch, on an instrument in C
        shifts[-part.transposition] = _AS_WRITTEN
    if not part.transposition and (part.program in _GUITAR_PROGRAMS or _SOUNDS_AN_OCTAVE_LOWER.search(part.name)):
        shifts[-12] = _GUITAR_OCTAVE
    if score.key_choice.instrument:  # which names a key, and leaves the instrument's size open
        shifts[-12] = shifts[12] = _AS_WRITTEN
    return shifts
