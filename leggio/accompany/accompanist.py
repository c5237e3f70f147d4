"""Plays an arrangement to the player's cues. It has no clock and no device of its own.

It only ever moves forward through the arrangement, unless the player goes back. What the player has outrun is left
out, so no note is played twice and none is hurried.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable

from leggio.accompany.arrangement import Approach, Arrangement, Strike
from leggio.accompany.cues import Arrival, Force, Holding, LettingGo, PlayerCue
from leggio.accompany.manner import Lead, Manner
from leggio.accompany.solo_clock import SoloClock
from leggio.accompany.tempo_shape import NO_SHAPE, TempoShape
from leggio.accompany.voices import Voices
from leggio.accompany.waiting import Waiting
from leggio.expression.shaping import Loudness, Plan, Shaping
from leggio.playback.levels import GLIDE_PERIOD_S, ChannelLevels

_LEAD_IN_S = 0.05
_SLIP_ONSETS = 3  # so far back is the follower's second thought, or a stumble, and not a new start
_LEAST_SPACING = 0.6  # of the time that is due between two strikes
_TOO_LATE_S = 0.15, 0.4  # for a short note, and for any
_JUST_STRUCK_S = 0.3
_FORCE_GAIN, _FORCE_SHARE, _UNDER_PLAYER = 0.25, 0.85, 6  # the last is in steps of velocity
_Act = tuple[float, Callable[[], None]]


class Accompanist:
    def __init__(
        self,
        arrangement: Arrangement,
        manner: Manner,
        send: Callable[[bytes], None],
        *,
        shape: TempoShape = NO_SHAPE,
        latency_s: float = 0.0,
        loudness: Loudness = Loudness.AUTO,
    ) -> None:
        """`latency_s` is from sending a message to its sound."""
        self._arrangement, self._onsets, self._strikes = arrangement, arrangement.onsets, arrangement.strikes
        self._manner, self._latency_s, self._loudness = manner, latency_s, loudness
        self._voices, self._levels = Voices(send), ChannelLevels(loudness, send)
        self._shaping = self._shape(manner.plan)
        self._clock = SoloClock(arrangement, shape, manner, self._shaping)
        self._waiting = Waiting(self._onsets, self._clock, latency_s)
        self._waiting.lead = manner.lead
        self._indices = {onset.step: index for index, onset in enumerate(self._onsets)}
        self._strike_moments = [strike.moment for strike in self._strikes]
        self.is_playing = self._has_jumped = False
        self._next_strike = self._unpassed = 0  # the second is the player's first onset that it has not played on from
        self._passed_s = self._glide_due_s = self._now_s = self._excess_velocity = 0.0
        self._last_strike: tuple[int, float] | None = None  # its moment, and when it sounded
        self._voices.choose_instruments(arrangement.sequence.channels)

    def adopt(self, manner: Manner, now_s: float) -> None:
        """It takes effect from the place that has been reached."""
        clock, moment = self._clock, self._moment_at(now_s)
        if manner.plan != self._manner.plan:
            self._shaping = self._shape(manner.plan)
        due_s, self._manner, self._waiting.lead = clock.due_s(moment), manner, manner.lead
        clock.adopt(manner, self._shaping)
        clock.time_s += due_s - clock.due_s(moment)

    def begin(self, step: int, now_s: float) -> None:
        self.stop()
        if (first := self._arrangement.lead_in(step)) is not None:
            self._next_strike, self._unpassed = first, self._arrangement.onset_from(step)
            self._clock.start_at(self._strikes[first].moment, self._unpassed, now_s + self._latency_s + _LEAD_IN_S)
            self.is_playing = True

    def stop(self) -> None:
        self._voices.silence()
        self._waiting.begin_note()
        self.is_playing, self._last_strike, self._passed_s = False, None, -math.inf

    def restore_levels(self) -> None:
        self._levels.restore()

    def leading(self, now_s: float) -> range | None:
        """While the player rests: the steps from their last note to the one that the accompaniment has reached."""
        if not self.is_playing:
            return None
        first = self._onsets[self._clock.awaited - 1].step if self._clock.awaited else 0
        reached = bisect_right(self._arrangement.step_moments, self._moment_at(now_s)) - 1
        return range(first, reached + 1) if reached > first and reached not in self._indices else None

    def hear(self, cue: PlayerCue, now_s: float) -> None:
        """Call `advance` next."""
        if not isinstance(cue, Arrival | Force | Holding | LettingGo) or cue.step not in self._indices:
            return
        index, self._now_s = self._indices[cue.step], now_s
        if isinstance(cue, Arrival):
            self._arrive(index, cue)
        elif isinstance(cue, Force):
            excess = cue.velocity - self._onsets[index].velocity
            self._excess_velocity += _FORCE_GAIN * (excess - self._excess_velocity)
        elif index == self._clock.awaited - 1 and isinstance(cue, Holding):
            self._waiting.held_s, self._waiting.let_go_s = cue.time_s, None
        elif index == self._clock.awaited - 2 and isinstance(cue, LettingGo):
            self._waiting.learn_gap(self._clock.time_s - cue.time_s)
        elif index == self._clock.awaited - 1:
            self._waiting.let_go_s = cue.time_s
            if self.is_playing and self._waiting.is_breathing and self._breathes_too(index + 1):
                self._voices.release_until(self._onsets[index + 1].moment)

    def advance(self, now_s: float) -> float:
        """Send what is due, and return when to be called again."""
        self._now_s, due_s = now_s, math.inf
        while self.is_playing:
            sounds_s, act = min(self._coming(), key=lambda coming: coming[0])
            if (due_s := sounds_s - self._latency_s) > now_s:
                break
            act()
        if not self.is_playing:
            return math.inf
        if not (self._manner.plan.arcs and self._voices.is_sounding and self._has_curves):
            return due_s
        if now_s >= self._glide_due_s:
            self._glide_due_s = now_s + GLIDE_PERIOD_S
            self._levels.glide(self._shaping, self._arrangement.sequence.channels, self._source_s(now_s))
        return min(due_s, self._glide_due_s)

    def _breathes_too(self, index: int) -> bool:
        return self._manner.lead is Lead.FOLLOW or Approach.PAUSE in self._onsets[index].approach

    def _arrive(self, index: int, arrival: Arrival) -> None:
        clock, moment = self._clock, self._onsets[index].moment
        if not self.is_playing or index < clock.awaited - _SLIP_ONSETS:
            if not arrival.is_as_written:
                return
            self._has_jumped = self.is_playing
            self.stop()
            clock.join(index, arrival.onset_s)
            self.is_playing, self._next_strike, self._unpassed = True, bisect_left(self._strike_moments, moment), 0
        elif index < clock.awaited:
            if self._onsets[index].is_ornamented:  # a trill seems to begin again and again
                return
            clock.correct(index, arrival.onset_s)
            self._unpassed = 0
        else:
            missed_count = index - clock.awaited
            surprise = clock.hear(index, arrival.onset_s)
            self._waiting.learn(arrival.onset_s, self._now_s, missed_count=missed_count, surprise=surprise)
            if missed_count > _SLIP_ONSETS:
                self._voices.silence()
                self._last_strike, self._has_jumped = None, True
        self._waiting.begin_note(may_be_own=arrival.may_be_own)
        self._unpassed = max(self._unpassed, index + 1)
        if self._manner.lead is Lead.FOLLOW or clock.time_s <= arrival.onset_s:
            self._go_on_from(moment)

    def _go_on_from(self, moment: int) -> None:
        """Where it was keeping its own time, it leaves out a chord that would follow the last too closely."""
        self._next_strike = self._skip_to(moment)
        if self._last_strike and self._last_strike[0] < moment:
            if self._manner.lead is not Lead.FOLLOW and self._spaced_s(moment) > self._now_s + self._latency_s:
                self._next_strike = self._skip_to(moment + 1)
            self._last_strike = None

    def _skip_to(self, moment: int) -> int:
        """The pedal is kept up with."""
        index = max(bisect_left(self._strike_moments, moment), self._next_strike)
        skipped = (message for strike in self._strikes[self._next_strike : index] for message in strike.controls)
        for message in {message[:2]: message for message in skipped}.values():
            self._voices.pedal(message)
        return index

    @property
    def _limit(self) -> float:
        """The moment from which nothing may be played yet."""
        return self._onsets[self._unpassed].moment if self._unpassed < len(self._onsets) else math.inf

    def _coming(self) -> list[_Act]:
        """What is next of each kind, by when it should sound. Of those that are due together, the first goes first."""
        coming: list[_Act] = []
        if (end := self._voices.next_end) < self._limit:
            coming.append((self._due_s(int(end)), lambda: self._voices.release_until(end)))
        if self._next_strike < len(self._strikes) and (moment := self._strike_moments[self._next_strike]) < self._limit:
            coming.append((self._spaced_s(moment), self._strike))
        if coming and (broken_off_s := self._waiting.breaking_off_s()) < math.inf:
            coming.append((broken_off_s, self.stop))
        clock = self._clock
        if self._unpassed > clock.awaited:
            first, last = self._onsets[clock.awaited], self._onsets[self._unpassed - 1]
            if clock.span_s(first.moment, last.end_moment) > first.bar_s * clock.ratio:
                coming.append((self._waiting.giving_up_s(), self.stop))
        if self._unpassed == len(self._onsets):
            return coming or [(-math.inf, self.stop)]
        if coming and self._unpassed <= clock.awaited:
            return coming
        after = bisect_right(self._strike_moments, self._limit)
        going_on = self._waiting.going_on_s(
            self._unpassed, min(self._strike_moments[after : after + 1], default=math.inf)
        )
        if going_on.time_s == math.inf:
            return [*coming, (self._waiting.giving_up_s(), self.stop)]
        return [*coming, (going_on.time_s, lambda: self._pass(is_in_time=going_on.is_in_time))]

    def _due_s(self, moment: int) -> float:
        clock = self._clock
        if moment <= clock.moment and clock.awaited and self._manner.lead is Lead.FOLLOW and self._is_at_onset:
            return min(clock.due_s(moment), self._now_s)
        return clock.due_s(moment)

    @property
    def _is_at_onset(self) -> bool:
        return self._onsets[self._clock.awaited - 1].moment == self._clock.moment

    def _spaced_s(self, moment: int) -> float:
        if not self._last_strike:
            return self._due_s(moment)
        last, sounded_s = self._last_strike
        return max(self._due_s(moment), sounded_s + _LEAST_SPACING * self._clock.span_s(last, moment))

    def _pass(self, *, is_in_time: bool) -> None:
        self._passed_s = self._now_s + self._latency_s if is_in_time else -math.inf
        moment, self._unpassed = self._onsets[self._unpassed].moment, self._unpassed + 1
        self._next_strike = self._skip_to(moment)

    def _strike(self) -> None:
        strike, now_s = self._strikes[self._next_strike], self._now_s
        self._next_strike += 1
        for message in strike.controls:
            self._voices.pedal(message)
        if not strike.tones:
            return
        self._voices.release_until(strike.moment)
        is_waited_for = self._unpassed > 0 and strike.moment == self._onsets[self._unpassed - 1].moment
        due_s = max(self._clock.due_s(strike.moment), self._passed_s if is_waited_for else -math.inf)
        self._sound(strike, lateness_s=now_s + self._latency_s - due_s)

    def _sound(self, strike: Strike, lateness_s: float) -> None:
        shaping, now_s = self._shaping, self._now_s
        for tone, end in strike.tones:
            if lateness_s > min(max(self._clock.span_s(strike.moment, end) / 2, _TOO_LATE_S[0]), _TOO_LATE_S[1]):
                continue
            if (
                self._has_jumped
                and now_s - self._voices.struck_s.get((tone.channel, tone.pitch), -math.inf) < _JUST_STRUCK_S
            ):
                continue
            self._levels.set(shaping, [tone.channel], tone.start)
            velocity = shaping.velocity(tone, self._loudness) + _FORCE_SHARE * self._excess_velocity - _UNDER_PLAYER
            self._voices.strike(tone.channel, tone.pitch, self._manner.balanced(max(velocity, 16)), end, now_s)
            self._last_strike = strike.moment, now_s + self._latency_s
        self._has_jumped = False

    def _moment_at(self, now_s: float) -> int:
        return int(max(min(self._clock.place(now_s), self._limit - 1), self._clock.moment))

    def _source_s(self, now_s: float) -> float:
        source_s, place = self._arrangement.source_s, min(self._clock.place(now_s), self._limit - 1e-3)
        before_s, after_s = source_s.take([int(place), int(place) + 1], mode="clip").tolist()
        return float(before_s + max(after_s - before_s, 0) * (place % 1))

    def _shape(self, plan: Plan) -> Shaping:
        """A part with no phrases of its own swells with the player's."""
        sequence, lead_parts = self._arrangement.sequence, self._arrangement.lead_parts
        unphrased = {channel.part for channel in sequence.channels.values()} - {arc.part for arc in plan.arcs}
        leading = [arc for arc in plan.arcs if arc.part == lead_parts[0]]
        lent = [arc._replace(part=part, moves_time=False) for part in unphrased for arc in leading]
        return Shaping(sequence, plan._replace(arcs=tuple(sorted((*plan.arcs, *lent), key=lambda arc: arc.start))))

    @property
    def _has_curves(self) -> bool:
        channels = self._arrangement.sequence.channels
        return any(self._shaping.carrier(channel, self._loudness) is not Loudness.VELOCITY for channel in channels)
