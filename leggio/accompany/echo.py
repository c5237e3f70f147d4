"""Keeps the stand's own notes from being taken for the player's."""

import numpy as np

from leggio.audio.layers import sigmoid
from leggio.audio.note_meter import NoteFrame
from leggio.audio.note_network import DELAY_S, PITCH_COUNT, USUAL_HELD_LOG_ODDS, USUAL_ONSET_LOG_ODDS
from leggio.audio.note_spectra import HOP_S, LOWEST_PITCH
from leggio.audio.own_sound import OwnNote, OwnSound

_PITCHES = slice(LOWEST_PITCH, LOWEST_PITCH + PITCH_COUNT)
_ONSET_LASTS_S, _RINGING_S = 0.3, 1.2  # after a note's beginning and its end, for which the network may report them
_OVERTONES = (12, 19, 24)  # which it may report as notes
_OVERTONE_DOUBT = 2.0  # in log odds
_CHECKED_AFTER_S = DELAY_S + 2 * HOP_S
_USUAL_SHARE, _SHARE_GAIN, _AUDIBLE_SHARE = 0.5, 0.1, 0.2
_CLAIM_S = 0.2
_LIKE_SEMITONES, _OWN_ATTACK_S = (0, 12, -12, -19), 0.12
_MUSIC_KEPT = 0.6  # in each frame
_PASSED_ON_S = 0.02


class KeyEcho:
    """Some keyboards pass on the notes that they are sent, as if they had been played."""

    def __init__(self) -> None:
        self._sent_s: dict[int, float] = {}

    def hear_own(self, note: OwnNote, sent_s: float) -> None:
        if note.is_on:
            self._sent_s[note.pitch] = sent_s

    def is_echo(self, pitch: int, time_s: float) -> bool:
        return 0 <= time_s - self._sent_s.pop(pitch, -np.inf) < _PASSED_ON_S


class EchoFilter:
    """It also finds out whether the microphone hears them at all, since the player may wear headphones."""

    def __init__(self, own: OwnSound) -> None:
        self._own = own
        self._heard_share = _USUAL_SHARE  # of its notes, lately
        self._checked_s, self._music = 0.0, 0.0
        self._claimed_s = np.full(PITCH_COUNT, -np.inf)
        self._claimed_held = np.zeros(PITCH_COUNT, bool)

    @property
    def is_audible(self) -> bool:
        return self._heard_share > _AUDIBLE_SHARE

    def claim(self, pitches: list[int], onset_s: float) -> None:
        """The player has been heard to begin these, so they count even if the stand plays them too."""
        self._claimed_held = np.isin(np.arange(PITCH_COUNT) + LOWEST_PITCH, pitches)
        self._claimed_s[self._claimed_held] = onset_s

    def may_be_own(self, pitches: list[int], onset_s: float) -> bool:
        alike = [pitch + semitones for pitch in pitches for semitones in _LIKE_SEMITONES]
        struck_s = self._own.struck_s.take(alike, mode="clip")
        return self.is_audible and bool((struck_s > onset_s - _OWN_ATTACK_S).any())

    def disclaim(self) -> None:
        self._claimed_held[:] = False

    def sift(self, frame: NoteFrame, time_s: float) -> NoteFrame:
        """What may be its own is made to say nothing, for or against."""
        struck_s, released_s = self._own.struck_s[_PITCHES], self._own.released_s[_PITCHES]
        self._check(frame, time_s)
        is_sounding = released_s > time_s - _RINGING_S
        if not (self.is_audible and is_sounding.any()):
            self._music = frame.music
            return frame
        is_new = struck_s > time_s - _ONSET_LASTS_S
        onsets, held = frame.onsets.copy(), frame.held.copy()
        for odds, usual, is_own, is_claimed in (
            (onsets, USUAL_ONSET_LOG_ODDS, is_new, self._claimed_s > time_s - _CLAIM_S),
            (held, USUAL_HELD_LOG_ODDS, is_sounding, self._claimed_held),
        ):
            is_overtone = np.zeros_like(is_own)
            for semitones in _OVERTONES:
                is_overtone[semitones:] |= is_own[:-semitones]
            doubted = np.where(is_overtone, np.maximum(odds - _OVERTONE_DOUBT, usual), odds)
            np.minimum(odds, np.where(is_own, usual, doubted), out=odds, where=~is_claimed)
        self._music = max(sigmoid(np.maximum(onsets, held).max()).item(), _MUSIC_KEPT * self._music)
        return frame._replace(onsets=onsets, held=held, music=min(frame.music, 2 * self._music))

    def _check(self, frame: NoteFrame, time_s: float) -> None:
        struck_s, until_s = self._own.struck_s[_PITCHES], time_s - _CHECKED_AFTER_S
        is_due = (struck_s > self._checked_s) & (struck_s <= until_s) & ~self._claimed_held
        is_due &= self._own.released_s[_PITCHES] > time_s - DELAY_S
        self._checked_s = until_s
        if is_due.any():
            self._heard_share += _SHARE_GAIN * (float(frame.held[is_due].max() > 0) - self._heard_share)
