"""Weighs the attack listener, which is quick and counts repeated notes well, against the follower."""

import math
from bisect import bisect_left
from itertools import accumulate

from leggio.accompany.arrangement import struck_pitches
from leggio.accompany.attack_listener import AwaitedNote, Expectation
from leggio.accompany.cues import Arrival
from leggio.audio.attack_spectra import NO_PITCH
from leggio.follow.sequence import EventSequence
from leggio.score.order import Step

_AHEAD_ONSETS, _AHEAD_S = 2, 0.5  # of written time: both, and the follower has not kept up
_NEAR_ONSETS, _TRILL_SEMITONES = 4, 2
_SAME_SOUND_S, _SAME_ATTACK_S = 0.15, 0.08
_FRESH_S = 0.3  # after which the follower is only catching up
_SETTLING_S = 6.0  # after a new start, in which the follower may well know better
_STRUCK_AGAIN_S, _LONG_REST_S = 0.6, 2.5


class AudioArrivals:
    def __init__(self, solo: EventSequence, start: Step) -> None:
        self.semitones = 0  # by which the player sounds above the file, as a guitar may
        self._solo, self._start = solo, start
        self._steps = [Step(step) for step in range(len(solo)) if struck_pitches(solo[step])]
        self._starts_s = [0.0, *accumulate(solo.lengths_s)]
        self.begin_at(start)

    def begin_at(self, start: Step) -> None:
        self.last: Arrival | None = None  # that the accompanist was told of
        self._followed: Arrival | None = None  # the follower's last word
        self._agreed_step = self._start = start
        self._began_s = -math.inf
        self._is_attack = self._has_overcounted = self._has_reseated = False

    def pitches(self, step: Step) -> list[int]:
        return [pitch + self.semitones for pitch in struck_pitches(self._solo[step])]

    def is_entry(self, step: Step) -> bool:
        """Whether it would be the player's first note, or the first after a long silence."""
        return not self.last or self._starts_s[step] - self._starts_s[self.last.step] > _LONG_REST_S

    def hear_attack(self, attack: Arrival) -> bool:
        """Return whether the follower has lost the player, and should start again from this note."""
        is_new_pitch = not self.last or self.pitches(self.last.step) != self.pitches(attack.step)
        self.last, self._is_attack = attack, True
        is_settled = attack.onset_s > self._began_s + _SETTLING_S
        if (
            is_lost := self._is_far_ahead
            and is_new_pitch
            and is_settled
            and not (self._has_reseated or attack.may_be_own)
        ):
            self._agreed_step, self._has_reseated = attack.step, True
        return is_lost

    def hear_follower(self, heard: Arrival, now_s: float, held_until_s: float) -> Arrival | None:
        """Return what is news in it. The attack listener heard the last note go on until `held_until_s`."""
        before, last = self._followed, self.last
        is_same = before and before.step == heard.step and heard.onset_s < before.onset_s + _STRUCK_AGAIN_S
        if before and is_same and (before.is_as_written or not heard.is_as_written):
            return None
        self._followed = heard
        news = self._news(last, heard, now_s, held_until_s) if last and last.is_as_written else heard
        if news and (not last or news.onset_s > last.onset_s + _LONG_REST_S):
            self._began_s = news.onset_s
        if news:
            self.last, self._is_attack = news, False
        if self.last and heard.is_as_written and abs(self._distance(heard.step, self.last.step)) <= _AHEAD_ONSETS:
            self._agreed_step, self._has_reseated = min(heard.step, self.last.step), False
        return news

    def expectation(self, tempo_ratio: float) -> Expectation | None:
        last = self.last
        index = bisect_left(self._steps, last.step + 1 if last else self._start)
        if not (steps := self._steps[index : index + 2]):
            return None
        if not last:
            return Expectation([AwaitedNote(steps[0], self.pitches(steps[0]), 0.0)], None, NO_PITCH, -1.0)
        if self._has_reseated and self._is_far_ahead:
            return None
        is_trilled = any(note.is_ornamented for note in self._solo[last.step].notes)
        if is_trilled and abs(max(self.pitches(steps[0])) - max(self.pitches(last.step))) <= _TRILL_SEMITONES:
            return None
        begun_s = self._starts_s[last.step]
        notes = [
            AwaitedNote(each, self.pitches(each), (self._starts_s[each] - begun_s) / tempo_ratio) for each in steps
        ]
        return Expectation(notes, last.step, max(self.pitches(last.step)), last.onset_s)

    def _news(self, last: Arrival, heard: Arrival, now_s: float, held_until_s: float) -> Arrival | None:
        ahead, is_later = self._distance(last.step, heard.step), heard.onset_s > last.onset_s + _SAME_SOUND_S
        is_alike = self.pitches(heard.step) == self.pitches(last.step)
        # It counts repeated notes by the clock, so it gets one ahead where a note is held on.
        was_held_on = is_later and held_until_s > heard.onset_s + _SAME_SOUND_S / 2
        is_explained = self._is_attack and is_alike and abs(heard.onset_s - last.onset_s) < _SAME_ATTACK_S
        self._has_overcounted = ahead == 1 and is_alike and (self._has_overcounted or was_held_on or is_explained)
        if self._has_overcounted:
            return None
        if ahead == 2 and is_later and held_until_s > heard.onset_s - _SAME_SOUND_S:
            following = self._steps[bisect_left(self._steps, last.step) + 1]
            if self.pitches(following) == self.pitches(heard.step):
                self._has_overcounted = True
                return heard._replace(step=following)
        if -_NEAR_ONSETS <= ahead <= 0:
            return heard if is_later and now_s - heard.onset_s < _FRESH_S else None
        return heard if 0 < ahead <= _NEAR_ONSETS or not is_explained else None

    @property
    def _is_far_ahead(self) -> bool:
        step = self.last.step if self.last else self._start
        is_long = self._starts_s[step] - self._starts_s[self._agreed_step] > _AHEAD_S
        return is_long and self._distance(self._agreed_step, step) > _AHEAD_ONSETS

    def _distance(self, step: Step, later: Step) -> int:
        return bisect_left(self._steps, later) - bisect_left(self._steps, step)
