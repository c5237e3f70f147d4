"""Finds a sequence's steps by their bar and their pass."""

from bisect import bisect_right
from collections import Counter, defaultdict

from leggio.follow.sequence import EventSequence
from leggio.score.order import Step


class Passes:
    def __init__(self, sequence: EventSequence) -> None:
        self._sequence = sequence
        self._runs: dict[int | None, list[range]] = defaultdict(list)
        for step in range(len(sequence)):
            here, before = sequence[step], sequence[step - 1]
            goes_on = step and before.bar == here.bar and (before.quarter or 0) < (here.quarter or 0)
            runs = self._runs[here.bar]
            runs.append(range(runs.pop().start if goes_on else step, step + 1))
        # A sequence begins at its first note, so it may lack the first passes through a bar of rests.
        self._lacking = {bar: count - len(self._runs[bar]) for bar, count in Counter(sequence.bars).items()}

    def number_at(self, step: Step) -> int:
        bar = self._sequence[step].bar
        return self._lacking.get(bar or 0, 0) + bisect_right(self._runs[bar], int(step), key=lambda run: run.start)

    def step_at(self, bar: int, pass_number: int, quarter: float) -> Step | None:
        """The last step at or before that printed position. None if the bar has no step."""
        runs, index = self._runs[bar], pass_number - 1 - self._lacking.get(bar, 0)
        if not runs or index < 0:
            return None
        run = runs[min(index, len(runs) - 1)]
        reached = bisect_right(run, quarter + 1e-4, key=lambda step: self._sequence[step].quarter or 0)
        return Step(max(run.start + reached - 1, 0))
