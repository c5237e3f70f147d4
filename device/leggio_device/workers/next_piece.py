"""Hears the next piece of a set begin, by following it from its top beside the piece that has ended.

Any music moves a follower a little. What counts is a run from the top, step by step, in which it is confident while the
old piece's follower is not.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

from leggio.audio.activity import Activity
from leggio.base.arrays import Samples
from leggio.follow.score_follower import ScoreFollower
from leggio.follow.sequence import Estimate
from leggio.score.order import Step
from leggio_device.messages.commands import NextPiece
from leggio_device.messages.events import NextPieceHeard

_CHORD_STEPS, _NOTE_STEPS = 3, 6  # that are judged together. Also the longest move that is no jump.
_STEPS_BACK = 2
_LEAST_JUDGED_S = 3.5
_LEAST_CONFIDENCE, _PROMISING_CONFIDENCE = 0.87, 0.7
_LEAST_NOTE_SOUND_CONFIDENCE = 0.95  # the listener for notes is surer, also of what only resembles the piece
_LEAD, _LEAD_IF_BOTH_MOVE = 0.3, 0.55  # in confidence, over the old piece
_PAUSE_S, _LONGEST_REST_S = 1.5, 8.0
_BEFORE_START_S = 2.0  # with which its take begins, since music is recognised late
_LATENESS_S = 0.3  # of an estimate, at most


@dataclass(slots=True)
class _StepHeard:
    estimate: Estimate  # as it was reached
    sample_count: int = 0
    confidence_sum: float = 0.0
    old_confidence_sum: float = 0.0
    old_move_count: int = 0


class _Means(NamedTuple):
    confidence: float
    old_confidence: float


def _means(steps: list[_StepHeard]) -> _Means:
    count = max(sum(step.sample_count for step in steps), 1)
    return _Means(sum(s.confidence_sum for s in steps) / count, sum(s.old_confidence_sum for s in steps) / count)


class NextPieceListener:
    def __init__(self, piece: NextPiece, method: str, time_s: float) -> None:
        self.piece, self._follower = piece, ScoreFollower(piece.sequence, method)
        self._stride = _CHORD_STEPS if piece.sequence.part.by_chords else _NOTE_STEPS
        self._method, self._is_fresh = method, True
        self._activity: Activity | None = None
        self._sample_rate_hz, self._key_s = 0.0, -math.inf
        self._sounded_s, self._old_step = time_s, Step(0)
        self._restart(time_s)

    def hand_over(self) -> ScoreFollower:
        """For when its piece has opened. Unless that was by ear, the follower starts afresh."""
        if not self._is_heard:
            self._restart(self._sounded_s)
        return self._follower

    def hear_audio(
        self, samples: Samples, sample_rate_hz: float, end_s: float, old: ScoreFollower
    ) -> NextPieceHeard | None:
        if not self._activity or sample_rate_hz != self._sample_rate_hz:
            self._activity, self._sample_rate_hz = Activity(sample_rate_hz), sample_rate_hz
        self._activity.hear(samples)
        if self._activity.goes_on:
            self._note_sound(end_s, is_first=self._is_fresh)
            self._is_fresh = False
        elif end_s - self._sounded_s > _PAUSE_S and not self._is_fresh and not self._may_rest(end_s):
            if not self.piece.sequence.part.by_chords:  # a listener for notes adapts to what it has heard
                self._follower = ScoreFollower(self.piece.sequence, self._method)
            self._is_fresh = True
            self._restart(end_s)  # now, so that it hears the very beginning
        if not self._is_lost:
            self._follower.a4_hz = old.a4_hz
            self._follower.hear_audio(samples, sample_rate_hz, end_s)
        return self._judge(end_s, old)

    def hear_key(self, pitch: int, time_s: float, old: ScoreFollower) -> NextPieceHeard | None:
        if time_s - self._sounded_s > _PAUSE_S and not self._may_rest(time_s):
            self._restart(time_s)
        self._note_sound(time_s)
        self._key_s = time_s
        if not self._is_lost:
            self._follower.hear_key(pitch, time_s)
        return self._judge(time_s, old)

    def _restart(self, time_s: float) -> None:
        for move_count in (self.piece.move_count - 1, self.piece.move_count):  # a changed count starts it again
            self._follower.note_place(Step(0), move_count)
        self._run = [_StepHeard(self._follower.estimate(time_s))]
        self._is_lost = self._is_heard = False
        self._start_s: float | None = None

    def _may_rest(self, time_s: float) -> bool:
        """Whether a silence is likely to be a rest or a long chord of the new piece."""
        return time_s - self._sounded_s < _LONGEST_REST_S and self._is_promising

    @property
    def _is_promising(self) -> bool:
        return not self._is_lost and _means(self._run[-self._stride :]).confidence > _PROMISING_CONFIDENCE

    def _note_sound(self, time_s: float, *, is_first: bool = False) -> None:
        """In fast music the follower may have moved before the first sound is known to be music."""
        pause_s, self._sounded_s = time_s - self._sounded_s, time_s
        is_waiting = len(self._run) == 1 and (self._start_s is None or pause_s > _LONGEST_REST_S / 2)
        if pause_s > _PAUSE_S and (is_first or is_waiting):
            self._start_s = time_s - min(_BEFORE_START_S, pause_s / 2)

    def _judge(self, time_s: float, old: ScoreFollower) -> NextPieceHeard | None:
        before, self._old_step = self._old_step, (old_estimate := old.estimate(time_s)).step
        if before != self._old_step == len(old.sequence) - 1 and not self._is_promising:
            self._restart(time_s)  # the next piece may follow without a pause
        if self._is_lost:
            return None
        estimate, news = self._follower.estimate(time_s, has_moved=True), None
        distance = estimate.step - self._run[-1].estimate.step
        if not -_STEPS_BACK <= distance <= self._stride:
            self._is_lost = estimate.step > self._stride
            self._run = [_StepHeard(estimate)]
        elif distance > 0:
            is_heard = self._is_convincing(time_s)
            self._run.append(_StepHeard(estimate))
            news = self._news() if is_heard else None
        latest = self._run[-1]
        latest.sample_count += 1
        latest.confidence_sum += estimate.confidence if estimate.is_sure else 0.0
        latest.old_confidence_sum += old_estimate.confidence if old_estimate.is_sure else 0.0
        if 0 < self._old_step - before <= self._stride:
            latest.old_move_count += 1
        return news

    def _is_convincing(self, time_s: float) -> bool:
        """The first step is left out, since the follower waits there whatever is played."""
        firsts = range(len(self._run) - self._stride, 0, -1)
        first = next((i for i in firsts if time_s - self._run[i].estimate.time_s >= _LEAST_JUDGED_S), None)
        if first is None:
            return False
        steps = self._run[first:]
        both_move = 2 * sum(step.old_move_count for step in steps) > len(steps)
        confidence, old_confidence = _means(steps)
        lead = _LEAD_IF_BOTH_MOVE if both_move else _LEAD
        is_note_sound = not self.piece.sequence.part.by_chords and time_s - self._key_s > _LONGEST_REST_S
        least = _LEAST_NOTE_SOUND_CONFIDENCE if is_note_sound else _LEAST_CONFIDENCE
        return confidence > least and confidence - old_confidence > lead

    def _news(self) -> NextPieceHeard:
        self._is_heard, sequence, estimates = True, self.piece.sequence, [step.estimate for step in self._run[1:]]
        if self._start_s is not None:
            return NextPieceHeard(sequence, self._start_s, estimates)
        first, last = estimates[0], estimates[-1]  # without a pause, their tempo tells when it began
        before_s, between_s = sum(sequence.lengths_s[: first.step]), sum(sequence.lengths_s[first.step : last.step])
        played_s = before_s * (last.time_s - first.time_s) / between_s if between_s else 0.0
        return NextPieceHeard(sequence, first.time_s - played_s - _LATENESS_S, estimates)
