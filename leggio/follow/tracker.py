"""Decides when the belief is firm enough to move the player's place."""

from leggio.follow.belief import REACH, Belief
from leggio.follow.evidence import Evidence
from leggio.follow.route import Route
from leggio.score.order import Step

_LEAST_HEARD = 1.5  # observations of music since the last stop, before anything moves
_ONWARD_PROBABILITY = 0.55
_JUMP_PROBABILITY = 0.85
_JUMP_HEARD = 1.5
_FAR_STEPS = 16  # a jump this long needs twice as much heard
# Passages that read alike share the probability for as long as they last, so patience runs out.
_PATIENCE_S = 4.0
_LEAST_PROBABILITY = 0.3
_UNSURE_AFTER_S = 1.0
_MOST_MISTAKES = 2  # in a row, that the place moves on through


class Tracker:
    def __init__(self, route: Route, usual_shifts: tuple[int, ...] = ()) -> None:
        self._belief = Belief(route, usual_shifts)
        self._time_s = 0.0
        self.move_to(Step(0))

    @property
    def is_sure(self) -> bool:
        return self._doubted_s < _UNSURE_AFTER_S

    def move_to(self, step: Step) -> None:
        self.step = step
        self._belief.reset(step)
        self._heard = self._jump_heard = self._doubted_s = 0.0
        self._confirmed = step - 1  # the last step that sounded as written

    def update(self, evidence: Evidence) -> None:
        elapsed_s, self._time_s = max(evidence.time_s - self._time_s, 0.0), evidence.time_s
        self._belief.update(evidence)
        if self._belief.stopped > 0.5:
            self._heard = self._jump_heard = self._doubted_s = 0.0
        elif evidence.music > 0.5:
            self._heard += evidence.weight
            if self._heard >= _LEAST_HEARD and not self._go_on():
                self._doubted_s += min(elapsed_s, _UNSURE_AFTER_S / 2)
                self._consider_jump(evidence.weight)

    def _go_on(self) -> bool:
        """False unless the player is here or just ahead."""
        ahead = self._belief.around(self.step)[REACH : REACH + 3]
        if sum(ahead) < 0.5:
            return False
        distance = 2 if ahead[2] > _ONWARD_PROBABILITY else int(sum(ahead[1:]) > _ONWARD_PROBABILITY)
        is_as_written = self._belief.mistaken < 0.5
        if not is_as_written and self.step + distance - self._confirmed > _MOST_MISTAKES:
            return False
        self._settle(self.step + distance, is_as_written=is_as_written)
        return True

    def _consider_jump(self, weight: float) -> None:
        likeliest = self._belief.likeliest_step
        around = self._belief.around(likeliest)
        peak = max(range(REACH - 1, REACH + 2), key=around.__getitem__)
        target = likeliest + peak - REACH
        impatience = min(self._doubted_s / _PATIENCE_S, 1.0)
        needed = _JUMP_PROBABILITY + impatience * (_LEAST_PROBABILITY - _JUMP_PROBABILITY)
        is_likely = sum(around[peak - 1 : peak + 2]) > needed and self._belief.mistaken < 0.3
        self._jump_heard = self._jump_heard + weight if is_likely else 0.0
        if self._jump_heard >= _JUMP_HEARD * (1 + min(abs(target - self.step) / _FAR_STEPS, 1.0)):
            self._settle(target, is_as_written=True)

    def _settle(self, step: int, *, is_as_written: bool) -> None:
        self.step = Step(step)
        self._jump_heard = self._doubted_s = 0.0
        self._belief.anchor_at(step)
        if is_as_written:
            self._confirmed = step
