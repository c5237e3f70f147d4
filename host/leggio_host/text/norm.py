"""A norm and its takes in a small table, for people."""

from collections.abc import Iterator, Sequence
from math import exp, log
from statistics import fmean, pstdev

from leggio.align.norm.average import Norm
from leggio.align.norm.curves import Reading, difference, tempo_and_loudness
from leggio.align.norm.pedal import presses_of
from leggio.align.notes.attempt import Alignment
from leggio.base.midi_numbers import SUSTAIN
from leggio.performance.performance import Performance
from leggio_host.text.alignment import clock

_HEADINGS = ("length", "velocity", "pedallings", "faster", "louder", "own rubato")


def summary_lines(norm: Norm, takes: Sequence[tuple[str, Performance, Alignment]]) -> Iterator[str]:
    attempt, usual = norm.alignment.attempts[0], tempo_and_loudness(norm)
    yield f"{norm.alignment.score.title}: the norm of {len(takes)} take{'s' * (len(takes) > 1)}"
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
