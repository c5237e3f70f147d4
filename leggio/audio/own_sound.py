"""The notes that the stand itself is sounding, which its microphone may hear beside the player."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from leggio.audio.note_spectra import LOWEST_PITCH, SEMITONE_COUNT
from leggio.base.arrays import Floats
from leggio.base.midi_numbers import DRUM_CHANNEL, NOTE_OFF, NOTE_ON

ANY_DRUM = 0  # stands in for a pitch
PARTIAL_SEMITONES = (0, 12, 19, 24, 28, 31, 34, 36)
_ATTACK_S, _RINGING_S = 0.1, 0.3
_DRUM_SHARE = 0.4
_LONG_AGO_S = -1e6


class OwnNote(NamedTuple):
    """A note begins or ends."""

    time_s: float  # at which the room hears that
    pitch: int
    is_on: bool


def own_note_of(message: bytes, time_s: float) -> OwnNote | None:
    kind, is_drum = message[0] & 0xF0, message[0] & 15 == DRUM_CHANNEL
    return (
        OwnNote(time_s, ANY_DRUM if is_drum else message[1], kind == NOTE_ON) if kind in (NOTE_ON, NOTE_OFF) else None
    )


def _partial_shares() -> Floats:
    """By pitch, and semitone of the spectrum."""
    distances = np.arange(SEMITONE_COUNT) + LOWEST_PITCH - np.arange(128)[:, None]
    shares = np.zeros(distances.shape, np.float32)
    for number, semitones in enumerate(PARTIAL_SEMITONES, 1):
        shares[distances == semitones] = number**-0.7
    shares[ANY_DRUM] = _DRUM_SHARE
    return shares


class OwnSound:
    """It is told of a note a little before the room hears it, and is asked in order of time."""

    def __init__(self) -> None:
        self.struck_s, self.released_s = np.full((2, 128), _LONG_AGO_S)  # by pitch; infinite while it is held
        self._holders = [0] * 128  # several parts may share a pitch
        self._coming: deque[OwnNote] = deque()
        self._shares = _partial_shares()

    @property
    def is_sounding(self) -> bool:
        return any(self._holders)

    def add(self, note: OwnNote) -> None:
        self._coming.append(note)

    def advance(self, time_s: float) -> None:
        while self._coming and self._coming[0].time_s <= time_s:
            at_s, pitch, is_on = self._coming.popleft()
            self._holders[pitch] = max(self._holders[pitch] + (1 if is_on else -1), 0)
            self.released_s[pitch] = math.inf if self._holders[pitch] else at_s
            if is_on:
                self.struck_s[pitch] = at_s

    def partials(self, time_s: float) -> Floats:
        """By semitone, roughly how strong it is: 1 for the fundamental of a note that has just begun."""
        self.advance(time_s)
        attacks = np.exp(np.maximum((self.struck_s - time_s) / _ATTACK_S, -30))
        held = np.exp(np.clip((self.released_s - time_s) / _RINGING_S, -30, 0))
        strengths: Floats = ((0.5 + 0.5 * attacks) * held).astype(np.float32) @ self._shares
        return strengths
