"""How well what the note network hears suits each role that a pitch can have.

The network's odds, over those that it would give knowing nothing, are a likelihood ratio. A role says how often its
pitch begins or is held in a frame. Its evidence is the ratio averaged over both outcomes, beside a pitch with no role.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from leggio.audio.note_meter import NoteFrame
from leggio.audio.note_network import USUAL_HELD_LOG_ODDS, USUAL_ONSET_LOG_ODDS
from leggio.base.arrays import Floats
from leggio.follow.listeners.note_table import COLUMN_COUNT, MARGIN, PitchRole


class Age(IntEnum):
    """Of a step."""

    OPENING = 0
    YOUNG = 1  # the notes of a chord may still be arriving
    OLD = 2


class _Chances(NamedTuple):
    """For one frame: that the pitch begins, at each age of the step, and that it is held."""

    opening: float
    young: float
    old: float
    held: float


_STRAY_ONSET, _STRAY_HELD = 0.0005, 0.007
_CHANCES = {
    PitchRole.NONE: _Chances(_STRAY_ONSET, _STRAY_ONSET, _STRAY_ONSET, _STRAY_HELD),
    PitchRole.RINGING: _Chances(_STRAY_ONSET, _STRAY_ONSET, _STRAY_ONSET, 0.08),
    PitchRole.EARLY: _Chances(0.014, 0.02, 0.004, 0.012),
    PitchRole.LATE: _Chances(0.004, 0.01, 0.002, 0.13),
    PitchRole.HELD: _Chances(0.004, 0.004, 0.002, 0.48),
    PitchRole.ORNAMENT: _Chances(0.15, 0.1, 0.1, 0.15),
    PitchRole.STRUCK: _Chances(0.65, 0.42, 0.0035, 0.6),
}
_USUAL_LOG_ODDS = np.array([[USUAL_ONSET_LOG_ODDS], [USUAL_HELD_LOG_ODDS]], np.float32)
_ONSET_WEIGHT, _HELD_WEIGHT = 0.36, 0.088  # far below 1, since pitches and frames are not independent
# Music that is not in the score may have any note, and is given a share of what the note would give in its own role.
_ANY_CHANCES = np.array([[0.1], [0.3]], np.float32)
_ANY_WEIGHTS = np.array([0.66 * _ONSET_WEIGHT, 0.37 * _HELD_WEIGHT])
_ANY_NOTE_COST, _ANY_FRAME_COST = 1.0, 0.012  # in nats

_STRAY_CHANCES = np.array([[_STRAY_ONSET], [_STRAY_HELD]], np.float32)
_ONSET_CHANCES = np.array([[[_CHANCES[role][age]] for role in PitchRole] for age in Age], np.float32)
_HELD_CHANCES = np.array([[_CHANCES[role].held] for role in PitchRole], np.float32)


class NoteEvidence(NamedTuple):
    """In nats."""

    of_roles: Floats  # by age, role and column
    of_any_music: float
    of_any_line: float  # the part of that which the clearest note gives


def note_evidence(frame: NoteFrame) -> NoteEvidence:
    excesses = np.zeros((2, COLUMN_COUNT), np.float32)  # of each likelihood ratio over 1
    excesses[:, MARGIN:-MARGIN] = np.expm1(np.array([frame.onsets, frame.held]) - _USUAL_LOG_ODDS)
    strays = np.log1p(_STRAY_CHANCES * excesses)
    of_onsets = np.log1p(_ONSET_CHANCES * excesses[0]) - strays[0]
    # A note that does not begin in a young step has most likely begun already.
    of_onsets[Age.YOUNG, PitchRole.STRUCK] = np.maximum(of_onsets[Age.YOUNG, PitchRole.STRUCK], 0)
    of_held = np.log1p(_HELD_CHANCES * excesses[1]) - strays[1]
    of_any_notes = np.maximum(np.log1p(_ANY_CHANCES * excesses) - strays - _ANY_NOTE_COST, 0)
    of_music, of_line = (float(_ANY_WEIGHTS @ each) for each in (of_any_notes.sum(axis=1), of_any_notes.max(axis=1)))
    return NoteEvidence(_ONSET_WEIGHT * of_onsets + _HELD_WEIGHT * of_held, of_music - _ANY_FRAME_COST, of_line)
