"""The cheapest path of a take through the score: a place for every key, by Viterbi's algorithm.

From one key to the next the player stays in a chord, steps on, takes a written jump, breaks off and starts
anywhere, or plays something that is not in the score. Costs are in nats.
"""

from typing import NamedTuple

import numpy as np

from leggio.align.notes.pruning import ActiveStates, Pruner
from leggio.align.notes.state_space import NEVER, StateSpace
from leggio.base.arrays import Floats, Ints
from leggio.base.progress import Progress

ELSEWHERE = -1  # the place of a key that belongs to no passage of the score
_ELSEWHERE_NOTE = 3.0
_LEAVING = 5.0
# By the time since the key before: how often both are of one chord, and what it costs to start anew.
_GAPS_S = (0.0, 0.03, 0.06, 0.12, 0.25, 0.6, 2.0, 4.0)
_SAME_CHORD_SHARE = (0.95, 0.85, 0.45, 0.12, 0.04, 0.02, 0.02, 0.02)
_BREAK_COST = (26.0, 26.0, 24.0, 22.0, 18.0, 12.0, 8.0, 6.5)
_SILENCE_S = 0.6
_DOUBLED_S = 0.02  # a pitch that comes again sooner is another voice's, not the next note
_RETURNING = 14.0  # the most that it costs to come back from elsewhere
_FINISHING = 3.0  # saved by stopping at the end of the piece
_ROUNDING = 0.01
_BLOCK_KEYS = 256
_UNDECIDED_BLOCKS = 4  # how long a choice between passages that are alike stays open


class StatePath(NamedTuple):
    places: Ints
    is_break: Ints  # 1 where the key does not follow from the one before


class _Keys(NamedTuple):
    pitch: list[int]
    stay_cost: list[float]
    step_cost: list[float]
    break_cost: list[float]
    follows_silence: list[bool]


class _Frontier(NamedTuple):
    """The costs after a key."""

    places: Ints
    costs: Floats
    elsewhere_cost: float
    left_bar: int  # where the score was left for elsewhere


def best_path(states: StateSpace, pitches: Ints, starts_s: Floats, progress: Progress) -> StatePath:
    """`progress` is told the share of the keys that is done."""
    gaps_s = np.diff(starts_s, prepend=-np.inf)
    same_chord = np.interp(gaps_s, _GAPS_S, _SAME_CHORD_SHARE)
    is_restruck = (np.diff(pitches, prepend=-1) == 0) & (gaps_s > _DOUBLED_S)
    same_chord[is_restruck] = _SAME_CHORD_SHARE[-1]
    keys = _Keys(
        pitches.tolist(),
        (-np.log(same_chord)).tolist(),
        (-np.log1p(-same_chord)).tolist(),
        np.interp(gaps_s, _GAPS_S, _BREAK_COST).tolist(),
        (gaps_s > _SILENCE_S).tolist(),
    )
    path = StatePath(np.full(len(pitches), ELSEWHERE), np.zeros(len(pitches), dtype=int))
    pruner, frontier = Pruner(states), _Frontier(np.zeros(1, dtype=int), np.full(1, NEVER), 0.0, 0)
    blocks: list[_Block] = []
    for first in range(0, len(pitches), _BLOCK_KEYS):
        span = range(first, min(first + _BLOCK_KEYS, len(pitches)))
        active = pruner.around(frontier.places[np.argsort(frontier.costs)], pitches[first : span.stop])
        blocks.append(_Block(active, keys, span, frontier))
        frontier = blocks[-1].frontier()
        if len(blocks) == 2 * _UNDECIDED_BLOCKS or span.stop == len(pitches):
            place = blocks[-1].cheapest_end()
            for block in reversed(blocks):
                place = block.trace(place, path)
            del blocks[:-_UNDECIDED_BLOCKS]
        progress(span.stop / len(pitches))
    return path


class _Block:
    """The cost of reaching each of the active places with each of a few keys. Row 0 is before the first key."""

    def __init__(self, active: ActiveStates, keys: _Keys, span: range, frontier: _Frontier) -> None:
        self._active, self._keys, self._span = active, keys, span
        self._costs = np.empty((len(span) + 1, len(active.places)), dtype=np.float32)
        _, here, there = np.intersect1d(active.places, frontier.places, assume_unique=True, return_indices=True)
        self._costs[0] = NEVER
        self._costs[0, here] = frontier.costs[there]
        self._elsewhere = [frontier.elsewhere_cost]
        self._left_bar = frontier.left_bar
        self._exits: list[int] = []  # for each key, the best place from which to break off before it
        self._breaks: list[int] = []  # the same, or ELSEWHERE if that is cheaper
        self._leavings: list[bool] = []
        self._fill()

    def _exit(self, costs: Floats, is_silence: bool) -> tuple[int, float]:
        """The cheapest place at which to stop, and its cost. The end of the piece is the natural one."""
        best, ends = int(costs.argmin()), self._active.ends
        if is_silence and len(ends):
            end = int(ends[costs[ends].argmin()])
            if costs.item(end) - _FINISHING < costs.item(best):
                return end, costs.item(end) - _FINISHING
        return best, costs.item(best)

    def _fill(self) -> None:
        active, keys = self._active, self._keys
        for row, key in enumerate(self._span):
            costs, after, pitch = self._costs[row], self._costs[row + 1], keys.pitch[key]
            best, least = self._exit(costs, keys.follows_silence[key])
            elsewhere = self._elsewhere[-1]
            from_bar = self._left_bar if elsewhere < least else active.bar.item(best)
            self._exits.append(best)
            self._leavings.append(least + _LEAVING < elsewhere)
            if self._leavings[-1]:
                self._left_bar = from_bar
            self._elsewhere.append(min(elsewhere, least + _LEAVING) + _ELSEWHERE_NOTE)

            breaking = (
                min(least + keys.break_cost[key], elsewhere + min(keys.break_cost[key], _RETURNING)) if key else 0
            )
            self._breaks.append(best if key and breaking == least + keys.break_cost[key] else ELSEWHERE)
            np.add(active.landing_costs(from_bar), breaking - keys.step_cost[key], out=after)
            for length, step_costs in enumerate(active.step_costs, 1):
                np.minimum(after[length:], costs[:-length] + step_costs, out=after[length:])
            if len(active.jump_to):
                np.minimum.at(after, active.jump_to, costs[active.jump_from] + active.jump_cost)
            after += keys.step_cost[key]
            np.minimum(after, costs + keys.stay_cost[key], out=after)
            after += active.fit_cost[pitch]
            np.minimum(after, costs + active.added_cost[pitch], out=after)

    def frontier(self) -> _Frontier:
        least = min(float(self._costs[-1].min()), self._elsewhere[-1])
        return _Frontier(self._active.places, self._costs[-1] - least, self._elsewhere[-1] - least, self._left_bar)

    def cheapest_end(self) -> int:
        best, least = self._exit(self._costs[-1], is_silence=True)
        return int(self._active.places[best]) if least <= self._elsewhere[-1] else ELSEWHERE

    def trace(self, place: int, path: StatePath) -> int:
        """Write the path that ends at `place`, and return the place before it."""
        places = self._active.places
        at = place if place == ELSEWHERE else min(int(np.searchsorted(places, place)), len(places) - 1)
        for row, key in reversed(list(enumerate(self._span))):
            path.places[key] = at if at == ELSEWHERE else places[at]
            at, path.is_break[key] = self._source(row, key, at)
        return at if at == ELSEWHERE else int(places[at])

    def _source(self, row: int, key: int, at: int) -> tuple[int, bool]:
        """Worked out again for the one place that needs it, which is cheaper than keeping it for all."""
        if at == ELSEWHERE:
            return (self._exits[row] if self._leavings[row] else ELSEWHERE), False
        active, keys, costs = self._active, self._keys, self._costs[row]
        fit, added = active.fit_cost.item(keys.pitch[key], at), active.added_cost.item(keys.pitch[key], at)
        ways = [(costs.item(at) + min(keys.stay_cost[key] + fit, added), at)]
        stepping = keys.step_cost[key] + fit
        for length, step_costs in enumerate(active.step_costs[:at], 1):
            ways.append((costs.item(at - length) + step_costs.item(at - length) + stepping, at - length))
        reached = self._costs.item(row + 1, at) + _ROUNDING
        if min(ways)[0] > reached:
            for jump in np.flatnonzero(active.jump_to == at):
                source = active.jump_from.item(jump)
                ways.append((costs.item(source) + active.jump_cost.item(jump) + stepping, source))
        cost, source = min(ways)
        return (source, False) if cost <= reached else (self._breaks[row], True)
