"""Local tempo and loudness, of a norm and of takes beside it."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from leggio.align.norm.warped_take import WarpedTake
from leggio.align.notes.attempt import Alignment, NoteTake
from leggio.performance.performance import Performance
from leggio.score.bar_names import beat_at
from leggio.score.metre import Metre
from leggio.score.unrolled import PlayedBar, Unrolled

Step = Literal["bar", "beat"]
STEPS: tuple[Step, ...] = ("bar", "beat")
_LEAST_QUARTERS = 1.0


class Reading(NamedTuple):
    """One bar or beat of the norm. A figure is None where the take does not have that music."""

    bar: int  # an index into the score's bars
    pass_number: int
    beat: float  # where it starts, from 1
    tempo_qpm: float | None  # score distance over played time, across at least a quarter
    velocity: float | None  # the mean of the written notes that start in it


def tempo_and_loudness(
    norm: NoteTake, take: tuple[Performance, Alignment] | None = None, by: Step = "bar"
) -> list[Reading]:
    """The norm's own readings in its playing order or, row for row beside them, those of any take of that score.

    A take that leaves out a repeat gives its one pass for both. Of a practice take, each bar is read from the longest
    attempt that has it whole. To compare with one reference take, make a norm of that take alone.
    """
    attempt = norm.alignment.attempts[0]
    order, player = attempt.unrolled, WarpedTake(attempt.unrolled, *(take or (norm.performance, norm.alignment)))
    spans = list(_spans(order, by))
    starts, ends = np.array([(start, end) for _, start, end in spans]).T
    first, last = attempt.timeline.quarters[[0, -1]]
    tos = np.maximum(ends, np.maximum(starts, first) + _LEAST_QUARTERS).clip(first, last).round(6)
    froms = np.minimum(starts, tos - _LEAST_QUARTERS).clip(first, last).round(6)
    quarters = np.union1d(attempt.timeline.quarters, np.r_[froms, tos])
    gaps_s = player.gaps_s(quarters)
    elapsed_s, covered = (
        np.r_[0, np.nancumsum(each)] for each in (gaps_s, np.where(np.isnan(gaps_s), 0, np.diff(quarters)))
    )
    lows, highs = np.searchsorted(quarters, froms), np.searchsorted(quarters, tos)
    times_s, distances = (elapsed_s[highs] - elapsed_s[lows]).tolist(), (covered[highs] - covered[lows]).tolist()

    within = np.searchsorted(starts, [note_id.played_quarter + 1e-4 for note_id in player.keys]) - 1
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


def difference(reading: Reading, usual: Reading) -> tuple[float | None, float | None]:
    """How much faster, in per cent, and how much louder, in steps of velocity."""
    faster = 100 * (reading.tempo_qpm / usual.tempo_qpm - 1) if reading.tempo_qpm and usual.tempo_qpm else None
    return faster, reading.velocity - usual.velocity if reading.velocity and usual.velocity else None


def _spans(order: Unrolled, by: Step) -> Iterator[tuple[PlayedBar, float, float]]:
    for played in order.bars:
        bar = order.score.bars[played.bar]
        beat_quarters = Metre.of(bar.time).beat_quarters if by == "beat" else np.inf
        inner = np.arange(0, bar.quarters - 1e-6, min(beat_quarters, bar.quarters))[1:].tolist()
        for start, end in pairwise([0.0, *inner, bar.quarters]):
            yield played, played.played_quarter + start, played.played_quarter + end
