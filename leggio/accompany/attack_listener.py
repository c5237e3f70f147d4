"""Listens for one thing at a time, and so hears it sooner than the follower: the player's next note."""

import math
from collections import deque
from collections.abc import Iterator
from itertools import accumulate, islice, pairwise
from typing import NamedTuple

import numpy as np

from leggio.accompany.cues import Arrival, Holding, LettingGo
from leggio.audio.attack_network import AttackNetwork, AttackOdds
from leggio.audio.attack_spectra import (
    LONG,
    SEEN_FRAMES,
    AttackSpectrometer,
    PitchWatch,
    add_own_sound,
    semitones_above,
)
from leggio.audio.own_sound import PARTIAL_SEMITONES, OwnSound
from leggio.base.arrays import Floats, Samples
from leggio.score.order import Step

# In log odds. More is asked of a note that comes well before its time, or long after.
_BEGUN, _BEGUN_AFTER_SKIP, _BEGUN_UNTIMELY, _NO_SIGN = 1.0, 2.5, 4.0, -2.0
_MISHEARD, _CHECKED_AFTER_S = -0.5, 0.06
_ON_TIME_S, _STOPPED_S = 0.15, 2.0
_RELEASED, _HELD = 1.0, -1.0
_EARLIEST_SHARE, _TIMELY_SHARE, _TIMELY_FOR_S = 0.35, 0.7, 1.5  # the shares are of the time that is expected
_LISTENED_BEFORE_S = 0.6
_SHORTEST_NOTE_S, _LONG_NOTE_S = 0.06, 3.0
_RELEASE_DELAY_S = 0.02
_HOLDING_EVERY_S = 0.1
_MOST_PITCHES, _LEVEL_FRAMES = 3, 9
_KEPT_FRAMES = int(SEEN_FRAMES[-1]) + 1


class AwaitedNote(NamedTuple):
    step: Step
    pitches: list[int]
    after_s: float  # the present note's beginning


class Expectation(NamedTuple):
    notes: list[AwaitedNote]  # the next, and the one after in case that is left out
    held_step: Step | None  # the present note, unless the player is yet to begin
    held_pitch: int
    since_s: float  # when that began


class _Unchecked(NamedTuple):
    arrival: Arrival
    notes: list[AwaitedNote]
    watch: PitchWatch
    rows: list[slice]


class AttackListener:
    def __init__(self, sample_rate_hz: float, own: OwnSound) -> None:
        self.sample_rate_hz, self._own, self.hears_own_sound = sample_rate_hz, own, True
        self._spectrometer, self._network = AttackSpectrometer(sample_rate_hz), AttackNetwork()
        self._frames = deque[Floats](maxlen=_KEPT_FRAMES)  # the newest first
        self._tuning_semitones = 0.0
        self._expected: tuple[Expectation, PitchWatch] | None = None
        self._unchecked: _Unchecked | None = None
        self._rows: list[slice] = []  # of each awaited note's pitches
        self._held_s: float | None = None  # when the present note was last told to be held, unless it has ended
        self._let_go_s, self._sign_s = -math.inf, math.inf  # the second is the first sign of the next note
        self._long_note_heard_s = -math.inf

    def tune(self, semitones: float) -> None:
        if semitones != self._tuning_semitones:
            self._tuning_semitones = semitones
            self._spectrometer.tune(semitones)

    def expect(self, expected: Expectation | None) -> None:
        self._expected, self._held_s, self._let_go_s, self._sign_s = None, None, -math.inf, math.inf
        if expected:
            watched = [sorted(set(note.pitches))[-_MOST_PITCHES:] for note in expected.notes]
            pitches = np.concatenate(watched)
            self._expected = expected, PitchWatch(pitches, np.full_like(pitches, expected.held_pitch))
            self._rows = [slice(*ends) for ends in pairwise(accumulate(map(len, watched), initial=0))]

    @property
    def is_expecting(self) -> bool:
        return self._expected is not None

    @property
    def held_until_s(self) -> float:
        """For how long the present note is known to have gone on without a break."""
        return min(self._let_go_s if self._held_s is None else self._held_s + _HOLDING_EVERY_S, self._sign_s)

    def is_in_gap(self, time_s: float) -> bool:
        """Whether the player may be leaving out the next note, and about to go on in time."""
        if not self._expected or len((expected := self._expected[0]).notes) < 2 or expected.held_step is None:
            return False
        return self._has_ended_on_time(expected) and time_s < expected.since_s + expected.notes[1].after_s + _ON_TIME_S

    def level_db(self, pitches: list[int]) -> float:
        """Of their strongest partials, lately."""
        columns = LONG + np.unique(semitones_above(np.array(pitches), np.array(PARTIAL_SEMITONES[:4])))
        levels_db = np.array([frame[columns] for frame in islice(self._frames, _LEVEL_FRAMES)])
        return 10 * math.log10((10 ** (levels_db / 10)).sum(axis=1).max())

    def hear(self, samples: Samples, end_s: float) -> Iterator[Arrival | Holding | LettingGo]:
        """What is expected may be changed between any two cues."""
        for later_count, frame in self._spectrometer.feed(samples):
            time_s = end_s - later_count / self.sample_rate_hz
            self._own.advance(time_s)
            if self.hears_own_sound:
                add_own_sound(frame, self._own.partials(time_s))
            self._frames.appendleft(frame)
            if self._unchecked and time_s >= self._unchecked.arrival.onset_s + _CHECKED_AFTER_S:
                yield from self._check(self._unchecked)
            if self._expected and not self._unchecked and len(self._frames) == _KEPT_FRAMES:
                yield from self._judge(*self._expected, time_s)

    def _odds(self, watch: PitchWatch) -> AttackOdds:
        return self._network.hear(watch.traits(np.array([[self._frames[age] for age in SEEN_FRAMES]])))

    def _check(self, unchecked: _Unchecked) -> Iterator[Arrival]:
        """At first any attack sounds like the one that is due. Now its pitch can be told."""
        arrival, notes, watch, rows = unchecked
        self._unchecked, begun = None, self._odds(watch).begun
        odds = {note.step: begun[each].max().item() for note, each in zip(notes, rows, strict=True)}
        best = max(odds, key=odds.__getitem__)
        if odds[arrival.step] < _MISHEARD and odds[best] > _BEGUN:
            yield arrival._replace(step=best)

    def _judge(
        self, expected: Expectation, watch: PitchWatch, time_s: float
    ) -> Iterator[Arrival | Holding | LettingGo]:
        age_s = time_s - expected.since_s
        if age_s < _earliest_s(expected.notes[0].after_s):
            if expected.notes[0].after_s > _LONG_NOTE_S and time_s > self._long_note_heard_s + _HOLDING_EVERY_S:
                self._long_note_heard_s = time_s  # in case it is broken off
                yield from self._judge_release(expected, self._odds(watch).released.mean().item(), time_s)
            return
        silent_from_s = max(self._held_s or self._let_go_s, expected.since_s + expected.notes[0].after_s)
        if expected.held_step is not None and time_s > silent_from_s + _STOPPED_S:  # they may start again anywhere
            return
        odds = self._odds(watch)
        heard: list[tuple[float, Arrival]] = []
        for place, (note, rows) in enumerate(zip(expected.notes, self._rows, strict=True)):
            best = rows.start + int(odds.begun[rows].argmax())
            onset_age_s, begun = age_s - odds.ages_s.item(best), odds.begun.item(best)
            if onset_age_s < max(_SHORTEST_NOTE_S, _earliest_s(note.after_s)):
                continue
            if not place and begun > _NO_SIGN:
                self._sign_s = min(self._sign_s, time_s)
            is_timely = _TIMELY_SHARE * note.after_s < onset_age_s < note.after_s + _TIMELY_FOR_S
            if place and not (is_timely and self._may_have_skipped(expected, onset_age_s)):
                continue
            is_unlike_first = place and max(note.pitches) not in expected.notes[0].pitches
            least = (
                _BEGUN_AFTER_SKIP if is_unlike_first else _BEGUN if is_timely or not note.after_s else _BEGUN_UNTIMELY
            )
            if begun > least:
                heard.append((abs(onset_age_s - note.after_s), Arrival(note.step, expected.since_s + onset_age_s)))
        if heard:
            self._unchecked = _Unchecked(min(heard)[1], expected.notes, watch, self._rows)
            yield self._unchecked.arrival
        elif expected.held_step is not None:
            yield from self._judge_release(expected, odds.released.mean().item(), time_s)

    def _may_have_skipped(self, expected: Expectation, onset_age_s: float) -> bool:
        """Where both notes are alike, only a silence in place of the first tells that from a pause."""
        first, second = expected.notes
        if onset_age_s < (first.after_s + second.after_s) / 2:
            return False
        return max(second.pitches) not in first.pitches or self._has_ended_on_time(expected)

    def _has_ended_on_time(self, expected: Expectation) -> bool:
        return self._held_s is None and abs(self._let_go_s - expected.since_s - expected.notes[0].after_s) < _ON_TIME_S

    def _judge_release(self, expected: Expectation, released: float, time_s: float) -> Iterator[Holding | LettingGo]:
        assert expected.held_step is not None
        if released > _RELEASED and self._held_s is not None:
            self._held_s, self._let_go_s = None, time_s - _RELEASE_DELAY_S
            yield LettingGo(expected.held_step, self._let_go_s)
        elif released < _HELD and (self._held_s is None or time_s > self._held_s + _HOLDING_EVERY_S):
            self._held_s = time_s
            yield Holding(expected.held_step, time_s)


def _earliest_s(after_s: float) -> float:
    return max(_EARLIEST_SHARE * after_s, min(after_s - _LISTENED_BEFORE_S, _TIMELY_SHARE * after_s))
