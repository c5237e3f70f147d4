"""Turns a soloist's sound or keys into cues, beside the estimates that turn the pages.

The follower knows where they are. Through a microphone it is too slow to play by, so an attack listener waits for the
note that should come next, and the follower confirms or corrects it.
"""

import math
from bisect import bisect_left
from functools import partial
from itertools import accumulate

import numpy as np

from leggio.accompany.arrangement import struck_pitches
from leggio.accompany.attack_listener import AttackListener, Expectation
from leggio.accompany.block_clock import BlockClock
from leggio.accompany.cues import Arrival, Findings, Force, LettingGo
from leggio.accompany.echo import EchoFilter, KeyEcho
from leggio.accompany.key_arrivals import KeyArrivals
from leggio.audio.attack_spectra import NO_PITCH
from leggio.audio.note_meter import NoteFrame
from leggio.audio.note_network import DELAY_S
from leggio.audio.note_spectra import HOP_S, LOWEST_PITCH
from leggio.audio.onset_meter import SureOnsets
from leggio.audio.own_sound import OwnNote, OwnSound
from leggio.base.arrays import Samples
from leggio.expression.dynamics import Dynamics
from leggio.follow.ensemble import Ensemble
from leggio.follow.listeners import notes_from_audio
from leggio.follow.listeners.note_variants import NoteVariants
from leggio.follow.score_follower import ScoreFollower
from leggio.follow.sequence import Estimate, EventSequence
from leggio.follow.tracking.observation import Sounding
from leggio.score.order import Step

_FOLLOWER_DELAY_S = DELAY_S + HOP_S / 2
_AHEAD_ONSETS, _AHEAD_S = 2, 0.5  # by which the attack listener may be ahead of the follower
_MISDATED_S = 0.15  # by which the follower must differ to correct it
_FRESH_S = 0.3  # after which it is only catching up
_ATTACK_LOG_ODDS = 0.0  # that the follower is given for a note whose attack was heard
_STRUCK_AGAIN_S = 0.6
_LEVEL_AFTER_S = 0.12
_VELOCITY_PER_DB, _LEVEL_MEMORY = 2.0, 80  # the second is in notes


class SoloistListener:
    """Once a key has been struck, it leaves the microphone alone."""

    def __init__(self, solo: EventSequence) -> None:
        self.a4_hz, self._solo = 440.0, solo
        self._steps = [Step(step) for step in range(len(solo)) if struck_pitches(solo[step])]
        self._starts_s, self._dynamics = [0.0, *accumulate(solo.lengths_s)], Dynamics(solo.score.parts[0])
        self._own, self._clock, self._sure_onsets = OwnSound(), BlockClock(), SureOnsets()
        self._echo, self._key_echo = EchoFilter(self._own), KeyEcho()
        sifting = partial(notes_from_audio.NoteListener, sift=self._sift)
        self._follower = ScoreFollower(solo, audio_kind=notes_from_audio.AUDIO._replace(make_listener=sifting))
        self._keys = KeyArrivals(solo)
        self._attack: Arrival | None = None  # that the follower is yet to be told of
        self._attacks: AttackListener | None = None
        self._found, self._end_s, self._has_keys = Findings(), 0.0, False
        self._start_step, self._move_count, self._is_expecting = Step(0), -1, False
        self._level_count, self._usual_level = 0, 0.0
        # A guitar, for one, may sound an octave below its file.
        self._variant_semitones, self._semitones = NoteVariants(Ensemble(solo)).semitones, 0
        self._forget()

    def note_place(self, step: Step, move_count: int) -> None:
        """As for a `ScoreFollower`."""
        self._follower.note_place(step, move_count)
        if move_count != self._move_count:
            self._start_step, self._move_count = step, move_count
            self._forget()

    def hear_own(self, note: OwnNote, sent_s: float) -> None:
        self._own.add(note)
        self._key_echo.hear_own(note, sent_s)

    def hear_key(self, pitch: int, velocity: int, time_s: float) -> Findings:
        self._own.advance(time_s)
        if not velocity:
            return Findings(cues=[cue] if (cue := self._keys.release(pitch, time_s)) else [])
        if self._key_echo.is_echo(pitch, time_s):
            return Findings()
        self._found, self._has_keys = Findings(self._sung(self._follower.hear_key(pitch, time_s))), True
        self._found.onsets.append(pitch)
        if arrival := self._keys.hear(pitch, time_s, self._follower.sounding(time_s)):
            self._found.cues += [Force(arrival.step, velocity), arrival]
        return self._found

    def hear_audio(self, samples: Samples, sample_rate_hz: float, end_s: float) -> Findings:
        self._found = Findings()
        if self._has_keys:
            return self._found
        self._end_s = self._clock.end_s(len(samples) / sample_rate_hz, end_s)
        if not self._attacks or self._attacks.sample_rate_hz != sample_rate_hz:
            self._attacks = AttackListener(sample_rate_hz, self._own)
            self._expect_next()
        self._attacks.hears_own_sound = self._echo.is_audible
        for cue in self._attacks.hear(samples, self._end_s):
            if isinstance(cue, Arrival):
                self._echo.claim(self._pitches(cue.step), cue.onset_s)
                self._attack = cue
                self._arrive(cue)
            else:
                self._found.cues.append(cue)
                if isinstance(cue, LettingGo):
                    self._echo.disclaim()
        self._follower.a4_hz = self.a4_hz
        self._found.estimates = self._sung(self._follower.hear_audio(samples, sample_rate_hz, self._end_s))
        if sounding := self._follower.sounding(self._end_s):
            self._confirm(sounding)
        self._measure_force(self._attacks)
        return self._found

    def _forget(self) -> None:
        self._keys.forget()
        self._arrival: Arrival | None = None
        self._followed: Arrival | None = None  # the follower's last word
        self._unmeasured: Arrival | None = None
        self._attack = None
        self._expect_next()

    def _sung(self, estimates: list[Estimate]) -> list[Estimate]:
        """The accompanist leads through the player's rests."""
        return [each if self._solo[each.step].notes else each._replace(has_moved=False) for each in estimates]

    def _sift(self, frame: NoteFrame) -> NoteFrame:
        if self._attacks:
            self._attacks.tune(12 * math.log2(self.a4_hz / 440) + frame.tuning_semitones)
        frame = self._echo.sift(frame, self._end_s)
        self._found.onsets += self._sure_onsets.of(frame)
        if (attack := self._attack) and self._end_s >= attack.onset_s + DELAY_S:
            # The note network often misses a note that is tongued again softly, and the follower would lose count.
            self._attack, top = None, max(self._pitches(attack.step)) - LOWEST_PITCH
            is_top = np.arange(len(frame.onsets)) == top
            return frame._replace(onsets=np.where(is_top, np.maximum(frame.onsets, _ATTACK_LOG_ODDS), frame.onsets))
        return frame

    def _confirm(self, sounding: Sounding) -> None:
        if not struck_pitches(self._solo[sounding.step]):
            return
        heard = Arrival(sounding.step, self._end_s - sounding.age_s - _FOLLOWER_DELAY_S, sounding.is_as_written)
        before, last = self._followed, self._arrival
        is_same = before and before.step == heard.step and heard.onset_s < before.onset_s + _STRUCK_AGAIN_S
        if before and is_same and (before.is_as_written or not heard.is_as_written):
            return
        self._followed, self._semitones = heard, self._variant_semitones.item(sounding.variant)
        is_passed = last and last.is_as_written and 0 <= self._distance(heard.step, last.step) <= 2 * _AHEAD_ONSETS
        is_fresh = self._end_s - heard.onset_s < _FRESH_S
        if not last or not is_passed or (is_fresh and heard.onset_s > last.onset_s + _MISDATED_S):
            self._arrive(heard)
        elif not self._is_expecting:
            self._expect_next()

    def _pitches(self, step: Step) -> list[int]:
        return [pitch + self._semitones for pitch in struck_pitches(self._solo[step])]

    def _distance(self, step: Step, later: Step) -> int:
        return bisect_left(self._steps, later) - bisect_left(self._steps, step)

    def _arrive(self, arrival: Arrival) -> None:
        self._arrival = self._unmeasured = arrival
        self._found.cues.append(arrival)
        self._expect_next()

    def _expect_next(self) -> None:
        if self._attacks:
            expected = self._expectation()
            self._is_expecting = expected is not None
            self._attacks.expect(expected)

    def _expectation(self) -> Expectation | None:
        last = self._arrival
        index = bisect_left(self._steps, last.step + 1 if last else self._start_step)
        if index == len(self._steps):
            return None
        step = self._steps[index]
        if not last:
            return Expectation(step, self._pitches(step), None, NO_PITCH, -1.0, 0.0)
        ratio = self._follower.estimate(self._end_s).tempo_ratio
        followed = self._followed.step if self._followed else self._start_step
        ahead_s = (self._starts_s[last.step] - self._starts_s[followed]) / ratio
        if self._distance(followed, last.step) >= _AHEAD_ONSETS and ahead_s > _AHEAD_S:
            return None
        length_s = (self._starts_s[step] - self._starts_s[last.step]) / ratio
        held = max(self._pitches(last.step))
        return Expectation(step, self._pitches(step), last.step, held, last.onset_s, length_s)

    def _measure_force(self, attacks: AttackListener) -> None:
        """A microphone's gain is unknown, so the player's usual level stands for the written dynamics."""
        if (arrival := self._unmeasured) and self._end_s > arrival.onset_s + _LEVEL_AFTER_S:
            event, self._unmeasured = self._solo[arrival.step], None
            if arrival.is_as_written:
                level = _VELOCITY_PER_DB * attacks.level_db(self._pitches(arrival.step))
                self._level_count = min(self._level_count + 1, _LEVEL_MEMORY)
                excess = level - self._dynamics.velocity_at(event.quarter or 0.0)
                self._usual_level += (excess - self._usual_level) / self._level_count
                self._found.cues.append(Force(arrival.step, level - self._usual_level))
