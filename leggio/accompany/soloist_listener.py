"""Turns a soloist's sound or keys into cues, beside the estimates that turn the pages.

The follower knows where they are. Through a microphone it is too slow to play by, so an attack listener waits for the
note that should come next, and the follower confirms or corrects it.
"""

import math
from functools import partial

import numpy as np

from leggio.accompany.arrangement import struck_pitches
from leggio.accompany.attack_listener import AttackListener
from leggio.accompany.audio_arrivals import AudioArrivals
from leggio.accompany.block_clock import BlockClock
from leggio.accompany.cues import Arrival, Findings, Force, LettingGo
from leggio.accompany.echo import EchoFilter, KeyEcho
from leggio.accompany.key_arrivals import KeyArrivals
from leggio.accompany.usual_level import UsualLevel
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
from leggio.score.order import Step

_FOLLOWER_DELAY_S = DELAY_S + HOP_S / 2
_ATTACK_LOG_ODDS = 0.0  # that the follower is given for a note whose attack was heard
_GAP_MUSIC = 0.55  # keeps the follower from taking a note that is left out for a stop
_LEVEL_AFTER_S, _LEVEL_MEMORY = 0.12, 80  # the second is in notes


class SoloistListener:
    """Once a key has been struck, it leaves the microphone alone."""

    def __init__(self, solo: EventSequence) -> None:
        self.a4_hz, self._solo = 440.0, solo
        self._dynamics, self._level = Dynamics(solo.score.parts[0]), UsualLevel(_LEVEL_MEMORY)
        self._own, self._clock, self._sure_onsets = OwnSound(), BlockClock(), SureOnsets()
        self._echo, self._key_echo = EchoFilter(self._own), KeyEcho()
        sifting = partial(notes_from_audio.NoteListener, sift=self._sift)
        self._follower = ScoreFollower(solo, audio_kind=notes_from_audio.AUDIO._replace(make_listener=sifting))
        self._variant_semitones = NoteVariants(Ensemble(solo)).semitones
        self._keys, self._arrivals = KeyArrivals(solo), AudioArrivals(solo, Step(0))
        self._attacks: AttackListener | None = None
        self._untold: Arrival | None = None  # an attack that the follower is yet to be given
        self._unmeasured: Arrival | None = None
        self._found, self._end_s, self._has_keys = Findings(), 0.0, False
        self._move_count, self._seat_count = -1, 0

    def note_place(self, step: Step, move_count: int) -> None:
        if move_count != self._move_count:
            self._move_count, self._untold, self._unmeasured = move_count, None, None
            self._seat_follower(step)
            self._keys.forget()
            self._arrivals.begin_at(step)
            self._expect_next()
        self._follower.note_place(step, self._seat_count)

    def hear_own(self, note: OwnNote, sent_s: float) -> None:
        self._own.add(note)
        self._key_echo.hear_own(note, sent_s)

    def hear_key(self, pitch: int, velocity: int, time_s: float) -> Findings:
        self._own.advance(time_s)
        if not velocity:
            return Findings(cues=[cue] if (cue := self._keys.release(pitch, time_s)) else [])
        if self._key_echo.is_echo(pitch, time_s):
            return Findings()
        found, self._has_keys = Findings(self._without_rests(self._follower.hear_key(pitch, time_s))), True
        if arrival := self._keys.hear(pitch, time_s, self._follower.sounding(time_s)):
            found.cues += [Force(arrival.step, velocity), arrival]
        return found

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
                self._take_attack(cue)
            else:
                self._found.cues.append(cue)
                if isinstance(cue, LettingGo):
                    self._echo.disclaim()
        self._follower.a4_hz = self.a4_hz
        self._found.estimates += self._without_rests(self._follower.hear_audio(samples, sample_rate_hz, self._end_s))
        self._take_follower(self._attacks)
        self._measure_force(self._attacks)
        return self._found

    def _take_attack(self, attack: Arrival) -> None:
        pitches = self._arrivals.pitches(attack.step)
        attack = attack._replace(may_be_own=self._echo.may_be_own(pitches, attack.onset_s))
        if attack.may_be_own and self._arrivals.is_entry(attack.step):  # an introduction often has the tune
            return
        self._echo.claim(pitches, attack.onset_s)
        if self._arrivals.hear_attack(attack):
            self._seat_follower(attack.step)
            self._found.estimates.append(self._follower.estimate(self._end_s, has_moved=True))
        self._untold = attack
        self._arrive(attack)

    def _take_follower(self, attacks: AttackListener) -> None:
        if not (sounding := self._follower.sounding(self._end_s)) or not struck_pitches(self._solo[sounding.step]):
            return
        heard = Arrival(sounding.step, self._end_s - sounding.age_s - _FOLLOWER_DELAY_S, sounding.is_as_written)
        self._arrivals.semitones = self._variant_semitones.item(sounding.variant)
        if news := self._arrivals.hear_follower(heard, self._end_s, attacks.held_until_s):
            self._echo.disclaim()
            self._arrive(news)
        elif not attacks.is_expecting:
            self._expect_next()

    def _seat_follower(self, step: Step) -> None:
        self._seat_count += 1
        self._follower.note_place(step, self._seat_count)

    def _arrive(self, arrival: Arrival) -> None:
        self._unmeasured = arrival
        self._found.cues.append(arrival)
        self._expect_next()

    def _expect_next(self) -> None:
        if self._attacks:
            self._attacks.expect(self._arrivals.expectation(self._follower.estimate(self._end_s).tempo_ratio))

    def _without_rests(self, estimates: list[Estimate]) -> list[Estimate]:
        """The accompanist leads through those."""
        return [each if self._solo[each.step].notes else each._replace(has_moved=False) for each in estimates]

    def _sift(self, frame: NoteFrame) -> NoteFrame:
        if self._attacks:
            self._attacks.tune(12 * math.log2(self.a4_hz / 440) + frame.tuning_semitones)
        frame = self._echo.sift(frame, self._end_s)
        self._found.onsets += self._sure_onsets.of(frame)
        if self._attacks and self._attacks.is_in_gap(self._end_s) and frame.music < _GAP_MUSIC:
            return frame._replace(music=_GAP_MUSIC)
        if (attack := self._untold) and self._end_s >= attack.onset_s + DELAY_S:
            # The note network often misses a note that is tongued again softly, and the follower would lose count.
            self._untold, top = None, max(self._arrivals.pitches(attack.step)) - LOWEST_PITCH
            is_top = np.arange(len(frame.onsets)) == top
            return frame._replace(onsets=np.where(is_top, np.maximum(frame.onsets, _ATTACK_LOG_ODDS), frame.onsets))
        return frame

    def _measure_force(self, attacks: AttackListener) -> None:
        if (arrival := self._unmeasured) and self._end_s > arrival.onset_s + _LEVEL_AFTER_S:
            self._unmeasured, written = None, self._dynamics.velocity_at(self._solo[arrival.step].quarter or 0.0)
            if arrival.is_as_written and not arrival.may_be_own:
                level_db = attacks.level_db(self._arrivals.pitches(arrival.step))
                self._found.cues.append(Force(arrival.step, self._level.velocity(level_db, written)))
