"""Cuts a route into runs: stretches of a take that go through the music without starting again."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from leggio.arrays import Floats
from leggio.performance.lanes import LONGEST_STEP, Lanes
from leggio.performance.route import ELSEWHERE, Route
from leggio.score.repeats import bar_order

_LONGEST_SLIP_BARS = 2  # a player who leaves out more has gone on to another passage
_STOP_S = 8.0  # a silence so much longer than the music asks for ends a run
_STOP_AT_REPEAT_S = 3.0


@dataclass(slots=True)
class Run:
    bars: list[int]  # printed, in the order played
    keys: list[int] = field(default_factory=list)  # those that the route places
    quarters: list[float] = field(default_factory=list)  # the played position of each
    last_bar_quarter: float = 0.0


def cut_into_runs(lanes: Lanes, route: Route, starts_s: Floats) -> list[Run]:
    runs: list[Run] = []
    allowed = Counter(pairwise(bar_order(lanes.score.bars)))
    taken = Counter[tuple[int, int]]()
    before, has_broken = ELSEWHERE, False
    for key, place in enumerate(route.places.tolist()):
        has_broken |= place == ELSEWHERE or bool(route.is_break[key])
        if place == ELSEWHERE:
            continue
        bar = int(lanes.bar[place])
        offset = float(lanes.quarter[place] - lanes.bar_starts[bar])
        onward = _bars_between(lanes, before, place, has_broken) if runs else None
        if onward is not None and place != before:
            run = runs[-1]
            steps = list(pairwise([run.bars[-1], *onward]))
            taken.update(steps)
            quarter = run.last_bar_quarter + sum(lanes.score.bars[a].quarters for a, _ in steps) + offset
            returns = [step for step in steps if step[1] <= step[0]]
            silence_s = starts_s[key] - starts_s[key - 1]
            is_stop = silence_s > _STOP_AT_REPEAT_S and silence_s - 2 * _expected_s(run, quarter, starts_s) > (
                _STOP_AT_REPEAT_S if returns else _STOP_S
            )
            if is_stop or any(taken[step] > allowed[step] for step in returns):
                onward = None
            else:
                run.bars += onward
                run.last_bar_quarter = quarter - offset
        if onward is None:
            runs.append(Run([bar]))
            taken.clear()
        runs[-1].keys.append(key)
        runs[-1].quarters.append(runs[-1].last_bar_quarter + offset)
        before, has_broken = place, False
    return runs


def _bars_between(lanes: Lanes, before: int, place: int, has_broken: bool) -> list[int] | None:
    """The bars entered on the way from one place to the other, or None if the music does not lead there."""
    from_bar, to_bar = int(lanes.bar[before]), int(lanes.bar[place])
    if has_broken:
        is_onward = lanes.quarter[place] > lanes.quarter[before] and to_bar - from_bar <= _LONGEST_SLIP_BARS
        if is_onward:
            return list(range(from_bar + 1, to_bar + 1))
    ways = [
        [*range(from_bar + 1, a + 1), *range(b, to_bar + 1)]
        for a, b in (lanes.written_jumps if place != before and (to_bar != from_bar or place < before) else ())
        if a >= from_bar and b <= to_bar and _is_jump_step(lanes, before, place)
    ]
    if not has_broken and 0 <= place - before <= LONGEST_STEP:
        ways.append(list(range(from_bar + 1, to_bar + 1)))
    return min(ways, key=len, default=None)


def _is_jump_step(lanes: Lanes, before: int, place: int) -> bool:
    return bool(np.any((lanes.jump_from == before) & (lanes.jump_to == place)))


def _expected_s(run: Run, quarter: float, starts_s: Floats) -> float:
    """How long it should take to reach `quarter`, at the tempo of the run's last keys."""
    back = max(len(run.keys) - 30, 0)
    quarters = run.quarters[-1] - run.quarters[back]
    quarter_s = (starts_s[run.keys[-1]] - starts_s[run.keys[back]]) / quarters if quarters > 0 else 1.0
    return float((quarter - run.quarters[-1]) * quarter_s)
