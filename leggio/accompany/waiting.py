"""Decides when the accompanist goes on without an onset of the player's, and when it gives up."""

import math
from typing import NamedTuple

from leggio.accompany.arrangement import Approach, SoloOnset
from leggio.accompany.manner import Lead
from leggio.accompany.patience import patience_s
from leggio.accompany.solo_clock import SoloClock

# What a player is taken to be like at first, and how fast their own habits replace that.
_USUAL_MISSING_SHARE, _USUAL_PAUSING_SHARE, _HABIT_GAIN = 0.03, 0.06, 0.03
# From the end of a note to the next, where the score joins them. On keys they may overlap.
_USUAL_GAP_S, _LONGEST_GAP_S, _GAP_GAIN = 0.04, 0.2, 0.15
_USUAL_GAP_SPREAD_S, _LEAST_GAP_SPREAD_S = 0.03, 0.02
_USUAL_SLURRING_SHARE = 0.3  # of notes that are held until the next is heard
_PAUSING_AFTER_GAP = 0.5  # scales the chance of a pause, once the note has ended on time
_LAG_GAIN, _LONGEST_LAG_S = 0.15, 0.12
_PAUSE_SURPRISE = 3.0
_USUAL_PAUSED_NOTE_S = 0.5  # a note is the likelier to be held on, the longer it is
_PATIENCE_S, _PATIENT_SPREADS, _MOST_PATIENCE_S = 0.3, 5.0, 1.0
_STEADY_PATIENCE_S = 0.03
_BREATH_SPREADS, _LEAST_BREATH_S = 2.0, 0.08
_HOLDING_LASTS_S = 1.0
_CARRYING_ON_S, _CARRYING_ON_BARS = 0.3, 0.6  # past a note that never came: when following, and when leading
_GIVING_UP_BARS, _LONGEST_PAUSE_S = 0.75, 6.0


class GoingOn(NamedTuple):
    time_s: float
    is_in_time: bool  # otherwise what goes with the missing note is left out, since it would only sound late


_NEVER = GoingOn(math.inf, is_in_time=False)


class Waiting:
    """Every time is one at which the room hears something."""

    def __init__(self, onsets: list[SoloOnset], clock: SoloClock, latency_s: float) -> None:
        self.lead = Lead.FOLLOW
        self._onsets, self._clock, self._latency_s = onsets, clock, latency_s
        self._missing_share, self._pausing_share = _USUAL_MISSING_SHARE, _USUAL_PAUSING_SHARE
        self._gap_s, self._gap_spread_s = _USUAL_GAP_S, _USUAL_GAP_SPREAD_S
        self._slurring_share = _USUAL_SLURRING_SHARE
        self._hearing_s: float | None = None
        self.begin_note()

    def begin_note(self, *, may_be_own: bool = False) -> None:
        """If it may have heard only itself, it listens for the next note before it plays."""
        self._is_in_doubt = may_be_own
        self.held_s = -math.inf  # when the player's present note was last heard to be held
        self.let_go_s: float | None = None

    def learn(self, onset_s: float, now_s: float, *, missed_count: int, surprise: float) -> None:
        hearing_s = min(now_s - onset_s, _LONGEST_LAG_S)
        before_s = hearing_s if self._hearing_s is None else self._hearing_s
        self._hearing_s = before_s + _LAG_GAIN * (hearing_s - before_s)
        self._missing_share += _HABIT_GAIN * (min(missed_count, 1) - self._missing_share)
        self._pausing_share += _HABIT_GAIN * (float(surprise > _PAUSE_SURPRISE) - self._pausing_share)
        if self.held_s > -math.inf and not missed_count:
            self._slurring_share += _GAP_GAIN * (float(self.let_go_s is None) - self._slurring_share)
        if self.let_go_s is not None and not missed_count:
            self.learn_gap(onset_s - self.let_go_s)

    def learn_gap(self, gap_s: float) -> None:
        if abs(gap_s) < _LONGEST_GAP_S and Approach.LEGATO in self._onsets[self._clock.awaited - 1].approach:
            spread_s = self._gap_spread_s + _GAP_GAIN * (1.25 * abs(gap_s - self._gap_s) - self._gap_spread_s)
            self._gap_spread_s = max(spread_s, _LEAST_GAP_SPREAD_S)
            self._gap_s += _GAP_GAIN * (gap_s - self._gap_s)

    @property
    def is_breathing(self) -> bool:
        """Whether the player held their note on beyond its time, and has now let it go."""
        clock = self._clock
        if self.let_go_s is None or clock.awaited == len(self._onsets):
            return False
        late_s = self.let_go_s - clock.due_s(self._onsets[clock.awaited].moment)
        return late_s > min(max(_BREATH_SPREADS * clock.spread_s(clock.awaited), _LEAST_BREATH_S), _LONGEST_GAP_S)

    @property
    def _is_held(self) -> bool:
        return self.let_go_s is None and self.held_s > -math.inf

    def going_on_s(self, index: int, next_strike: float) -> GoingOn:
        """From an onset that has not been heard. `next_strike` is the moment of the first strike after it."""
        clock, onset, first = self._clock, self._onsets[index], self._onsets[self._clock.awaited]
        most_s = _CARRYING_ON_S if self.lead is Lead.FOLLOW else _CARRYING_ON_BARS * first.bar_s * clock.ratio
        if clock.must_be_heard(index) or clock.span_s(first.moment, onset.moment) > most_s:
            return _NEVER
        due_s, spread_s = clock.due_s(onset.moment), clock.spread_s(index)
        if self._is_in_doubt:
            return self._going_on_late(index, next_strike)
        if self.lead is not Lead.FOLLOW:
            return GoingOn(due_s + (_STEADY_PATIENCE_S if self.lead is Lead.STEADY else 0.0), is_in_time=True)
        if index == clock.awaited and self.is_breathing and self.held_s > -math.inf:
            return _NEVER
        length_s = clock.span_s(self._onsets[max(index - 1, 0)].moment, onset.moment)
        pausing_share = min(self._pausing_share * length_s / _USUAL_PAUSED_NOTE_S, 0.5)
        if index == clock.awaited and Approach.LEGATO in onset.approach and self.let_go_s is not None:
            # The end of one note is the first sign of the next.
            error_s, both_s = self.let_go_s + self._gap_s - due_s, math.hypot(spread_s, self._gap_spread_s)
            if abs(error_s) < 2 * both_s:
                due_s, spread_s = due_s + error_s * (spread_s / both_s) ** 2, spread_s * self._gap_spread_s / both_s
                pausing_share *= _PAUSING_AFTER_GAP
        if self._is_held:  # so the next note is slurred, or else late
            slurring_share = (
                _USUAL_SLURRING_SHARE / 3 if Approach.SAME_PITCH in onset.approach else self._slurring_share
            )
            pausing_share /= pausing_share + (1 - pausing_share) * slurring_share
        lag_s = (self._hearing_s or 0.0) + self._latency_s
        best_s = patience_s(spread_s, lag_s, self._missing_share, pausing_share)
        if best_s < math.inf:
            return GoingOn(due_s + best_s, is_in_time=True)
        return self._going_on_late(index, next_strike)

    def _going_on_late(self, index: int, next_strike: float) -> GoingOn:
        clock = self._clock
        due_s, spread_s = clock.due_s(self._onsets[index].moment), clock.spread_s(index)
        if self._is_held or next_strike >= (
            self._onsets[index + 1].moment if index + 1 < len(self._onsets) else math.inf
        ):
            return _NEVER
        longest_s = min(max(_PATIENCE_S, _PATIENT_SPREADS * spread_s), _MOST_PATIENCE_S)
        return GoingOn(max(due_s + longest_s, clock.due_s(int(next_strike))), is_in_time=False)

    def breaking_off_s(self) -> float:
        """When to fall silent, if the player has left most of a long note unplayed."""
        clock = self._clock
        if self.let_go_s is None or not clock.awaited:
            return math.inf
        onset = self._onsets[clock.awaited - 1]
        bar_s, played_s = onset.bar_s * clock.ratio, self.let_go_s - clock.due_s(onset.moment)
        is_broken_off = clock.due_s(onset.end_moment) - self.let_go_s > max(bar_s, played_s)
        if is_broken_off and onset.is_sustained and not onset.is_ornamented:
            return self.let_go_s + _GIVING_UP_BARS * bar_s
        return math.inf

    def giving_up_s(self) -> float:
        """When to fall silent, if the awaited onset has not come."""
        clock, onset = self._clock, self._onsets[self._clock.awaited]
        wait_s = _LONGEST_PAUSE_S if Approach.PAUSE in onset.approach else _GIVING_UP_BARS * onset.bar_s * clock.ratio
        return max(clock.due_s(onset.moment) + wait_s, self.held_s + _HOLDING_LASTS_S)
