"""The cheapest route of a take through the score: a place for every key, by Viterbi's algorithm.

From one key to the next the player stays in a chord, steps on, takes a written jump, breaks off and starts
anywhere, or plays something that is not in the score. Costs are in nats.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from leggio.arrays import Floats, Ints
from leggio.performance.lanes import LONGEST_STEP, NEVER, Lanes

ELSEWHERE = -1  # the place of a key that belongs to no passage of the score
_ELSEWHERE_NOTE = 3.0
_LEAVING = 5.0
_GAPS_S = (0.0, 0.03, 0.06, 0.12, 0.25, 0.6, 2.0)
_SAME_CHORD_SHARE = (0.95, 0.85, 0.45, 0.12, 0.04, 0.02, 0.02)
_BREAK_COST = (26.0, 26.0, 24.0, 22.0, 18.0, 12.0, 8.0)
_INSIDE_BAR = 1.5
_ONE_HAND = 2.0
_FORWARD = 1.0
_BLOCK_KEYS = 256
_UNDECIDED_BLOCKS = 4  # how long a choice between passages that are alike stays open


class Route(NamedTuple):
    places: Ints
    is_break: Ints  # 1 where the key does not follow from the one before


class _Keys(NamedTuple):
    pitch: list[int]
    stay_cost: list[float]
    step_cost: list[float]
    break_cost: list[float]


def find_route(lanes: Lanes, pitches: Ints, starts_s: Floats, advance: Callable[[int], None]) -> Route:
    """`advance` is told how many more keys are done."""
    gaps_s = np.diff(starts_s, prepend=-np.inf)
    same_chord = np.interp(gaps_s, _GAPS_S, _SAME_CHORD_SHARE)
    keys = _Keys(
        pitches.tolist(),
        (-np.log(same_chord)).tolist(),
        (-np.log1p(-same_chord)).tolist(),
        np.interp(gaps_s, _GAPS_S, _BREAK_COST).tolist(),
    )
    route = Route(np.full(len(pitches), ELSEWHERE), np.zeros(len(pitches), dtype=int))
    blocks: list[_Block] = []
    for first in range(0, len(pitches), _BLOCK_KEYS):
        span = range(first, min(first + _BLOCK_KEYS, len(pitches)))
        blocks.append(_Block(lanes, keys, span, blocks[-1] if blocks else None))
        advance(len(span))
        if len(blocks) == 3 * _UNDECIDED_BLOCKS or span.stop == len(pitches):
            place = blocks[-1].cheapest_end()
            for block in reversed(blocks):
                place = block.trace(place, route)
            del blocks[:-_UNDECIDED_BLOCKS]
    return route


class _Block:
    """The cost of reaching each place with each of a few keys. Row 0 is the state before the first of them."""

    def __init__(self, lanes: Lanes, keys: _Keys, span: range, before: "_Block | None") -> None:
        self._lanes, self._keys, self._span = lanes, keys, span
        self._costs = np.full((len(span) + 1, len(lanes)), NEVER, dtype=np.float32)
        self._elsewhere = [0.0]
        self._origins = [0]  # the place from which a break is reckoned
        self._breaks: list[tuple[int, float]] = []  # for each key, where the cheapest break comes from, and its cost
        self._landings: dict[int, Floats] = {}
        if before:
            least = min(float(before._costs[-1].min()), before._elsewhere[-1])
            self._costs[0] = before._costs[-1] - least
            self._elsewhere, self._origins = [before._elsewhere[-1] - least], before._origins[-1:]
        self._step_costs = []
        skipped = np.zeros(len(lanes), dtype=np.float32)
        for length in range(1, min(LONGEST_STEP + 1, len(lanes))):
            crosses = lanes.lane[length:] != lanes.lane[:-length]
            self._step_costs.append(np.where(crosses, np.float32(NEVER), skipped[:-length]))
            skipped[:-length] += lanes.skip_cost[length:]
        self._fill()
        self._landings.clear()

    def _landing_costs(self, origin: int) -> Floats:
        """Players start again at a bar line, and most often a little way back."""
        lanes, bar = self._lanes, int(self._lanes.bar[origin])
        if bar not in self._landings:
            away = np.arange(len(lanes.bar_starts)) - bar
            by_bar = np.log1p(np.abs(away)) + _FORWARD * (away > 0)
            by_bar[0] = min(by_bar[0], 1.0)
            costs = by_bar[lanes.bar] + _INSIDE_BAR * ~lanes.opens_bar + _ONE_HAND * (lanes.lane > 0)
            self._landings[bar] = costs.astype(np.float32)
        return self._landings[bar]

    def _fill(self) -> None:
        lanes, keys = self._lanes, self._keys
        for row, key in enumerate(self._span):
            costs, after, pitch = self._costs[row], self._costs[row + 1], keys.pitch[key]
            best, elsewhere = int(costs.argmin()), self._elsewhere[-1]
            least = float(costs[best])
            origin = self._origins[-1] if elsewhere < least else best
            self._breaks.append(
                (ELSEWHERE if elsewhere < least else best, min(least, elsewhere) + keys.break_cost[key])
            )
            self._origins.append(best if least + _LEAVING < elsewhere else self._origins[-1])
            self._elsewhere.append(min(elsewhere, least + _LEAVING) + _ELSEWHERE_NOTE)

            np.add(self._landing_costs(origin), (self._breaks[-1][1] if key else 0) - keys.step_cost[key], out=after)
            for length, step_costs in enumerate(self._step_costs, 1):
                np.minimum(after[length:], costs[:-length] + step_costs, out=after[length:])
            if len(lanes.jump_to):
                np.minimum.at(after, lanes.jump_to, costs[lanes.jump_from] + lanes.jump_cost)
            after += keys.step_cost[key]
            np.minimum(after, costs + keys.stay_cost[key], out=after)
            after += lanes.fit_cost[pitch]
            np.minimum(after, costs + lanes.added_cost[pitch], out=after)

    def cheapest_end(self) -> int:
        best = int(self._costs[-1].argmin())
        return best if self._costs[-1, best] <= self._elsewhere[-1] else ELSEWHERE

    def trace(self, place: int, route: Route) -> int:
        """Write the route that ends at `place`, and return the place before it."""
        for row, key in reversed(list(enumerate(self._span))):
            route.places[key] = place
            place, route.is_break[key] = self._source(row, key, place)
        return place

    def _source(self, row: int, key: int, place: int) -> tuple[int, bool]:
        lanes, keys, costs = self._lanes, self._keys, self._costs[row]
        if place == ELSEWHERE:
            best = int(costs.argmin())
            return (best if costs[best] + _LEAVING < self._elsewhere[row] else ELSEWHERE), False
        fit, here = lanes.fit_cost.item(keys.pitch[key], place), costs.item(place)
        ways = [(here + min(keys.stay_cost[key] + fit, lanes.added_cost.item(keys.pitch[key], place)), place)]
        stepping = keys.step_cost[key] + fit
        for length, step_costs in enumerate(self._step_costs[:place], 1):
            ways.append((costs.item(place - length) + step_costs.item(place - length) + stepping, place - length))
        reached = self._costs.item(row + 1, place) + 1e-2
        if min(ways)[0] > reached:
            for jump in np.flatnonzero(lanes.jump_to == place):
                source = int(lanes.jump_from[jump])
                ways.append((costs.item(source) + lanes.jump_cost.item(jump) + stepping, source))
        cost, source = min(ways)
        return (source, False) if cost <= reached else (self._breaks[row][0], True)
