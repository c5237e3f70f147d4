"""Where the player last began to play: after a silence, after a move by foot, or on breaking off to go back."""

import math

from leggio.follow.sequence import Estimate, EventSequence
from leggio.score.order import Step

_SILENCE_S = 2.0  # beyond the length of the step that was being played
_BREAK_S = 0.4  # likewise; it is a start only if the player then turns out to have gone back
_LEAST_MOVES = 2  # a stray note is no start
_SEARCH_S = 10.0  # after a start, within which a jump means that the follower has only just found it
_STRIDE_STEPS = 3


class StartFinder:
    def __init__(self, sequence: EventSequence, pass_steps: int | None = None) -> None:
        self.last = Step(0)
        self._sequence, self._pass_steps = sequence, pass_steps
        self._sounded_s = self._began_s = self._resumed_s = -math.inf
        self._is_placed = True  # nothing has been heard at the present step, so playing would begin with it
        self._candidate: Step | None = None
        self._move_count = _LEAST_MOVES
        self._before_turn = self._is_placed, self._sounded_s

    def begin_at(self, step: Step) -> None:
        """The player has asked for this very place."""
        self.last = step
        self.note_turn(is_onward=False)

    def note_turn(self, *, is_onward: bool) -> None:
        """Turning on while playing is no new start."""
        self._before_turn = self._is_placed, self._sounded_s
        self._is_placed, self._candidate, self._move_count = True, None, _LEAST_MOVES
        if not is_onward:
            self._sounded_s = -math.inf

    def note_undo(self) -> None:
        self._is_placed, self._sounded_s = self._before_turn[0], max(self._before_turn[1], self._sounded_s)

    def hear_sound(self, time_s: float, step: Step) -> None:
        quiet_s = time_s - self._sounded_s - (self._sequence.lengths_s[step] if step < len(self._sequence) else 0.0)
        if quiet_s > _BREAK_S:
            self._resumed_s = time_s
        if quiet_s > _SILENCE_S:
            self._began_s, self._candidate, self._move_count = time_s, None, 0
        self._sounded_s = max(time_s, self._sounded_s)

    def hear_move(self, before: Step, estimate: Estimate) -> None:
        self.hear_sound(estimate.time_s, before)
        distance, since_s = estimate.step - before, estimate.time_s - self._began_s
        if self._pass_steps:  # one pass of a loop is as good as another
            distance = (distance + _STRIDE_STEPS) % self._pass_steps - _STRIDE_STEPS
            distance = distance + self._pass_steps if distance < 0 < estimate.step - before else distance
        is_jump = abs(distance) > _STRIDE_STEPS
        if not self._move_count and not is_jump and distance > 0:
            self._candidate = self._start_of_bar(before if self._is_placed else before + 1)
        elif since_s < _SEARCH_S and (is_jump or distance < -1 or not self._move_count):
            self._candidate = self._traced_back(estimate, since_s)
        elif is_jump and self._has_gone_back(before, estimate):
            self._candidate, self._move_count = self._traced_back(estimate, estimate.time_s - self._resumed_s), 0
        self._is_placed, self._move_count = False, self._move_count + 1
        self._before_turn = False, self._sounded_s
        if self._candidate is not None and self._move_count >= _LEAST_MOVES:
            self.last, self._candidate = self._candidate, None

    def _has_gone_back(self, before: Step, estimate: Estimate) -> bool:
        """To an earlier place on the page, or else the follower has only changed its mind about a repeat."""
        order = self._sequence.order
        is_earlier = order[estimate.step] < order[before] - _STRIDE_STEPS
        return is_earlier and estimate.time_s - self._resumed_s < _SEARCH_S / 2

    def _traced_back(self, estimate: Estimate, played_s: float) -> Step:
        """The start of the bar or line that lies nearest to where playing began, so long before."""
        sequence, step, written_s = self._sequence, int(estimate.step), played_s * estimate.tempo_ratio
        nearest, least_s = self._start_of_bar(step), math.inf
        while step >= 0:
            if step == self._start_of_bar(step):
                if abs(written_s) >= least_s:
                    break
                nearest, least_s = Step(step), abs(written_s)
            step -= 1
            written_s -= sequence.lengths_s[step]
        return nearest

    def _start_of_bar(self, step: int) -> Step:
        """In a chart, of the line."""
        sequence, step = self._sequence, min(step, len(self._sequence) - 1)
        here = sequence[step]
        while step and (sequence[step - 1].bar, sequence[step - 1].line) == (here.bar, here.line):
            if sequence.order[step - 1] >= sequence.order[step]:
                break
            step -= 1
        return Step(step)
