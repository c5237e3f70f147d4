"""Local tempo and loudness, of a norm and of takes beside it."""

import csv
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import pstdev
from typing import Literal, NamedTuple, TextIO

import numpy as np

from leggio.align.norm.average import Norm
from leggio.align.norm.laid_take import Player
from leggio.align.notes.attempt import Alignment
from leggio.performance.performance import Performance
from leggio.score.bar_names import beat_at, felt_beat
from leggio.score.unrolled import PlayedBar, Unrolled
from leggio_host.text.alignment_csv import as_text

Step = Literal["bar", "beat"]
STEPS: tuple[Step, ...] = ("bar", "beat")
COLUMNS = (
    *("take", "bar", "measure_index", "pass", "beat", "tempo_qpm", "velocity"),
    *("tempo_over_norm_percent", "velocity_over_norm", "tempo_spread_qpm", "velocity_spread"),
)
_LEAST_QUARTERS = 1.0


class Reading(NamedTuple):
    """One bar or beat of the norm. A figure is None where the take does not have that music."""

    bar: int  # an index into the score's bars
    pass_number: int
    beat: float  # where it starts, from 1
    tempo_qpm: float | None  # score distance over played time, across at least a quarter
    velocity: float | None  # the mean of the written notes that start in it


def tempo_and_loudness(
    norm: Norm, take: tuple[Performance, Alignment] | None = None, by: Step = "bar"
) -> list[Reading]:
    """The norm's own readings in its playing order or, row for row beside them, those of any take of that score.

    A take that leaves out a repeat gives its one pass for both. Of a practice take, each bar is read from the longest
    attempt that has it whole. To compare with one reference take, make a norm of that take alone.
    """
    attempt = norm.alignment.attempts[0]
    order, player = attempt.unrolled, Player(attempt.unrolled, *(take or (norm.performance, norm.alignment)))
    spans = list(_spans(order, by))
    starts, ends = np.array([span[1:] for span in spans]).T
    first, last = attempt.timeline.quarters[[0, -1]]
    tos = np.maximum(ends, np.maximum(starts, first) + _LEAST_QUARTERS).clip(first, last).round(6)
    froms = np.minimum(starts, tos - _LEAST_QUARTERS).clip(first, last).round(6)
    quarters = np.union1d(attempt.timeline.quarters, np.r_[froms, tos])
    gaps_s = player.gaps_s(quarters)
    elapsed_s, covered = (np.r_[0, np.nancumsum(each)] for each in (gaps_s, np.diff(quarters) * ~np.isnan(gaps_s)))
    lows, highs = np.searchsorted(quarters, froms), np.searchsorted(quarters, tos)
    times_s, distances = (elapsed_s[highs] - elapsed_s[lows]).tolist(), (covered[highs] - covered[lows]).tolist()

    within = np.searchsorted(starts, [spot[2] + 1e-4 for spot in player.keys]) - 1
    counts = np.bincount(within, minlength=len(spans)).tolist()
    sums = np.bincount(within, [key.velocity for key in player.keys.values()], minlength=len(spans)).tolist()
    return [
        Reading(
            bar.bar,
            bar.pass_number,
            beat_at(order.score, bar.bar, start - bar.played_quarter),
            60 * distance / time_s if distance > _LEAST_QUARTERS - 1e-4 and time_s > 0 else None,
            total / count if count else None,
        )
        for (bar, start, _), distance, time_s, total, count in zip(spans, distances, times_s, sums, counts, strict=True)
    ]


def write_csv(file: TextIO, norm: Norm, takes: Sequence[tuple[str, Performance, Alignment]], by: Step) -> None:
    """First the norm's rows, with the spread between the takes; then each take's, with its difference."""
    bars, usual = norm.alignment.score.bars, tempo_and_loudness(norm, by=by)
    readings = [tempo_and_loudness(norm, (performance, alignment), by) for _, performance, alignment in takes]
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(COLUMNS)

    def write(name: str, reading: Reading, *figures: float | None) -> None:
        label = as_text(bars[reading.bar].label or str(reading.bar + 1))
        cells = ("" if figure is None else round(figure, 2) + 0.0 for figure in (*reading[3:], *figures))
        writer.writerow([as_text(name), label, reading.bar, reading.pass_number, f"{reading.beat:g}", *cells])

    for reading, *others in zip(usual, *readings, strict=True):
        spreads = (_spread([each.tempo_qpm for each in others]), _spread([each.velocity for each in others]))
        write("norm", reading, None, None, *spreads)
    for (name, _, _), own in zip(takes, readings, strict=True):
        for reading, mean in zip(own, usual, strict=True):
            write(name, reading, *difference(reading, mean), None, None)


def difference(reading: Reading, usual: Reading) -> tuple[float | None, float | None]:
    """How much faster, in per cent, and how much louder, in steps of velocity."""
    faster = 100 * (reading.tempo_qpm / usual.tempo_qpm - 1) if reading.tempo_qpm and usual.tempo_qpm else None
    return faster, reading.velocity - usual.velocity if reading.velocity and usual.velocity else None


def _spread(figures: Sequence[float | None]) -> float | None:
    known = [figure for figure in figures if figure is not None]
    return pstdev(known) if known else None


def _spans(order: Unrolled, by: Step) -> Iterator[tuple[PlayedBar, float, float]]:
    for played in order.bars:
        bar = order.score.bars[played.bar]
        beat_quarters = felt_beat(bar.time)[1] if by == "beat" else np.inf
        inner = np.arange(0, bar.quarters - 1e-6, min(beat_quarters, bar.quarters))[1:].tolist()
        for start, end in pairwise([0.0, *inner, bar.quarters]):
            yield played, played.played_quarter + start, played.played_quarter + end
