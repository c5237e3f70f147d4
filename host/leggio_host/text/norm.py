"""A norm and its takes in a small table for people, and as CSV."""

import csv
from collections.abc import Iterator, Sequence
from math import exp, log
from statistics import fmean, pstdev
from typing import TextIO

from leggio.align.norm.curves import Reading, Step, difference, tempo_and_loudness
from leggio.align.norm.pedal import presses_of
from leggio.align.notes.attempt import Alignment, NoteTake
from leggio.base.midi_numbers import SUSTAIN
from leggio.performance.performance import Performance
from leggio_host.text.alignment_csv import as_text
from leggio_host.text.wording import clock, counted, csv_figure

_COLUMNS = (
    *("take", "bar", "measure_index", "pass", "beat", "tempo_qpm", "velocity"),
    *("tempo_over_norm_percent", "velocity_over_norm", "tempo_spread_qpm", "velocity_spread"),
)
_HEADINGS = ("length", "velocity", "pedallings", "faster", "louder", "own rubato")


def summary_lines(norm: NoteTake, takes: Sequence[tuple[str, Performance, Alignment]]) -> Iterator[str]:
    attempt, usual = norm.alignment.attempts[0], tempo_and_loudness(norm)
    yield f"{norm.alignment.score.title}: the norm of {counted(len(takes), 'take')}"
    repeat_count = sum(to_bar <= from_bar for from_bar, to_bar in attempt.jumps)
    yield (
        f"Bars: {len(attempt.unrolled.bars)}. Repeats taken: {repeat_count}. "
        f"Notes: {len(attempt.matches)} kept, {len(attempt.missed)} left out."
    )
    yield ""
    rows = [("", *_HEADINGS), ("norm", *_totals(norm.performance))]
    for name, performance, alignment in takes:
        own = tempo_and_loudness(norm, (performance, alignment))
        rows.append((name, *_totals(performance), *_differences(own, usual)))
    width = max(len(row[0]) for row in rows)
    for name, *cells in rows:
        yield f"{name:{width}}" + "".join(f"{c:>{len(h) + 2}}" for c, h in zip(cells, _HEADINGS, strict=False))


def write_csv(file: TextIO, norm: NoteTake, takes: Sequence[tuple[str, Performance, Alignment]], by: Step) -> None:
    """First the norm's rows, with the spread between the takes; then each take's, with its difference."""
    bars, usual = norm.alignment.score.bars, tempo_and_loudness(norm, by=by)
    readings = [tempo_and_loudness(norm, (performance, alignment), by) for _, performance, alignment in takes]
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(_COLUMNS)

    def write(name: str, reading: Reading, *figures: float | None) -> None:
        label = as_text(bars[reading.bar].label or str(reading.bar + 1))
        cells = map(csv_figure, (reading.tempo_qpm, reading.velocity, *figures))
        writer.writerow([as_text(name), label, reading.bar, reading.pass_number, f"{reading.beat:g}", *cells])

    for reading, *others in zip(usual, *readings, strict=True):
        spreads = (_spread([each.tempo_qpm for each in others]), _spread([each.velocity for each in others]))
        write("norm", reading, None, None, *spreads)
    for (name, _, _), own in zip(takes, readings, strict=True):
        for reading, mean in zip(own, usual, strict=True):
            write(name, reading, *difference(reading, mean), None, None)


def length_s(performance: Performance) -> float:
    return max(key.end_s for key in performance.notes) - performance.notes[0].start_s


def pedalling_count(performance: Performance) -> int:
    channels = {key.channel for key in performance.notes}
    return max(len(presses_of(performance.controls, channel, SUSTAIN)) for channel in channels)


def _totals(performance: Performance) -> tuple[str, str, str]:
    velocity = fmean(key.velocity for key in performance.notes)
    return clock(length_s(performance)), f"{velocity:.1f}", str(pedalling_count(performance))


def _differences(own: Sequence[Reading], usual: Sequence[Reading]) -> tuple[str, str, str]:
    """Over the bars that it has. Its own rubato is how much its tempo strays from the norm's shape."""
    pairs = [difference(*pair) for pair in zip(own, usual, strict=True)]
    ratios = [log(1 + faster / 100) for faster, _ in pairs if faster is not None]
    louder = [steps for _, steps in pairs if steps is not None]
    return (
        f"{exp(fmean(ratios)) - 1:+.0%}" if ratios else "",
        f"{fmean(louder):+.1f}" if louder else "",
        f"{exp(pstdev(ratios)) - 1:.1%}" if ratios else "",
    )


def _spread(figures: Sequence[float | None]) -> float | None:
    known = [figure for figure in figures if figure is not None]
    return pstdev(known) if known else None
