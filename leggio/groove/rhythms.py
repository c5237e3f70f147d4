"""The places in a beat where a note may fall, and how likely each is to follow another."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from leggio.base.arrays import Floats, Ints

MOST_BEATS = 2  # longer rests are all alike
_NEVER = 1e6
_PRIOR_NOTES = 6  # how many of the take's own notes weigh as much as what is expected beforehand
_LEARNED_SHARE = 0.8  # the rest is left for figures that have not come yet
_STRESS_COST = 1.2


class _Slot(NamedTuple):
    division: str
    phase: float
    chance: float  # that it has a note, when the slot before it has none
    chance_in_run: float  # and when that has one
    stress: float  # that its note is expected to have
    lateness: float = 0.0  # in beats


def _division(name: str, *slots: tuple[float, ...]) -> tuple[_Slot, ...]:
    return tuple(_Slot(name, index / len(slots), *facts) for index, facts in enumerate(slots))


_FOURS = _division("four", (0.8, 0.9, 0.4), (0.1, 0.35, -0.3), (0.55, 0.8, -0.1), (0.2, 0.4, -0.3))
# Without this, a long passage off the beat would be cheaper to explain as a slip.
_OFFBEATS = _division("offbeat", (0.55, 0.8, -0.1), (0.2, 0.4, -0.3), (0.8, 0.9, 0.4), (0.1, 0.35, -0.3))
_LILT = _division("lilt", (0.8, 0.85, 0.4), (0.7, 0.7, -0.1, 0.09))  # swing that is lighter than a triplet
_THREES = _division("three", (0.7, 0.9, 0.4), (0.15, 0.5, -0.2), (0.7, 0.9, -0.2))
_SIXES = _division(
    "six",
    (0.9, 0.95, 0.4),
    (0.05, 0.25, -0.3),
    (0.45, 0.9, 0.0),
    (0.15, 0.35, -0.3),
    (0.7, 0.9, 0.0),
    (0.1, 0.35, -0.3),
)
_SILENT_BEAT = 0.3
_CHANGE_OF_DIVISION = 0.02
_UNUSUAL = {"offbeat": 0.88, "lilt": 0.5, "three": 0.4}  # the chance in each beat, beside the usual division's


@dataclass(frozen=True, slots=True, eq=False)
class Rhythms:
    """A cost is the negative logarithm of a chance."""

    phases: Floats  # as written
    lateness: Floats  # in beats
    stresses: Floats
    costs: Floats  # from one slot, to another, by the whole beats between them
    opening_costs: Floats

    @property
    def distances(self) -> Floats:
        """From each slot to the next time that each comes, as written."""
        return (self.phases[None, :] - self.phases[:, None]) % 1

    def stress_costs(self, stress: Floats) -> Floats:
        """By onset and slot."""
        return -_STRESS_COST * stress[:, None] * self.stresses[None, :]

    def learned(self, slots: Ints, beats: Floats, lateness: Floats) -> "Rhythms":
        """With the take's own habits: the figures that it repeats, and how late it plays each slot."""
        counts = np.zeros_like(self.costs)
        np.add.at(counts, _moves(slots, beats), 1)
        chances = (counts + _PRIOR_NOTES * np.exp(-self.costs)) / (counts.sum((1, 2), keepdims=True) + _PRIOR_NOTES)
        chances = _LEARNED_SHARE * chances + (1 - _LEARNED_SHARE) * np.exp(-self.costs)
        sums, sizes = (np.bincount(slots, each, len(self.phases)) for each in (lateness, None))
        return replace(
            self,
            lateness=((sums + 4 * self.lateness) / (sizes + 4)).clip(-0.06, 0.11),
            costs=_cost(chances),
            opening_costs=self.opening_costs - np.log((sizes + 0.5) / sizes.max()),
        )

    def tempered(self, share: float) -> "Rhythms":
        """With only this share of its liking for usual figures."""
        return replace(self, costs=np.where(self.costs < _NEVER, share * self.costs, _NEVER))

    def cost(self, slots: Ints, beats: Floats) -> float:
        return float(self.costs[_moves(slots, beats)].sum())

    def saving(self, slots: Ints, beats: Floats) -> float:
        """How much less this rhythm costs to a listener who learns its figures as they come."""
        seen, left, saved = Counter[tuple[int, ...]](), Counter[int](), 0.0
        for move in zip(*(each.tolist() for each in _moves(slots, beats)), strict=True):
            cost = min(self.costs.item(move), 30.0)
            saved += cost + math.log((seen[move] + _PRIOR_NOTES * math.exp(-cost)) / (left[move[0]] + _PRIOR_NOTES))
            seen[move] += 1
            left[move[0]] += 1
        return saved


def _moves(slots: Ints, beats: Floats) -> tuple[Ints, Ints, Ints]:
    return slots[:-1], slots[1:], np.floor(np.diff(beats) + 1e-6).astype(int).clip(max=MOST_BEATS)


class BeatFeel(NamedTuple):
    """One way of dividing a beat. The first three are by slot."""

    phases: list[float]  # as played
    chances: list[float]
    stresses: list[float]
    offbeat_share: float  # where the second eighth falls


def feels(*, is_compound: bool) -> list[BeatFeel]:
    """The first is played in runs. The others are played more sparely: straight, and then swung more and more."""
    found = []
    for slots, share in [(_SIXES, 1 / 2)] if is_compound else [(_FOURS, 1 / 2), (_LILT, 0.59), (_THREES, 2 / 3)]:
        phases = [slot.phase + slot.lateness for slot in slots]
        found.append(BeatFeel(phases, [slot.chance for slot in slots], [slot.stress for slot in slots], share))
    in_runs = [slot.chance_in_run for slot in (_SIXES if is_compound else _FOURS)]
    return [found[0]._replace(chances=in_runs), *found]


@cache
def usual_rhythms(*, is_compound: bool) -> Rhythms:
    slots = _SIXES if is_compound else _FOURS + _OFFBEATS + _LILT + _THREES
    chances = np.zeros((len(slots), len(slots), MOST_BEATS + 1))
    for (row, first), (column, second), whole in product(enumerate(slots), enumerate(slots), range(MOST_BEATS + 1)):
        chances[row, column, whole] = _chance(slots, first, second, whole)
    divisions, phases, _, _, stresses, lateness = map(np.array, zip(*slots, strict=True))
    opening_costs = np.where(phases == 0, 0.0, 2.0) + np.where(divisions == divisions[0], 0.0, 1.5)
    return Rhythms(phases, lateness, stresses, _cost(chances), opening_costs)


def _chance(slots: tuple[_Slot, ...], first: _Slot, second: _Slot, whole_beats: int) -> float:
    """Of a note in the second slot, and none on the way there."""
    distance = (second.phase - first.phase) % 1 + whole_beats
    new_beats = int(first.phase + distance + 1e-6)
    if not distance or (not new_beats and first.division != second.division):
        return 0.0
    after = [slot for slot in slots if slot.division == first.division and slot.phase > first.phase]
    before = [slot for slot in slots if slot.division == second.division and slot.phase < second.phase]
    way = [*(after + before if new_beats else [slot for slot in after if slot in before]), second]
    *passed, struck = way[0].chance_in_run, *(slot.chance for slot in way[1:])
    chance = struck * math.prod(1 - each for each in passed) * _SILENT_BEAT ** max(new_beats - 1, 0)
    if new_beats:
        chance *= _UNUSUAL.get(second.division, 1)
    return chance * (_CHANGE_OF_DIVISION if first.division != second.division else 1)


def _cost(chances: Floats) -> Floats:
    return np.where(chances > 0, -np.log(np.maximum(chances, 1e-30)), _NEVER)
