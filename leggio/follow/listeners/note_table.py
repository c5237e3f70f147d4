"""For each event of an ensemble, the pitches that may be heard then, and why."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from leggio.audio.note_network import PITCH_COUNT
from leggio.audio.note_spectra import LOWEST_PITCH
from leggio.base.arrays import Ints
from leggio.follow.ensemble import Ensemble, Players

MARGIN = 24  # semitones beyond those that can be heard, for a part that sounds higher or lower than it is written
COLUMN_COUNT = PITCH_COUNT + 2 * MARGIN
_MOST_MEMBERS = 20
_RINGING_EVENTS = 4
_ORNAMENT_SEMITONES = 2


class PitchRole(IntEnum):
    """What a pitch is to an event. Each overrules those before it."""

    NONE = 0
    RINGING = 1  # from a little while ago, in the room or under the pedal
    EARLY = 2  # it belongs to the next event
    LATE = 3  # or to the one before
    HELD = 4
    ORNAMENT = 5
    STRUCK = 6


class NoteTable:
    def __init__(self, ensemble: Ensemble) -> None:
        self._event_count, self._order = len(ensemble.sequence.events), np.array(ensemble.sequence.order, np.intp)
        rows = np.concatenate([_roles(ensemble, players) for players in ensemble.notes])
        count = min(int(np.count_nonzero(rows, axis=1).max()), _MOST_MEMBERS) or 1
        columns = np.argsort(PitchRole.STRUCK.value - rows, axis=1, kind="stable")[:, :count].astype(np.int16)
        self._members = np.take_along_axis(rows, columns, axis=1).astype(np.int16) * COLUMN_COUNT + columns
        self._rests = ensemble.rests(Players.PART).take(self._order)
        is_struck = (rows == PitchRole.STRUCK).reshape(-1, self._event_count, COLUMN_COUNT).any(axis=0)
        self._candidates = [
            np.flatnonzero(is_struck[:, first::12].any(axis=1).take(self._order)) for first in range(12)
        ]

    def members(self, steps: Ints, players: Ints) -> Ints:
        """For each hypothesis, places in a flattened table by role and column. `players` count as in the ensemble."""
        members: Ints = self._members.take(self._order.take(steps) + players * self._event_count, axis=0)
        return members

    def part_rests(self, steps: Ints) -> NDArray[np.bool_]:
        return self._rests.take(steps)

    def steps_with(self, column: int) -> Ints:
        """Those at which anyone begins that pitch, in any octave."""
        return self._candidates[column % 12]


def _roles(ensemble: Ensemble, players: Players) -> Ints:
    """By event and column."""
    roles = np.zeros((len(ensemble.sequence.events), COLUMN_COUNT), np.uint8)
    struck, ornaments, held = np.zeros((3, *roles.shape), bool)
    for note, first, end in zip(ensemble.notes[players], *ensemble.spans(players).T.tolist(), strict=True):
        column = note.pitch - LOWEST_PITCH + MARGIN
        if not _ORNAMENT_SEMITONES <= column < COLUMN_COUNT - _ORNAMENT_SEMITONES:
            continue
        held[first:end, column] = True
        if note.is_ornamented:
            ornaments[first:end, column - _ORNAMENT_SEMITONES : column + _ORNAMENT_SEMITONES + 1] = True
        elif note.is_grace:
            ornaments[max(first - 1, 0) : first + 1, column] = True
        elif not note.is_tied_over:
            struck[first : first + 1, column] = True
    acting = np.flatnonzero(ensemble.acts(players))
    near = np.zeros((len(acting), COLUMN_COUNT), np.uint8)
    for back in range(1, _RINGING_EVENTS + 1):
        near[back:][held[acting[:-back]]] = PitchRole.RINGING
    near[:-1][struck[acting[1:]]] = PitchRole.EARLY
    near[1:][struck[acting[:-1]]] = PitchRole.LATE
    roles[acting] = near
    roles[held], roles[ornaments], roles[struck] = PitchRole.HELD, PitchRole.ORNAMENT, PitchRole.STRUCK
    return roles
