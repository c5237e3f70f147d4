"""Where a player takes time and where they hurry, learnt from their earlier takes of a piece."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from statistics import median
from typing import NamedTuple

import numpy as np

from leggio.accompany.arrangement import Arrangement

_FEWEST_ONSETS = 8
_LONGEST_PAUSE_S = 3.0  # beyond the expected time; a longer one was a stop
_DOUBT_TAKES = 0.6  # each stretch is drawn towards the written one, as if by so many takes


class TimedEvent(NamedTuple):
    event: int  # of the sequence
    time_s: float


class TempoShape(NamedTuple):
    """Tempos are logarithms of played length over written length."""

    tempo: float
    stretches: dict[tuple[int, int], float]  # from one event to the next, beside the take's own tempo
    take_count: int


NO_SHAPE = TempoShape(0.0, {}, 0)


def learn_shape(arrangement: Arrangement, takes: Iterable[Sequence[TimedEvent]]) -> TempoShape:
    """A median, so that one stumble teaches nothing."""
    times_s = np.cumsum(arrangement.lengths_s)
    written_s = {
        (first.event, second.event): float(times_s[second.moment] - times_s[first.moment])
        for first, second in pairwise(arrangement.onsets)
    }
    tempos: list[float] = []
    heard: dict[tuple[int, int], list[float]] = defaultdict(list)
    for take in takes:
        moves = [((first.event, second.event), second.time_s - first.time_s) for first, second in pairwise(take)]
        ratios = [
            (move, played_s / written_s[move]) for move, played_s in moves if written_s.get(move) and played_s > 0
        ]
        if len(ratios) < _FEWEST_ONSETS:
            continue
        usual = median(ratio for _, ratio in ratios)
        tempos.append(math.log(usual))
        for move, ratio in ratios:
            if (ratio - usual) * written_s[move] < _LONGEST_PAUSE_S:
                heard[move].append(math.log(ratio / usual))
    stretches = {
        move: median([*each, 0.0] if len(each) == 2 else each) * len(each) / (len(each) + _DOUBT_TAKES)
        for move, each in heard.items()
    }
    return TempoShape(median(tempos), stretches, len(tempos)) if tempos else NO_SHAPE
