"""The places that are searched for a few keys: all of an ordinary score, and the likeliest of a very long one."""

import numpy as np

from leggio.align.notes.state_space import LONGEST_STEP, NEVER, StateSpace
from leggio.base.arrays import Floats, Ints

MOST_PLACES = 8000
_INSIDE_BAR = 1.5
_ONE_HAND = 2.0
_FORWARD = 1.0
_LEADERS = 40  # how many of the cheapest places are followed on
_PROBE_KEYS = 16
_BARS_PER_PROBE = 6
_BARS_AROUND = range(-2, 4)


class ActiveStates:
    """Some places of the chains, in order, with the cost of each way between them. Indices are into `places`."""

    def __init__(self, states: StateSpace, places: Ints) -> None:
        self.places, self.bar = places, states.bar[places]
        self.fit_cost, self.added_cost = states.fit_cost.take(places, axis=1), states.added_cost.take(places, axis=1)
        self.ends = np.flatnonzero(np.isin(places, states.ends))
        is_inside = np.isin(states.jump_from, places) & np.isin(states.jump_to, places)
        self.jump_from = np.searchsorted(places, states.jump_from[is_inside])
        self.jump_to = np.searchsorted(places, states.jump_to[is_inside])
        self.jump_cost = states.jump_cost[is_inside]
        self.step_costs: list[Floats] = []  # by length, from 1, and then by the place that is left
        chain, skipped = states.chain[places], np.zeros(len(places), dtype=np.float32)
        for length in range(1, min(LONGEST_STEP + 1, len(places))):
            follows = (chain[length:] == chain[:-length]) & (places[length:] == places[:-length] + length)
            self.step_costs.append(np.where(follows, skipped[:-length], np.float32(NEVER)))
            skipped[:-length] += states.skip_cost[places[length:]]
        self._entry_costs = np.where(states.opens_bar[places], 0, _INSIDE_BAR) + np.where(chain > 0, _ONE_HAND, 0)
        self._landings: dict[int, Floats] = {}

    def landing_costs(self, from_bar: int) -> Floats:
        """Players start again at a bar line, and most often a little way back or from the top."""
        if from_bar not in self._landings:
            if len(self._landings) > 64:
                self._landings.clear()
            away = self.bar - from_bar
            by_distance = np.log1p(np.abs(away)) + np.where(away > 0, _FORWARD, 0)
            by_distance[self.bar == 0] = min(np.log1p(from_bar), 1.0)
            self._landings[from_bar] = (by_distance + self._entry_costs).astype(np.float32)
        return self._landings[from_bar]


class Pruner:
    def __init__(self, states: StateSpace) -> None:
        self._states = states
        self._whole = ActiveStates(states, np.arange(len(states))) if len(states) <= MOST_PLACES else None
        self._bar_of = np.cumsum(states.opens_bar) - 1  # here each chain's bars are counted apart
        in_bar = np.logical_or.reduceat(states.is_written, np.flatnonzero(states.opens_bar), axis=1)
        in_two_bars = in_bar | np.roll(in_bar, -1, axis=1)
        self._profiles = (in_two_bars / in_two_bars.sum(axis=0) ** 0.3).astype(np.float32)

    def around(self, leaders: Ints, pitches: Ints) -> ActiveStates:
        """Where these keys can lead from the cheapest places so far, and the bars that have their pitches."""
        if self._whole:
            return self._whole
        states, reach = self._states, 2 * len(pitches)
        is_listed = np.zeros(len(states), dtype=bool)
        for place in leaders[:_LEADERS].tolist():
            is_listed[max(place - reach // 4, 0) : place + reach] = True
        for place in np.unique(states.jump_to[is_listed[states.jump_from]]).tolist():
            is_listed[place : place + reach] = True
        probes = np.zeros((len(pitches) // _PROBE_KEYS + 1, 128), dtype=np.float32)
        probes[np.arange(len(pitches)) // _PROBE_KEYS, pitches] = 1
        likeness = probes @ self._profiles
        count = min(_BARS_PER_PROBE, likeness.shape[1])
        alike = np.argpartition(likeness, -count, axis=1)[:, -count:]
        is_listed |= np.isin(self._bar_of, np.add.outer(alike, _BARS_AROUND))
        return ActiveStates(states, np.flatnonzero(is_listed))
