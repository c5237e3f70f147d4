"""The cheapest way through a chart for a whole take: a hidden semi-Markov model, decoded by Viterbi's algorithm.

A step of the chart is played for some frames, as written or as another triad. The player then goes on, or pauses
and takes it up again. A pause holds silence, talk, and any playing that is not the chart. Costs are in nats.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from leggio.base.arrays import Floats, Ints
from leggio.base.progress import Progress
from leggio.follow.tracking.transitions import Move, TransitionModel
from leggio.score.order import Step

_NEVER = 1e9
_WRONG_CHORD = 4.0
_PAUSING = 4.0
_ANYWHERE = 10.0  # to take up at a place that the transition model does not offer
_OPENING_ELSEWHERE = 5.0
_RESUMING = 1.0
_CUT_SHORT = 2.0  # the most that its length costs a chord after which the player stops
_ODD_LENGTH = 7.0
_SHORTEST_FRAMES, _LONGEST_FRAMES = 2, 250
_LONGEST_HOLD, _LONGEST_SPREADS = 2.0, 2.0  # a chord may last so many times its length, and so many spreads more
_TEMPO_STEP = 0.02


class FrameCosts(NamedTuple):
    """The cost of each frame under each explanation."""

    chords: Floats  # by frame and distinct chord
    triads: Floats
    pause: Floats
    change: Floats  # of beginning a chord there


class DurationModel(NamedTuple):
    frames: Floats  # of each step, as written
    spreads: Floats  # of each step, in the logarithm
    log_stretch: Floats  # by frame: how much longer the player takes


class ChordSpan(NamedTuple):
    step: Step
    first: int
    stop: int
    follows_pause: bool


class _Edges:
    """The transition model's continuations, grouped by where they lead."""

    def __init__(self, transitions: TransitionModel, move: Move) -> None:
        ways = [(target, target, _NEVER) for target in range(len(transitions))]
        for step in range(len(transitions)):
            targets, shares = transitions.continuations(step, move)
            ways += zip(targets.tolist(), [step] * len(targets), (-np.log(shares)).tolist(), strict=True)
        targets, self._sources, self._costs = map(np.array, zip(*sorted(ways), strict=True))
        self._bounds = np.searchsorted(targets, np.arange(len(transitions) + 1))

    def cheapest(self, costs: Floats) -> Floats:
        return np.minimum.reduceat(costs[self._sources] + self._costs, self._bounds[:-1])

    def source(self, costs: Floats, target: int) -> tuple[float, int]:
        span = slice(*self._bounds[target : target + 2])
        ways = costs[self._sources[span]] + self._costs[span]
        return float(ways.min()), int(self._sources[span][ways.argmin()])


class Decoder:
    """`rows` gives each step's column in `FrameCosts.chords`."""

    def __init__(self, transitions: TransitionModel, rows: Ints) -> None:
        self._rows = rows
        self._onward, self._resumed = _Edges(transitions, Move.PLAYING_ON), _Edges(transitions, Move.AFTER_SILENCE)
        self._opening = np.full(len(rows), _OPENING_ELSEWHERE)
        self._opening[transitions.sections] /= 2
        self._opening += np.linspace(0, 0.5, len(rows))  # of passages that are alike, the first
        self._opening[0] = 0

    def decode(self, frames: FrameCosts, lengths: DurationModel, progress: Progress) -> tuple[float, list[ChordSpan]]:
        trellis = _Trellis(frames, lengths, self._rows)
        for frame in range(len(frames.pause)):
            paused = trellis.paused[frame]
            afresh = np.minimum(trellis.waited[frame] + self._opening, paused.min() + _ANYWHERE)
            resumed = np.minimum(self._resumed.cheapest(paused) + _RESUMING, afresh)
            trellis.advance(frame, np.minimum(self._onward.cheapest(trellis.ended[frame]), resumed))
            if not frame % 500:
                progress(frame / len(frames.pause))
        return float(trellis.paused[-1].min()), self._trace(trellis)

    def _trace(self, trellis: "_Trellis") -> list[ChordSpan]:
        frame = len(trellis.paused) - 1
        step, is_paused = int(trellis.paused[frame].argmin()), True
        if trellis.waited[frame] <= trellis.paused[frame, step]:
            return []
        played = []
        while step >= 0:
            while is_paused and not trellis.stops[frame, step]:
                frame -= 1
            first = trellis.first_frame(frame, step, is_cut=is_paused)
            paused = trellis.paused[first]
            cost, source = self._resumed.source(paused, step)
            _, before, is_paused = min(
                (*self._onward.source(trellis.ended[first], step), False),
                (cost + _RESUMING, source, True),
                (paused.min() + _ANYWHERE, int(paused.argmin()), True),
                (trellis.waited[first] + self._opening[step], -1, True),
            )
            played.append(ChordSpan(Step(step), first, frame, is_paused))
            frame, step = first, before
        return played[::-1]


class _Trellis:
    """The least cost of each state at each boundary between frames."""

    def __init__(self, frames: FrameCosts, lengths: DurationModel, rows: Ints) -> None:
        self._frames, self._lengths, self._rows = frames, lengths, rows
        self._chord_sums, self._triad_sums, self.waited = map(_sums, (frames.chords, frames.triads, frames.pause))
        shape = len(frames.pause) + 1, len(rows)
        self._begun, self.ended, self.paused = (np.full(shape, _NEVER, np.float32) for _ in range(3))
        self.stops = np.zeros(shape, bool)
        longest = _LONGEST_HOLD * np.max(
            lengths.frames * np.exp(lengths.log_stretch.max() + _LONGEST_SPREADS * lengths.spreads)
        )
        self._counts = np.arange(int(np.clip(longest, 20, _LONGEST_FRAMES)), 0, -1)[:, None]
        self._length_costs = lru_cache(maxsize=64)(self._find_length_costs)

    def advance(self, frame: int, begun: Floats) -> None:
        self._begun[frame] = begun + self._frames.change[frame]
        sounded, whole, cut = self._ways_to_end(frame + 1)
        self.ended[frame + 1] = (sounded + whole).min(axis=0)
        stopping, waiting = (sounded + cut).min(axis=0) + _PAUSING, self.paused[frame] + self._frames.pause[frame]
        self.stops[frame + 1], self.paused[frame + 1] = stopping < waiting, np.minimum(stopping, waiting)

    def first_frame(self, stop: int, step: int, *, is_cut: bool) -> int:
        sounded, whole, cut = self._ways_to_end(stop)
        return stop - len(sounded) + int((sounded + (cut if is_cut else whole))[:, step].argmin())

    def _ways_to_end(self, stop: int) -> tuple[Floats, Floats, Floats]:
        """By first frame and step: the cost so far, and what its length adds if the player goes on or stops."""
        firsts = slice(max(stop - len(self._counts), 0), stop)
        wrong = (self._triad_sums[stop] - self._triad_sums[firsts]).min(axis=1, keepdims=True) + _WRONG_CHORD
        sounds = np.minimum(self._chord_sums[stop] - self._chord_sums[firsts], wrong).astype(np.float32)
        whole, cut = self._length_costs(round(self._lengths.log_stretch[stop - 1] / _TEMPO_STEP))
        return self._begun[firsts] + sounds[:, self._rows], whole[-len(sounds) :], cut[-len(sounds) :]

    def _find_length_costs(self, tempo_steps: int) -> tuple[Floats, Floats]:
        """As under Student's distribution, whose long tails allow for a hesitation."""
        strays = (np.log(self._counts / self._lengths.frames) - tempo_steps * _TEMPO_STEP) / self._lengths.spreads
        whole = np.minimum(2.5 * np.log1p(strays**2 / 4), _ODD_LENGTH)
        too_short = np.where(self._counts < _SHORTEST_FRAMES, _NEVER, 0)
        return (whole + too_short).astype(np.float32), (np.minimum(whole, _CUT_SHORT) + too_short).astype(np.float32)


def _sums(costs: Floats) -> Floats:
    return np.concatenate([np.zeros((1, *costs.shape[1:])), np.cumsum(costs, axis=0, dtype=float)])
