"""Cuts a path into runs: stretches of a take that go through the music without starting again."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from leggio.align.notes.state_space import LONGEST_STEP, Hand, StateSpace
from leggio.align.notes.viterbi import ELSEWHERE, StatePath
from leggio.base.arrays import Floats
from leggio.score.repeats import bar_order

_LONGEST_SLIP_BARS = 2  # a player who leaves out more has gone on to another passage
_STOP_S = 8.0  # a silence so much longer than the music asks for ends a run
_STOP_AT_REPEAT_S = 3.0
_TEMPO_KEYS = 30


@dataclass(slots=True)
class PathRun:
    bars: list[int]  # printed, in the order played
    keys: list[int] = field(default_factory=list)  # those that the path places
    quarters: list[float] = field(default_factory=list)  # the played position of each
    hands: list[Hand | None] = field(default_factory=list)  # for each, the one that plays alone


def cut_into_runs(states: StateSpace, path: StatePath, starts_s: Floats) -> list[PathRun]:
    cutter, has_broken = _Cutter(states, starts_s), False
    for key, (place, is_break) in enumerate(zip(path.places.tolist(), path.is_break.tolist(), strict=True)):
        if place != ELSEWHERE:
            cutter.add(key, place, has_broken or is_break)
        has_broken = place == ELSEWHERE
    return cutter.runs


class _Cutter:
    def __init__(self, states: StateSpace, starts_s: Floats) -> None:
        self.runs: list[PathRun] = []
        self._states, self._starts_s = states, starts_s
        self._written = Counter(pairwise(bar_order(states.score.bars)))
        self._returns = Counter[tuple[int, int]]()  # those that the last run has made
        self._place, self._bar_quarter = ELSEWHERE, 0.0

    def add(self, key: int, place: int, has_broken: bool) -> None:
        states, bar = self._states, self._states.bar.item(place)
        offset = states.quarter.item(place) - states.bar_starts.item(bar)
        bars = self._bars_entered(place, has_broken) if self.runs else None
        if bars is None or not self._go_on(bars, offset, key, has_broken):
            self.runs.append(PathRun([bar]))
            self._returns.clear()
            self._bar_quarter = 0.0
        run, self._place = self.runs[-1], place
        run.keys.append(key)
        run.quarters.append(self._bar_quarter + offset)
        run.hands.append(states.hands[states.chain.item(place)])

    def _bars_entered(self, place: int, has_broken: bool) -> list[int] | None:
        """On the way from the last place to this one; None if the music does not lead there."""
        states, before = self._states, self._place
        from_bar, to_bar = states.bar.item(before), states.bar.item(place)
        straight = list(range(from_bar + 1, to_bar + 1))
        if has_broken:
            closes_bar = before + 1 == len(states) or states.opens_bar[before + 1]
            if (from_bar, to_bar) in states.written_jumps and closes_bar and states.opens_bar[place]:
                return [to_bar]
            return straight if states.quarter[place] > states.quarter[before] else None
        ways = [straight] if 0 <= place - before <= LONGEST_STEP else []
        if (not ways or len(straight) > 1) and np.any((states.jump_from == before) & (states.jump_to == place)):
            jumps = sorted((a, b) for a, b in states.written_jumps if a >= from_bar and b <= to_bar)
            ways += [[*range(from_bar + 1, a + 1), *range(b, to_bar + 1)] for a, b in jumps]
        return min(ways, key=len, default=None)

    def _go_on(self, bars: list[int], offset: float, key: int, has_broken: bool) -> bool:
        """Extend the last run by `bars`, unless the time or the repeats say that the player began anew."""
        run = self.runs[-1]
        steps = list(pairwise([run.bars[-1], *bars]))
        bar_quarter = self._bar_quarter + sum(self._states.score.bars[bar].quarters for bar, _ in steps)
        returns = [step for step in steps if step[1] <= step[0]]
        if any(self._returns[step] >= self._written[step] for step in returns):
            return False
        elapsed_s = self._starts_s.item(key) - self._starts_s.item(run.keys[-1])
        if elapsed_s > _STOP_AT_REPEAT_S or has_broken:
            expected_s = (bar_quarter + offset - run.quarters[-1]) * self._quarter_s(run)
            if elapsed_s - 2 * expected_s > (_STOP_AT_REPEAT_S if returns else _STOP_S):
                return False
            has_played_through = key > run.keys[-1] + len(bars) and elapsed_s > expected_s / 3
            if has_broken and len(bars) > _LONGEST_SLIP_BARS and not has_played_through:
                return False
        run.bars += bars
        self._returns.update(returns)
        self._bar_quarter = bar_quarter
        return True

    def _quarter_s(self, run: PathRun) -> float:
        back = max(len(run.keys) - _TEMPO_KEYS, 0)
        quarters = run.quarters[-1] - run.quarters[back]
        return float(self._starts_s[run.keys[-1]] - self._starts_s[run.keys[back]]) / quarters if quarters > 0 else 1.0
