"""Turns the chords that a player strums, or plays on keys, into cues for a band."""

import math
from collections import deque

import numpy as np

from leggio.accompany.band_chart import band_chart
from leggio.accompany.block_clock import BlockClock
from leggio.accompany.cues import Arrival, Findings, Strum
from leggio.accompany.echo import EchoFilter, KeyEcho
from leggio.accompany.pulse_finder import PulseFinder
from leggio.accompany.usual_level import UsualLevel
from leggio.audio.attack_spectra import HOP_S, LONG, AttackSpectrometer, semitones_above
from leggio.audio.note_meter import NoteFrame, NoteMeter
from leggio.audio.onset_meter import SureOnsets
from leggio.audio.own_sound import PARTIAL_SEMITONES, OwnNote, OwnSound
from leggio.base.arrays import Floats, Samples
from leggio.follow.score_follower import ScoreFollower
from leggio.follow.sequence import EventSequence
from leggio.performance.performance import KeyPress
from leggio.score.order import Step

_STRUCK_LOG_ODDS, _LOWEST_STRING = -0.5, 38
_KEPT_FRAMES, _RISE_FRAMES, _LEAST_AGE_FRAMES = 18, 2, 1
_RISE_DELAY_S = 0.025  # of the steepest rise behind an attack
_SAME_STRUM_S, _NOTE_S = 0.07, 0.2
_CHORD_DELAY_S, _CHANGE_REACH_S = 0.12, 0.2  # of the follower's date for a chord, and how far off that may be
_USUAL_VELOCITY, _LEVEL_MEMORY = 76, 200  # the second is in strums
_BEGUN_AGAIN_S = 2.0
_SOUNDING_FOR_S = 2.0  # after a strum. Any later chord is the band's own.


class StrummerListener:
    def __init__(self, sequence: EventSequence) -> None:
        self.a4_hz, self._follower = 440.0, ScoreFollower(sequence)
        self._pulse, self._own, self._clock = PulseFinder(band_chart(sequence)), OwnSound(), BlockClock()
        self._echo, self._key_echo = EchoFilter(self._own), KeyEcho()
        self._meters: tuple[float, NoteMeter, AttackSpectrometer] | None = None
        self._frames: deque[Floats] = deque(maxlen=_KEPT_FRAMES)
        self._frame_s, self._onsets, self._has_keys = 0.0, SureOnsets(_STRUCK_LOG_ODDS), False
        self._strums_s: deque[float] = deque([-math.inf], maxlen=32)
        self._arrival: Arrival | None = None
        self._level = UsualLevel(_LEVEL_MEMORY)

    def note_place(self, step: Step, move_count: int) -> None:
        self._follower.note_place(step, move_count)

    def hear_own(self, note: OwnNote, sent_s: float) -> None:
        self._own.add(note)
        self._key_echo.hear_own(note, sent_s)

    def hear_key(self, pitch: int, velocity: int, time_s: float) -> Findings:
        self._own.advance(time_s)
        if not velocity or self._key_echo.is_echo(pitch, time_s):
            return Findings()
        found, self._has_keys = Findings(self._follower.hear_key(pitch, time_s)), True
        self._add_strum(found, [pitch], time_s, velocity)
        return self._conclude(found, time_s, delay_s=0.0)

    def hear_audio(self, samples: Samples, sample_rate_hz: float, end_s: float) -> Findings:
        found = Findings()
        if self._has_keys:
            return found
        end_s = self._clock.end_s(len(samples) / sample_rate_hz, end_s)
        if not self._meters or self._meters[0] != sample_rate_hz:
            self._meters = sample_rate_hz, NoteMeter(sample_rate_hz, self.a4_hz), AttackSpectrometer(sample_rate_hz)
        _, notes, attacks = self._meters
        for later_count, frame in attacks.feed(samples):
            self._frames.append(frame)
            self._frame_s = end_s - later_count / sample_rate_hz
        self._own.advance(end_s)
        for heard in notes.feed(samples):
            self._hear_strings(found, self._echo.sift(heard, end_s))
        is_only_own = self._echo.is_audible and self._own.is_sounding and end_s - self._strums_s[-1] > _SOUNDING_FOR_S
        found.estimates = self._follower.hear_audio(0 * samples if is_only_own else samples, sample_rate_hz, end_s)
        return self._conclude(found, end_s, _CHORD_DELAY_S)

    def _hear_strings(self, found: Findings, frame: NoteFrame) -> None:
        """The note network says that strings were struck, and the rise of their partials says when."""
        pitches = [pitch for pitch in self._onsets.of(frame) if pitch >= _LOWEST_STRING]
        if not pitches or len(self._frames) < _KEPT_FRAMES:
            return
        columns = LONG + np.unique(semitones_above(np.array(pitches), np.array(PARTIAL_SEMITONES[:5])))
        amplitudes = 10 ** (np.array(self._frames)[:, columns] / 40)
        rises = np.maximum(amplitudes[_RISE_FRAMES:] - amplitudes[:-_RISE_FRAMES], 0).sum(axis=1)[::-1]
        age_frames = _LEAST_AGE_FRAMES + int(rises[_LEAST_AGE_FRAMES:].argmax()) + _RISE_FRAMES / 2
        time_s = self._frame_s - age_frames * HOP_S - _RISE_DELAY_S
        self._add_strum(found, pitches, time_s, self._level.velocity(frame.level_db, _USUAL_VELOCITY))

    def _add_strum(self, found: Findings, pitches: list[int], time_s: float, velocity: float) -> None:
        for pitch in pitches:
            self._pulse.hear_note(KeyPress(pitch, min(max(round(velocity), 1), 127), time_s, time_s + _NOTE_S))
        if time_s - self._strums_s[-1] > _SAME_STRUM_S:
            self._strums_s.append(time_s)
            found.cues.append(Strum(time_s, velocity))

    def _conclude(self, found: Findings, now_s: float, delay_s: float) -> Findings:
        if sounding := self._follower.sounding(now_s):
            onset_s, last = now_s - sounding.age_s - delay_s, self._arrival
            is_same = last and (last.step, last.semitones) == (sounding.step, sounding.variant)
            if not last or not is_same or onset_s > last.onset_s + _BEGUN_AGAIN_S:
                nearest_s = min(self._strums_s, key=lambda strum_s: abs(strum_s - onset_s))
                onset_s = nearest_s if abs(nearest_s - onset_s) < _CHANGE_REACH_S else onset_s
                self._arrival = Arrival(sounding.step, onset_s, sounding.is_as_written, sounding.variant)
                self._pulse.hear_change(self._arrival)
                found.cues.append(self._arrival)
        if pulse := self._pulse.find(now_s - delay_s):
            found.cues.append(pulse)
        return found
