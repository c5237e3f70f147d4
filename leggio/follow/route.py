"""The graph of continuations: where a player may go from each step of a score, and how likely it is."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from leggio.arrays import Floats, Ints
from leggio.score.chords import is_no_chord
from leggio.score.model import Score
from leggio.score.order import DEFAULT_TEMPO_QPM, chord_order
from leggio.score.pages import Pages
from leggio.score.sheet import Chart

_NEARBY_SECTIONS = 8
_MOST_PASSES = 8


class Move(Enum):
    PLAYING_ON = auto()
    AFTER_SILENCE = auto()
    AFTER_PEDAL = auto()


@dataclass(frozen=True, slots=True)
class Landmarks:
    """The steps, in order, at which lines, sections and pages begin."""

    lines: list[int]
    sections: list[int]
    pages: list[int]


class Route:
    def __init__(
        self, printed: list[int], lengths_s: Floats, is_timed: Ints, landmarks: Landmarks, optional: set[int]
    ) -> None:
        self.printed = printed  # for each step, the index of what is printed
        self.log_lengths = np.log(lengths_s)
        self.is_timed = is_timed
        self.landmarks = landmarks
        self._optional = optional  # steps that may well pass unheard
        self._passes: dict[int, list[int]] = defaultdict(list)
        for step, index in enumerate(printed):
            self._passes[index].append(step)
        self._known: dict[tuple[int, Move], tuple[Ints, Floats]] = {}

    def __len__(self) -> int:
        return len(self.printed)

    def first_step_of(self, printed: int) -> int | None:
        return next(iter(self._passes.get(printed, ())), None)

    def continuations(self, step: int, move: Move) -> tuple[Ints, Floats]:
        """The steps that may come next, and their probabilities. Their number has a fixed bound."""
        if (step, move) not in self._known:
            weigh = {
                Move.PLAYING_ON: self._playing_on,
                Move.AFTER_SILENCE: self._after_silence,
                Move.AFTER_PEDAL: self._after_pedal,
            }[move]
            weights: dict[int, float] = defaultdict(float)
            for target, weight in weigh(step):
                if 0 <= target < len(self):
                    weights[target] += weight
            shares = np.array(list(weights.values()))
            self._known[step, move] = np.array(list(weights)), shares / max(shares.sum(), 0.1)
        return self._known[step, move]

    def _playing_on(self, step: int) -> Iterable[tuple[int, float]]:
        yield step + 1, 1.0
        yield step + 2, 0.7 if step + 1 in self._optional else 0.02
        yield step + 3, 0.002
        for twin in self._passes[self.printed[step]][:_MOST_PASSES]:
            if self.printed[twin + 1 : twin + 2] != self.printed[step + 1 : step + 2]:
                yield twin + 1, 0.1  # a repeat left out, or taken once more
        lines, sections = self.landmarks.lines, self.landmarks.sections
        yield _latest(lines, step), 0.004 if _is_at(lines, step + 1) else 0.0002
        ends_section = _is_at(sections, step + 1) or step + 1 == len(self)
        for start, weight in self._sections_around(step):
            yield start, weight * (0.02 if ends_section else 0.0005)

    def _after_silence(self, step: int) -> Iterable[tuple[int, float]]:
        yield from ((step, 0.2), (step + 1, 0.2), (step + 2, 0.01), (0, 0.04))
        for back in range(1, 9):
            yield step - back, 0.04 * 0.7**back
        line = _latest(self.landmarks.lines, step)
        yield line, 0.08
        yield _latest(self.landmarks.lines, line - 1), 0.02
        yield _latest(self.landmarks.pages, step), 0.04
        for start, weight in self._sections_around(step):
            yield start, 0.3 * weight

    def _after_pedal(self, step: int) -> Iterable[tuple[int, float]]:
        yield step, 0.7
        for distance in range(1, 9):
            yield step + distance, 0.03 * 0.8**distance
            yield step - distance, 0.03 * 0.6**distance

    def _sections_around(self, step: int) -> Iterable[tuple[int, float]]:
        """Players go back far more often than forward, and not far."""
        sections = self.landmarks.sections
        present = bisect_right(sections, step) - 1
        for index in range(max(present - _NEARBY_SECTIONS, 0), min(present + _NEARBY_SECTIONS, len(sections))):
            yield (
                sections[index],
                0.55 * 0.45 ** (present - index) if index <= present else 0.1 * 0.5 ** (index - present),
            )


def chord_route(score: Score, pages: Pages) -> Route:
    played = chord_order(score)
    printed = [chord.printed for chord in played]
    bar_s = score.bar_quarters * 60 / (score.tempo_qpm or DEFAULT_TEMPO_QPM)
    lines = score.sheet.lines if isinstance(score.sheet, Chart) else ()

    def steps_at(chords: set[int]) -> list[int]:
        return [step for step, index in enumerate(printed) if not step or index in chords]

    page_of = [pages.of_chords[index] for index in printed]
    return Route(
        printed,
        lengths_s=np.array([chord.length_s or bar_s for chord in played]),
        is_timed=np.array([chord.length_s is not None for chord in played], np.intp),
        landmarks=Landmarks(
            lines=steps_at({chords[0] for line in lines if (chords := line.chords)}),
            sections=steps_at({section.first_chord for section in score.sections}),
            pages=[step for step, page in enumerate(page_of) if not step or page != page_of[step - 1]],
        ),
        optional={
            step
            for step, index in enumerate(printed)
            if is_no_chord(symbol := score.chords[index].symbol) or symbol.startswith("(")
        },
    )


def _latest(starts: list[int], step: int) -> int:
    return starts[max(bisect_right(starts, step) - 1, 0)]


def _is_at(starts: list[int], step: int) -> bool:
    return _latest(starts, step) == step
