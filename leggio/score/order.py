"""The playing order: bars and chords as they come in time, with the repeats taken."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NewType

from leggio.score.model import Bar, Score

Step = NewType("Step", int)
"""A position in the playing order, as opposed to an index into what is printed."""

DEFAULT_TEMPO_QPM = 110.0


@dataclass(slots=True)
class PlayedChord:
    printed: int
    length_s: float | None = None  # at the written tempo; None outside a grid


def bar_order(bars: Sequence[Bar]) -> list[int]:
    """Printed bars, counted from 0, in the order in which they are played."""
    order: list[int] = []
    index, repeat_from, pass_number = 0, 0, 1
    while index < len(bars):
        bar = bars[index]
        left_endings = index > repeat_from and bars[index - 1].endings and not bar.endings
        if (bar.starts_repeat and index != repeat_from) or left_endings:
            repeat_from, pass_number = index, 1
        if not bar.endings or pass_number in bar.endings:
            order.append(index)
            if bar.plays > 1 and (bar.endings or pass_number < bar.plays):
                index, pass_number = repeat_from, pass_number + 1
                continue
            if bar.plays > 1:
                repeat_from, pass_number = index + 1, 1
        index += 1
    return order


def chord_order(score: Score) -> list[PlayedChord]:
    in_bar: dict[int, list[int]] = defaultdict(list)
    before_bar: dict[int, list[int]] = defaultdict(list)
    for index, chord in enumerate(score.chords):
        (before_bar[chord.bars_before] if chord.bar is None else in_bar[chord.bar]).append(index)

    played: list[PlayedChord] = []

    def hold(length_s: float) -> None:
        if played and played[-1].length_s is not None:
            played[-1].length_s += length_s

    previous = -1
    for number in [*bar_order(score.bars), len(score.bars)]:
        for passed in range(previous + 1, number + 1):
            played += [PlayedChord(index) for index in before_bar[passed]]
        previous = number
        if number < len(score.bars):
            bar, reached_quarters = score.bars[number], 0.0
            quarter_s = 60 / (bar.tempo_qpm or score.tempo_qpm or DEFAULT_TEMPO_QPM)
            for index in in_bar[number]:
                hold((score.chords[index].offset_quarters - reached_quarters) * quarter_s)
                reached_quarters = score.chords[index].offset_quarters
                played.append(PlayedChord(index, 0.0))
            hold((bar.quarters - reached_quarters) * quarter_s)
    return played
