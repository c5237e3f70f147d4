"""Listens for one thing at a time, and so hears it sooner than the follower: the player's next note."""

import math
from collections import deque
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from leggio.accompany.cues import Arrival, Holding, LettingGo
from leggio.audio.attack_network import AttackNetwork
from leggio.audio.attack_spectra import (
    LONG,
    NO_PITCH,
    SEEN_FRAMES,
    AttackSpectrometer,
    Watch,
    add_own_sound,
    semitones_above,
)
from leggio.audio.own_sound import PARTIAL_SEMITONES, OwnSound
from leggio.base.arrays import Floats, Samples
from leggio.score.order import Step

# In log odds. More is asked of a note that comes well before its time, or long after.
_BEGUN, _BEGUN_UNTIMELY = 1.0, 4.0
_RELEASED, _HELD = 0.5, -1.0
_EARLIEST_SHARE, _TIMELY_SHARE, _TIMELY_FOR_S = 0.35, 0.7, 1.5  # the shares are of the time that is expected
_LISTENED_BEFORE_S = 0.6
_SHORTEST_NOTE_S = 0.06
_RELEASE_DELAY_S = 0.02
_HOLDING_EVERY_S = 0.1
_MOST_PITCHES, _LEVEL_FRAMES = 3, 9
_KEPT_FRAMES = int(SEEN_FRAMES[-1]) + 1


class Expectation(NamedTuple):
    step: Step
    pitches: list[int]
    held_step: Step | None  # the one before it, unless the player is yet to begin
    held_pitch: int
    since_s: float  # when that began
    length_s: float  # until this is due


class AttackListener:
    def __init__(self, sample_rate_hz: float, own: OwnSound) -> None:
        self.sample_rate_hz, self._own, self.hears_own_sound = sample_rate_hz, own, True
        self._spectrometer, self._network = AttackSpectrometer(sample_rate_hz), AttackNetwork()
        self._frames = deque[Floats](maxlen=_KEPT_FRAMES)  # the newest first
        self._tuning_semitones = 0.0
        self._expected: tuple[Expectation, Watch] | None = None
        self._held_s: float | None = None

    def tune(self, semitones: float) -> None:
        if semitones != self._tuning_semitones:
            self._tuning_semitones = semitones
            self._spectrometer.tune(semitones)

    def expect(self, expected: Expectation | None) -> None:
        self._expected, self._held_s = None, None
        if expected:
            pitches = np.array(sorted(set(expected.pitches))[-_MOST_PITCHES:])
            self._expected = expected, Watch(pitches, np.full_like(pitches, expected.held_pitch))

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
            if self._expected and len(self._frames) == _KEPT_FRAMES:
                yield from self._judge(*self._expected, time_s)

    def _judge(self, expected: Expectation, watch: Watch, time_s: float) -> Iterator[Arrival | Holding | LettingGo]:
        age_s, length_s = time_s - expected.since_s, expected.length_s
        if age_s < max(_EARLIEST_SHARE * length_s, min(length_s - _LISTENED_BEFORE_S, _TIMELY_SHARE * length_s)):
            return
        odds = self._network.hear(watch.traits(np.array([[self._frames[age] for age in SEEN_FRAMES]])))
        best = int(odds.begun.argmax())
        onset_age_s = age_s - odds.ages_s.item(best)
        is_timely = _TIMELY_SHARE * length_s < onset_age_s < length_s + _TIMELY_FOR_S or expected.held_step is None
        is_new = onset_age_s > max(_SHORTEST_NOTE_S, _EARLIEST_SHARE * length_s)
        if is_new and odds.begun.item(best) > (_BEGUN if is_timely else _BEGUN_UNTIMELY):
            yield Arrival(expected.step, expected.since_s + onset_age_s)
        elif expected.held_step is not None and expected.held_pitch != NO_PITCH:
            released = odds.released.mean()
            if released > _RELEASED and self._held_s is not None:
                self._held_s = None
                yield LettingGo(expected.held_step, time_s - _RELEASE_DELAY_S)
            elif released < _HELD and (self._held_s is None or time_s > self._held_s + _HOLDING_EVERY_S):
                self._held_s = time_s
                yield Holding(expected.held_step, time_s)
