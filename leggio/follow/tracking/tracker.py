"""Decides when the belief is firm enough to move the player's place."""

import math
from collections import deque
from typing import NamedTuple

from leggio.follow.tracking.beam_filter import REACH, BeamFilter
from leggio.follow.tracking.observation import Observation
from leggio.follow.tracking.timing import CHORD_PACE, NOTE_PACE, Pace
from leggio.follow.tracking.transitions import Move, TransitionModel
from leggio.score.order import Step

_SURELY_MUSIC = 0.7
_GAP_S = 0.3
_STEPS_BACK = 2
_CONFIRMING_STEPS = 3
_JUMP_PROBABILITY = 0.85
_FAR_STEPS = 16  # a jump this long needs twice as much heard
_MOST_CAUTION = 4.0
_FORESEEN_SHARE = 0.1  # a continuation this likely is no jump, however far it leads
# Passages that read alike share the probability for as long as they last, so patience runs out.
_PATIENCE_S = 4.0
_LEAST_PROBABILITY = 0.3
_UNSURE_AFTER_S = 1.0


class TrackerConfig(NamedTuple):
    """How cautious the tracker is with one kind of step. Amounts heard are in observations of music."""

    pace: Pace
    negligible: float  # the probability below which a hypothesis is dropped
    least_heard: float  # since the last gap, before anything moves
    jump_heard: float
    jump_steps: int  # played on from where a jump leads, before it shows
    stride: int  # the most steps that count as going on
    most_mistakes: int  # in a row, that the place moves on through


CHORDS = TrackerConfig(CHORD_PACE, 1e-8, least_heard=1.5, jump_heard=1.0, jump_steps=0, stride=2, most_mistakes=2)
MELODY = TrackerConfig(NOTE_PACE, 1e-8, least_heard=1.0, jump_heard=1.0, jump_steps=2, stride=3, most_mistakes=3)
KEYS = TrackerConfig(NOTE_PACE, 1e-6, least_heard=1.0, jump_heard=0.7, jump_steps=0, stride=REACH, most_mistakes=REACH)


class Tracker:
    def __init__(self, route: TransitionModel, temper: TrackerConfig) -> None:
        self._route, self._temper = route, temper
        self._belief = BeamFilter(route, temper.pace, temper.negligible)
        self._time_s = 0.0
        self.move_to(Step(0))

    @property
    def is_sure(self) -> bool:
        return self._doubted_s < _UNSURE_AFTER_S

    def move_to(self, step: Step) -> None:
        self.step = step
        self._settled: int = step  # behind `step` while a rest is being counted
        self._belief.reset(step)
        self._heard = self._jump_heard = self._doubted_s = 0.0
        self._jump_start: int = step
        self._passed: deque[int] = deque(maxlen=3)
        self._sounds_wrong = False
        self._wrong_run = self._right_run = 0  # steps in a row

    def update(self, evidence: Observation) -> None:
        elapsed_s, self._time_s = max(evidence.time_s - self._time_s, 0.0), evidence.time_s
        belief = self._belief
        belief.update(evidence)
        if belief.stopped > 0.5:
            self._heard = self._jump_heard = self._doubted_s = 0.0
            return
        is_music = evidence.music > _SURELY_MUSIC
        self._heard = 0.0 if belief.quiet_s > _GAP_S else self._heard + evidence.weight * is_music
        if is_music and self._heard >= self._temper.least_heard and not self._go_on():
            self._doubted_s += min(elapsed_s, _UNSURE_AFTER_S / 2)
            self._consider_jump(evidence.weight)
        if self._route.is_silent is not None and self._route.is_silent[belief.likeliest_step]:
            self._count_rest(belief.likeliest_step)

    def _go_on(self) -> bool:
        """False unless the player is here, a little ahead, or a step or two behind."""
        leader = self._belief.leader
        if leader is not None and 0 <= leader - self._settled <= self._temper.stride:
            distance, sounds_wrong = leader - self._settled, False
        else:
            around = self._belief.around(self._settled)[REACH - _STEPS_BACK : REACH + self._temper.stride + 1]
            behind, here, ahead = around[:_STEPS_BACK], around[_STEPS_BACK], around[_STEPS_BACK + 1 :]
            if sum(around) < 0.5:
                return False
            distance, sounds_wrong = 0, self._belief.mistaken > 0.5
            if sum(ahead) > here + sum(behind):
                distance = 1 + ahead.index(max(ahead))
            elif max(behind) > 0.5 and here < 0.1:
                distance = behind.index(max(behind)) - _STEPS_BACK
        if distance > 0:
            # A step that has only just begun cannot yet sound wrong, so each is judged as it ends.
            if self._sounds_wrong and self._wrong_run + 1 > self._temper.most_mistakes:
                return False
            self._wrong_run = (self._wrong_run + 1) * self._sounds_wrong
            self._right_run = (self._right_run + 1) * (not self._sounds_wrong)
        self._sounds_wrong = sounds_wrong
        self._settle(self._settled + distance)
        return True

    def _consider_jump(self, weight: float) -> None:
        likeliest = self._belief.likeliest_step
        around = self._belief.around(likeliest)
        peak = max(range(REACH - 1, REACH + 2), key=around.__getitem__)
        target, probability = likeliest + peak - REACH, sum(around[peak - 1 : peak + 2])
        impatience = min(self._doubted_s / _PATIENCE_S, 1.0)
        needed = _JUMP_PROBABILITY + impatience * (_LEAST_PROBABILITY - _JUMP_PROBABILITY)
        is_clear = self._belief.mistaken < 0.3
        if not self._jump_heard or not 0 <= target - self._jump_start <= 2 * REACH:
            self._jump_start, self._jump_heard = target, 0.0
        self._jump_heard = self._jump_heard + weight if probability > needed and is_clear else 0.0
        is_foreseen = probability > 0.5 and is_clear and not self._wrong_run and self._is_other_branch(target)
        distance = min(math.sqrt(abs(target - self._settled) / _FAR_STEPS), _MOST_CAUTION)
        is_heard = self._jump_heard > self._temper.jump_heard * (1 + distance + bool(self._wrong_run))
        if is_foreseen or (is_heard and target - self._jump_start >= self._temper.jump_steps):
            self._sounds_wrong, self._wrong_run = False, 0
            self._right_run += is_foreseen
            self._settle(target)

    def _count_rest(self, rest: int) -> None:
        if rest != self._settled and self._is_foreseen(rest) and self._belief.around(rest)[REACH] > 0.5:
            self._settle(rest)
        if rest == self._settled and self._belief.around(rest)[REACH] > 0.5:
            self.step = Step(max(self._route.step_within(rest, self._belief.written_age_s), self.step))

    def _is_foreseen(self, step: int) -> bool:
        steps, shares = self._route.continuations(self._settled, Move.PLAYING_ON, self._belief.variant)
        return bool(shares @ (steps == step) > _FORESEEN_SHARE)

    def _is_other_branch(self, step: int) -> bool:
        """Whether the score leads there from here, or from a fork just passed whose branches began alike."""
        for fork in self._passed:
            steps, shares = self._route.continuations(fork, Move.PLAYING_ON, self._belief.variant)
            branches = steps[1:][shares[1:] > _FORESEEN_SHARE].tolist()
            if any(0 <= step - branch <= self._temper.stride for branch in branches):
                return True
        return self._is_foreseen(step)

    def _settle(self, step: int) -> None:
        if step != self._settled:
            self._passed.append(self._settled)
            self._settled = self.step = Step(step)
        self._jump_heard = self._doubted_s = 0.0
        self._belief.anchor_at(step, is_confirmed=self._right_run >= _CONFIRMING_STEPS)
