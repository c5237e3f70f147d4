"""The graph of continuations: where a player may go from each step of a sequence, and how likely it is."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable
from enum import Enum, auto

import numpy as np
from numpy.typing import ArrayLike, NDArray

from leggio.base.arrays import Floats, Ints
from leggio.follow.sequence import EventSequence
from leggio.follow.tracking import constants


class Move(Enum):
    PLAYING_ON = auto()
    AFTER_SILENCE = auto()
    AFTER_PEDAL = auto()


class TransitionModel:
    """`heard` says, for each variant, which events the listener can hear; it passes over the others.

    `silent` marks, in the same way, those at which the listener should hear nothing, and count.
    """

    def __init__(
        self, sequence: EventSequence, heard: ArrayLike | None = None, silent: ArrayLike | None = None
    ) -> None:
        self._sequence, order = sequence, np.array(sequence.order, np.intp)
        count = len(order)
        everything = np.ones((1, len(sequence.events)), bool)
        self._is_silent = np.array(~everything if silent is None else silent)[:, order]
        self._heard_from: list[Ints] = []  # by variant and step: the first step from there on that is heard
        self._heard_steps: list[Ints] = []
        self._ranks: list[Ints] = []  # by variant and step: how many heard steps come before it
        times_s, lengths_s = np.concatenate([[0], np.cumsum(sequence.lengths_s)]), []
        for mask in np.array(everything if heard is None else heard):
            steps = np.append(np.flatnonzero(mask[order]), count)
            self._heard_steps.append(steps)
            self._ranks.append(steps.searchsorted(np.arange(count + 1)))
            self._heard_from.append(steps[self._ranks[-1]])
            lengths_s.append(times_s[self._heard_from[-1][1:]] - times_s[:-1])
        self._next_heard = np.array(self._heard_from)[:, 1:]
        self._is_before_rest = np.take_along_axis(np.pad(self._is_silent, ((0, 0), (0, 1))), self._next_heard, axis=1)
        self.log_lengths = np.log(np.maximum(lengths_s, constants.SHORTEST_STEP_S))  # by variant and step

        self.times_s, events = times_s, sequence.events
        self.sections = [step for step in range(count) if not step or sequence[step].starts_section]
        self._lines = sequence.steps_where_changes([event.line for event in events])
        self._bars = sequence.steps_where_changes([event.bar for event in events]) if events[0].bar is not None else []
        self._has_notes = any(event.notes for event in events)
        self._skip_share = constants.NOTE_SKIP if self._has_notes else constants.CHORD_SKIP
        self._pages = sequence.steps_where_changes([sequence.pages.page_of(event.line) for event in events])
        self._passes: dict[int, list[int]] = defaultdict(list)
        for step, event in enumerate(sequence.order):
            self._passes[event].append(step)
        self._known: dict[tuple[int, Move, int], tuple[Ints, Floats]] = {}

    def __len__(self) -> int:
        return len(self._sequence)

    def is_near_fork(self, step: int) -> bool:
        """Whether a repeat, an ending or a jump gives the player a choice about here."""
        order = self._sequence.order
        return any(
            order[twin + 1 : twin + 2] != order[fork + 1 : fork + 2]
            for fork in range(max(step - constants.REACH, 0), min(step + constants.REACH, len(order)))
            for twin in self._passes[order[fork]][: constants.MOST_PASSES]
        )

    def ranks(self, variant: int) -> Ints:
        """Distances count only the steps that are heard: one hand's next note may be many steps on."""
        return self._ranks[variant % len(self._ranks)]

    def moved(self, step: int, distance: int, variant: int) -> int:
        if not distance:
            return step
        steps = self._heard_steps[variant % len(self._ranks)]
        return min(int(steps[min(max(self.ranks(variant)[step] + distance, 0), len(steps) - 1)]), len(self) - 1)

    def first_heard(self, step: int, variant: int) -> int:
        return int(self._heard_from[variant % len(self._heard_from)][step])

    def next_heard(self, steps: Ints, variants: Ints) -> Ints:
        following: Ints = self._next_heard[variants % len(self._next_heard), steps]
        return following

    def is_rest(self, steps: Ints | int, variants: Ints | int) -> NDArray[np.bool_]:
        is_rest: NDArray[np.bool_] = self._is_silent[variants % len(self._is_silent), steps]
        return is_rest

    def is_before_rest(self, steps: Ints, variants: Ints) -> NDArray[np.bool_]:
        is_before: NDArray[np.bool_] = self._is_before_rest[variants % len(self._is_before_rest), steps]
        return is_before

    def step_within(self, step: int, written_s: float, variant: int) -> int:
        """Where a player is, so long after a step began, among the unheard steps that follow it."""
        reached = int(self.times_s.searchsorted(self.times_s[step] + written_s, "right")) - 1
        return min(reached, int(self._next_heard[variant % len(self._next_heard), step]) - 1)

    def continuations(self, step: int, move: Move, variant: int = 0) -> tuple[Ints, Floats]:
        """The steps that may come next, and their probabilities. Their number has a fixed bound."""
        variant %= len(self._heard_from)
        if (step, move, variant) not in self._known:
            heard_from, count = self._heard_from[variant], len(self._sequence)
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
        order, count = self._sequence.order, len(self._sequence)
        onward = heard_from.item(step + 1)
        skipping = heard_from.item(min(onward + 1, count))
        yield onward, 1.0
        is_optional = onward < count and self._sequence[onward].is_optional
        yield skipping, constants.OPTIONAL_SKIP if is_optional else self._skip_share
        yield heard_from.item(min(skipping + 1, count)), self._skip_share / 10
        for twin in self._passes[order[step]][: constants.MOST_PASSES]:
            other = heard_from.item(twin + 1)
            if order[other : other + 1] != order[onward : onward + 1]:
                yield other, constants.OTHER_PASS
        if self._bars and not _is_at(self._bars, step + 1) and step + 1 < count:
            return
        ends_line = _is_at(self._lines, step + 1)
        yield _latest(self._lines, step), constants.LINE_AGAIN_AT_END if ends_line else constants.LINE_AGAIN_WITHIN
        ends_section = _is_at(self.sections, step + 1) or step + 1 == count
        if ends_section or not self._bars:
            for start, weight in self._sections_around(step):
                yield start, weight * (constants.SECTION_AT_END if ends_section else constants.SECTION_WITHIN)

    def _after_silence(self, step: int) -> Iterable[tuple[int, float]]:
        chord_resumes = (constants.RESUME_HERE, constants.RESUME_NEXT, constants.RESUME_NEXT_BUT_ONE)
        yield from enumerate(constants.NOTE_RESUMES if self._has_notes else chord_resumes, step)
        yield 0, constants.RESUME_TOP
        for back in range(1, constants.NEARBY_STEPS + 1):
            yield step - back, constants.RESUME_STEP_BACK * constants.RESUME_STEP_DECAY**back
        bar = bisect_right(self._bars, step)
        for back, start in enumerate(reversed(self._bars[max(bar - constants.NEARBY_BARS, 0) : bar])):
            yield start, constants.RESUME_BAR * constants.RESUME_BAR_DECAY**back
        line = _latest(self._lines, step)
        yield line, constants.RESUME_LINE
        yield _latest(self._lines, line - 1), constants.RESUME_LINE_BEFORE
        yield _latest(self._pages, step), constants.RESUME_PAGE
        for start, weight in self._sections_around(step):
            yield start, constants.SECTION_AFTER_SILENCE * weight

    def _after_pedal(self, step: int) -> Iterable[tuple[int, float]]:
        yield step, constants.PEDAL_HERE
        for distance in range(1, constants.NEARBY_STEPS + 1):
            yield step + distance, constants.PEDAL_NEAR * constants.PEDAL_AHEAD_DECAY**distance
            yield step - distance, constants.PEDAL_NEAR * constants.PEDAL_BACK_DECAY**distance

    def _sections_around(self, step: int) -> Iterable[tuple[int, float]]:
        """Players go back far more often than forward, and not far."""
        present, reach = bisect_right(self.sections, step) - 1, constants.NEARBY_SECTIONS
        for index in range(max(present - reach, 0), min(present + reach, len(self.sections))):
            if index <= present:
                yield self.sections[index], constants.SECTION_BACK * constants.SECTION_BACK_DECAY ** (present - index)
            else:
                yield self.sections[index], constants.SECTION_AHEAD * constants.SECTION_AHEAD_DECAY ** (index - present)


def _latest(starts: list[int], step: int) -> int:
    return starts[max(bisect_right(starts, step) - 1, 0)]


def _is_at(starts: list[int], step: int) -> bool:
    return _latest(starts, step) == step
