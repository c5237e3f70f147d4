"""Leads a part through the bars as a take played them in its score: repeats taken or not, and restarts."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from leggio.groove.bars import find_downbeat
from leggio.groove.feel import Feel
from leggio.groove.part import Span, WrittenPart
from leggio.groove.placing import Place, written_weights
from leggio.groove.runs import Run
from leggio.score.metre import Metre
from leggio.score.model import Score
from leggio.score.unrolled import SAME_QUARTER, PlayedBar, Unrolled


def routed(
    part: WrittenPart, runs: Sequence[Run], start: Place | None = None, *, loops: bool = False
) -> tuple[WrittenPart, Feel]:
    """What the part has before the first run and after the last is kept. `start` is where the first note falls."""
    score = runs[0].unrolled.score
    whole = _as_the_part_has_it(score, part)
    spans_by_run = [list(_spans_played(run, whole)) for run in runs]
    first_quarter = spans_by_run[0][0][0] + runs[0].quarters.min() - _bounds(runs[0])[0]
    offset = start.quarter_in(part) - first_quarter if start else _offset(score, part)
    part = part.looped(whole.quarters + offset) if loops else part
    spans: list[Span] = [(0.0, spans_by_run[0][0][0] + offset)]
    quarters, reached = [], spans[0][1]
    for run, own_spans in zip(runs, spans_by_run, strict=True):
        quarters.append(run.quarters - _bounds(run)[0] + reached)
        spans += [(low + offset, high + offset) for low, high in own_spans]
        reached += sum(high - low for low, high in own_spans)
    last = runs[-1].unrolled.bar_at(runs[-1].quarters.max())
    if last.bar == whole.bars[-1].bar:  # the piece is over, whatever repeats were left out
        bar_end = (
            whole.bar_at(spans_by_run[-1][-1][1] - 2 * SAME_QUARTER).played_quarter + score.bars[last.bar].quarters
        )
        spans += [(spans[-1][1], bar_end + offset), (whole.quarters + offset, math.inf)]
    else:
        spans.append((spans[-1][1], math.inf))
    spans = _joined(spans)
    keys, metre = [key for run in runs for key in run.keys], Metre.of(score.bars[:2][-1].time)
    downbeat = float(quarters[0][0] - runs[0].quarters[0]) + runs[0].unrolled.bars[:2][-1].played_quarter
    feel = Feel.of(np.concatenate(quarters), keys, runs[0].controls, metre, downbeat)
    return part if len(spans) == 1 else part.spliced(spans), feel


def _as_the_part_has_it(score: Score, part: WrittenPart) -> Unrolled:
    """The score with its repeats, unless the part is just as long as the score without them."""
    played, printed = Unrolled(score), Unrolled(score, range(len(score.bars)))
    is_printed = abs(printed.quarters - part.bars[-1].end) < min(
        part.metre.bar_quarters, abs(played.quarters - part.bars[-1].end)
    )
    return printed if is_printed else played


def _offset(score: Score, part: WrittenPart) -> float:
    """Where the score starts in the part. A MIDI file may mark an upbeat, fill its bar with rests, or do neither."""
    opening, metre = score.bars[0], part.metre
    is_short = opening.quarters < Metre.of(opening.time).bar_quarters - SAME_QUARTER
    upbeat = opening.quarters if is_short and len(score.bars) > 1 else 0.0
    if part.upbeat_quarters or not upbeat:
        return part.upbeat_quarters - upbeat
    if part.notes[0].start >= metre.bar_quarters - upbeat - SAME_QUARTER:
        return metre.bar_quarters - upbeat
    downbeat = find_downbeat(*written_weights(part), metre.beats, steps=12) * metre.beat_quarters
    return 0.0 if abs(downbeat - upbeat) < SAME_QUARTER else -upbeat


def _bounds(run: Run) -> Span:
    """From the start of its first beat to the end of its last."""

    def beat_before(quarter: float) -> tuple[float, float]:
        played = run.unrolled.bar_at(quarter)
        bar = run.unrolled.score.bars[played.bar]
        length, end = Metre.of(bar.time).beat_quarters, played.played_quarter + bar.quarters
        low = end - math.ceil((end - quarter) / length - SAME_QUARTER) * length
        return max(low, played.played_quarter), low + length

    last_quarter = min(max(run.end_quarter - 1e-3, run.quarters.max()), run.unrolled.quarters - 1e-3)
    return beat_before(run.quarters.min())[0], beat_before(last_quarter)[1]


def _spans_played(run: Run, whole: Unrolled) -> Iterator[Span]:
    """The stretches of the whole piece that the run goes through, a bar at a time."""
    passes: dict[int, list[PlayedBar]] = defaultdict(list)
    for played in whole.bars:
        passes[played.bar].append(played)
    (first, end), reached = _bounds(run), -1.0
    for played in run.unrolled.bars:
        # A bar that the written order never reaches has the place of the one before it.
        options = next((passes[bar] for bar in range(played.bar, -1, -1) if passes[bar]), whole.bars)
        onward = (each for each in options if abs(each.played_quarter - reached) < SAME_QUARTER)
        start = next(onward, options[min(played.pass_number, len(options)) - 1]).played_quarter
        length = whole.score.bars[played.bar].quarters
        low, high, reached = (
            max(first - played.played_quarter, 0),
            min(end - played.played_quarter, length),
            start + length,
        )
        if high > low + SAME_QUARTER:
            yield start + low, start + high


def _joined(spans: Sequence[Span]) -> list[Span]:
    joined = [spans[0]]
    for low, high in spans[1:]:
        if abs(low - joined[-1][1]) < 10 * SAME_QUARTER:
            joined[-1] = joined[-1][0], high
        else:
            joined.append((low, high))
    return joined
