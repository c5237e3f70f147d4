"""Chords and notes as they come in time, with the repeats taken."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple, NewType

from leggio.score.model import Note, Part, Score
from leggio.score.repeats import bar_order

Step = NewType("Step", int)
"""A position in the playing order, as opposed to an index into what is printed."""

DEFAULT_TEMPO_QPM = 110.0
_SHORTEST_REST_QUARTERS = 0.45  # a shorter one is only a breath


@dataclass(slots=True)
class PlayedChord:
    printed: int
    length_s: float | None = None  # at the written tempo; None outside a grid


def chord_order(score: Score, bars: Sequence[int] | None = None) -> list[PlayedChord]:
    in_bar: dict[int, list[int]] = defaultdict(list)
    before_bar: dict[int, list[int]] = defaultdict(list)
    for index, chord in enumerate(score.chords):
        (before_bar[chord.bars_before] if chord.bar is None else in_bar[chord.bar]).append(index)

    played: list[PlayedChord] = []

    def hold(length_s: float) -> None:
        if played and played[-1].length_s is not None:
            played[-1].length_s += length_s

    previous = -1
    for number in [*(bar_order(score.bars) if bars is None else bars), len(score.bars)]:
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


class Moment(NamedTuple):
    """A printed position at which notes are struck or, if there are none, a rest begins."""

    bar: int
    quarter: float
    notes: tuple[Note, ...]


def bar_starts(score: Score) -> list[float]:
    """The printed position of each bar, and then of the end."""
    return [round(start, 9) for start in accumulate((bar.quarters for bar in score.bars), initial=0.0)]


def printed_moments(score: Score, part: Part) -> list[Moment]:
    """In printed order. A long rest has a moment in each of its bars."""
    starts = bar_starts(score)
    struck: dict[tuple[int, float], list[Note]] = defaultdict(list)
    silences: list[tuple[float, float]] = []
    sounding_to = 0.0
    for note in part.notes:
        if note.is_cue and part.staff_count == 1:  # in keyboard music, small notes are played
            continue
        if note.quarter > sounding_to + _SHORTEST_REST_QUARTERS:
            silences.append((sounding_to, note.quarter))
        sounding_to = max(sounding_to, note.quarter + note.quarters)
        if not note.is_tied_over:
            struck[note.bar, note.quarter].append(note)
    for begins, ends in [*silences, (sounding_to, starts[-1])]:
        bar = bisect_right(starts, begins + 1e-6) - 1
        while bar < len(score.bars) and (at := max(begins, starts[bar])) < ends - 1e-6:
            struck.setdefault((bar, at), [])
            bar += 1
    return [Moment(bar, quarter, tuple(notes)) for (bar, quarter), notes in sorted(struck.items())]


def moment_order(score: Score, moments: Sequence[Moment], bars: Sequence[int]) -> list[tuple[int, float]]:
    """Each moment as it is played: its index, and its length in seconds at the written tempo."""
    starts = bar_starts(score)
    in_bar: dict[int, list[int]] = defaultdict(list)
    for index, moment in enumerate(moments):
        in_bar[moment.bar].append(index)
    played, times_s, reached_s = [], [], 0.0
    for number in bars:
        quarter_s = 60 / (score.bars[number].tempo_qpm or score.tempo_qpm or DEFAULT_TEMPO_QPM)
        played += in_bar[number]
        times_s += [reached_s + (moments[index].quarter - starts[number]) * quarter_s for index in in_bar[number]]
        reached_s += score.bars[number].quarters * quarter_s
    return [(i, end_s - at_s) for i, at_s, end_s in zip(played, times_s, [*times_s[1:], reached_s], strict=False)]
