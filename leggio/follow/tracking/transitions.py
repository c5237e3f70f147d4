"""The graph of continuations: where a player may go from each step of a course, and how likely it is."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from enum import Enum, auto

import numpy as np

from leggio.base.arrays import Floats, Ints
from leggio.follow.sequence import EventSequence
from leggio.score.pages import Pages

_NEARBY_SECTIONS = 8
_CHORD_SKIP_SHARE, _NOTE_SKIP_SHARE = 0.02, 0.04
_MOST_PASSES = 8
_SHORTEST_STEP_S = 0.005


class Move(Enum):
    PLAYING_ON = auto()
    AFTER_SILENCE = auto()
    AFTER_PEDAL = auto()


class TransitionModel:
    """`heard` says, for each variant, which stops the listener can hear; it passes over the others.

    `silent` marks the stops at which the listener should hear nothing, and count.
    """

    def __init__(
        self, course: EventSequence, pages: Pages, heard: Sequence[Sequence[bool]] = (), silent: Sequence[bool] = ()
    ) -> None:
        self._course, order = course, np.array(course.order, np.intp)
        count = len(order)
        self.is_timed = np.array(course.is_timed, np.intp)
        self.is_silent = np.array(silent)[order] if any(silent) else None
        self._heard_from: list[Ints] = []  # by variant and step: the first step from there on that is heard
        times_s, lengths_s = np.concatenate([[0], np.cumsum(course.lengths_s)]), []
        for mask in heard or [[True] * len(course.stops)]:
            steps = np.append(np.flatnonzero(np.array(mask)[order]), count)
            self._heard_from.append(steps[np.searchsorted(steps, np.arange(count + 1))])
            lengths_s.append(times_s[self._heard_from[-1][1:]] - times_s[:-1])
        self.log_lengths = np.log(np.maximum(lengths_s, _SHORTEST_STEP_S))  # by variant and step

        self._times_s, stops = times_s, course.stops
        self.sections = [step for step in range(count) if not step or course[step].starts_section]
        self._lines = course.steps_where_changes([stop.line for stop in stops])
        self._bars = course.steps_where_changes([stop.bar for stop in stops]) if stops[0].bar is not None else []
        self._skip_share = _NOTE_SKIP_SHARE if any(stop.notes for stop in stops) else _CHORD_SKIP_SHARE
        self._pages = course.steps_where_changes([pages.page_of(stop.line) for stop in stops])
        self._passes: dict[int, list[int]] = defaultdict(list)
        for step, stop in enumerate(course.order):
            self._passes[stop].append(step)
        self._known: dict[tuple[int, Move, int], tuple[Ints, Floats]] = {}

    def __len__(self) -> int:
        return len(self._course)

    def step_within(self, step: int, written_s: float) -> int:
        """Where a player is, so long after a step began, among the unheard steps that follow it."""
        reached = int(self._times_s.searchsorted(self._times_s[step] + written_s, "right")) - 1
        return min(reached, int(self._heard_from[0][step + 1]) - 1)

    def continuations(self, step: int, move: Move, variant: int = 0) -> tuple[Ints, Floats]:
        """The steps that may come next, and their probabilities. Their number has a fixed bound."""
        variant %= len(self._heard_from)
        if (step, move, variant) not in self._known:
            heard_from, count = self._heard_from[variant], len(self._course)
            if move is Move.PLAYING_ON:
                options = self._playing_on(step, heard_from)
            else:
                options = self._after_silence(step) if move is Move.AFTER_SILENCE else self._after_pedal(step)
            weights: dict[int, float] = defaultdict(float)
            for target, weight in options:
                if 0 <= target < count:
                    weights[heard_from.item(target)] += weight
            weights.pop(count, None)
            shares = np.array(list(weights.values())) / max(sum(weights.values()), 0.1)
            self._known[step, move, variant] = np.array(list(weights), np.intp), shares
        return self._known[step, move, variant]

    def _playing_on(self, step: int, heard_from: Ints) -> Iterable[tuple[int, float]]:
        order, count = self._course.order, len(self._course)
        onward = heard_from.item(step + 1)
        skipping = heard_from.item(min(onward + 1, count))
        yield onward, 1.0
        yield skipping, 0.7 if onward < count and self._course[onward].is_optional else self._skip_share
        yield heard_from.item(min(skipping + 1, count)), self._skip_share / 10
        for twin in self._passes[order[step]][:_MOST_PASSES]:
            other = heard_from.item(twin + 1)
            if order[other : other + 1] != order[onward : onward + 1]:
                yield other, 0.3  # a repeat left out, or taken once more
        if self._bars and not _is_at(self._bars, step + 1) and step + 1 < count:
            return
        yield _latest(self._lines, step), 0.004 if _is_at(self._lines, step + 1) else 0.0002
        ends_section = _is_at(self.sections, step + 1) or step + 1 == count
        if ends_section or not self._bars:
            for start, weight in self._sections_around(step):
                yield start, weight * (0.02 if ends_section else 0.0005)

    def _after_silence(self, step: int) -> Iterable[tuple[int, float]]:
        yield from ((step, 0.2), (step + 1, 0.2), (step + 2, 0.01), (0, 0.04))
        for back in range(1, 9):
            yield step - back, 0.04 * 0.7**back
        bar = bisect_right(self._bars, step)
        for back, start in enumerate(reversed(self._bars[max(bar - 16, 0) : bar])):
            yield start, 0.08 * 0.8**back
        line = _latest(self._lines, step)
        yield line, 0.08
        yield _latest(self._lines, line - 1), 0.02
        yield _latest(self._pages, step), 0.04
        for start, weight in self._sections_around(step):
            yield start, 0.3 * weight

    def _after_pedal(self, step: int) -> Iterable[tuple[int, float]]:
        yield step, 0.7
        for distance in range(1, 9):
            yield step + distance, 0.03 * 0.8**distance
            yield step - distance, 0.03 * 0.6**distance

    def _sections_around(self, step: int) -> Iterable[tuple[int, float]]:
        """Players go back far more often than forward, and not far."""
        present = bisect_right(self.sections, step) - 1
        for index in range(max(present - _NEARBY_SECTIONS, 0), min(present + _NEARBY_SECTIONS, len(self.sections))):
            weight = 0.55 * 0.45 ** (present - index) if index <= present else 0.1 * 0.5 ** (index - present)
            yield self.sections[index], weight


def _latest(starts: list[int], step: int) -> int:
    return starts[max(bisect_right(starts, step) - 1, 0)]


def _is_at(starts: list[int], step: int) -> bool:
    return _latest(starts, step) == step
