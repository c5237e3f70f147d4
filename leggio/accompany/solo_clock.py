"""When each moment of an arrangement will come, reckoned from the player's last onset."""

import math

import numpy as np

from leggio.accompany.arrangement import Approach, Arrangement
from leggio.accompany.manner import Lead, Manner
from leggio.accompany.tempo_filter import TempoFilter
from leggio.accompany.tempo_shape import TempoShape
from leggio.expression.shaping import Shaping

_BREAKS = Approach.PAUSE | Approach.NEW_TEMPO  # the time before these says nothing of the tempo after
_NEW_TEMPO_SPREAD = 0.12
_LONGEST_STRIDE = 3  # onsets, over which the tempo is still measured
_MOST_EVEN_STRETCH = 1.4  # what a note takes beyond this is a pause at its end
_REMEMBERED_SHARE, _MOST_REMEMBERED = 0.3, 1.2  # of a stretch that was just heard, for the next that reads alike
_STEADY_PHASE_GAIN = 0.4
_ASTRAY_S = 0.45  # from the beat, at which even a strict accompanist goes to the player


class SoloClock:
    def __init__(self, arrangement: Arrangement, shape: TempoShape, manner: Manner, shaping: Shaping) -> None:
        self._arrangement, self._onsets, self._shape = arrangement, arrangement.onsets, shape
        self._remembered: dict[int, float] = {}  # by likeness
        self._filter = TempoFilter(shape.tempo if manner.speed is None else -math.log(manner.speed))
        self._manner = manner
        self.adopt(manner, shaping)
        self.start_at(0, 0, 0.0)

    def adopt(self, manner: Manner, shaping: Shaping) -> None:
        if manner.speed is not None and manner.speed != self._manner.speed:
            self._filter = TempoFilter(-math.log(manner.speed))
        self._manner, source_s = manner, self._arrangement.source_s
        steps_s, shaped_s = np.diff(source_s, prepend=0), np.diff(shaping.warp.at_each(source_s), prepend=0)
        stretches = np.divide(shaped_s, steps_s, out=np.ones_like(steps_s), where=steps_s > 0)
        self._written_s = np.cumsum(self._arrangement.lengths_s * (1 if manner.lead is Lead.STRICT else stretches))

    def start_at(self, moment: int, awaited: int, time_s: float) -> None:
        """`awaited` is the player's next onset."""
        self.moment, self.awaited, self.time_s = moment, awaited, time_s
        self._heard_s: float | None = None  # of the onset at that moment

    def join(self, index: int, onset_s: float) -> None:
        self._filter.resume()
        self.correct(index, onset_s)

    def correct(self, index: int, onset_s: float) -> None:
        self.start_at(self._onsets[index].moment, index + 1, onset_s)
        self._heard_s = onset_s

    def hear(self, index: int, onset_s: float) -> float:
        """The player has come to the awaited onset or a later one. Return how many standard deviations late."""
        onset, lead = self._onsets[index], self._manner.lead
        due_s, written_s, surprise = self.due_s(onset.moment), self._shaped_s(onset.moment), 0.0
        gain = {Lead.FOLLOW: self._filter.phase_gain(written_s), Lead.STEADY: _STEADY_PHASE_GAIN, Lead.STRICT: 0.0}[
            lead
        ]
        is_measured = self._heard_s is not None and onset_s > self._heard_s and index - self.awaited < _LONGEST_STRIDE
        if onset.approach & _BREAKS:
            self._filter.resume(_NEW_TEMPO_SPREAD)
        elif self._heard_s is not None and is_measured and Approach.LONG_REST not in onset.approach:
            played_s = onset_s - self._heard_s
            surprise = self._filter.hear(written_s, played_s)
            if index == self.awaited and lead is Lead.FOLLOW:
                self._remember(onset.likeness, math.log(played_s / written_s) - self._filter.base)
        is_astray = abs(onset_s - due_s) > _ASTRAY_S or (lead is Lead.FOLLOW and abs(surprise) > 2)
        if is_astray or self.must_be_heard(index):
            gain = 1.0
        self.correct(index, onset_s)
        self.time_s = due_s + gain * (onset_s - due_s)
        return surprise

    def must_be_heard(self, index: int) -> bool:
        """Whether the accompanist waits for that onset, however long."""
        approach = self._onsets[index].approach
        if self._manner.lead is Lead.STRICT:
            return Approach.PAUSE in approach or not index
        return (
            bool(approach & (_BREAKS | Approach.LONG_REST | Approach.FORK)) or self._stretch(index) > _MOST_EVEN_STRETCH
        )

    def due_s(self, moment: int) -> float:
        return self.time_s + self._shaped_s(moment) * self.ratio

    def spread_s(self, index: int) -> float:
        onset = self._onsets[index]
        spread_s = self._filter.spread_s(self._shaped_s(onset.moment))
        return 2 * spread_s if Approach.BEND in onset.approach else spread_s

    def span_s(self, first: int, last: int) -> float:
        """From one moment to another, at the present tempo."""
        return float(self._written_s[last] - self._written_s[first]) * self.ratio

    def place(self, time_s: float) -> float:
        """In moments, if the player keeps the tempo."""
        written_s = self._written_s.item(self.moment) + (time_s - self.time_s) / self.ratio
        after = min(max(int(self._written_s.searchsorted(written_s)), 1), len(self._written_s) - 1)
        from_s, to_s = self._written_s[after - 1 : after + 1].tolist()
        return float(after - 1 + min(max((written_s - from_s) / (to_s - from_s), 0), 1))

    @property
    def ratio(self) -> float:
        """Played length over written length."""
        if self._manner.lead is Lead.STRICT:
            return 1 / self._manner.speed if self._manner.speed else math.exp(self._shape.tempo)
        return self._filter.ratio if self._manner.lead is Lead.FOLLOW else math.exp(self._filter.base)

    def _shaped_s(self, moment: int) -> float:
        """From the last onset to there, with the time that this player is known to take."""
        total_s, reached, index = 0.0, self.moment, self.awaited
        while reached < moment:
            onset = self._onsets[index].moment if index < len(self._onsets) else math.inf
            stretch = self._stretch(index) if index < len(self._onsets) else 1.0
            until = int(min(onset, moment))
            length_s = self._written_s.item(until) - self._written_s.item(reached)
            total_s += length_s * (stretch if until == onset else min(stretch, _MOST_EVEN_STRETCH))
            reached, index = until, index + 1
        return total_s if moment >= self.moment else self._written_s.item(moment) - self._written_s.item(self.moment)

    def _stretch(self, index: int) -> float:
        """Of the time that leads up to that onset."""
        if self._manner.lead is not Lead.FOLLOW or not index:
            return 1.0
        before, onset = self._onsets[index - 1], self._onsets[index]
        learnt = self._shape.stretches.get((before.event, onset.event), 0.0)
        return math.exp(learnt + self._remembered.get(onset.likeness, 0.0))

    def _remember(self, likeness: int, excess: float) -> None:
        if abs(excess) < _MOST_REMEMBERED:
            self._remembered[likeness] = self._remembered.get(likeness, 0.0) + _REMEMBERED_SHARE * excess
