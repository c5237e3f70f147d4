"""A wind take for people, and as CSV."""

import csv
import io
import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from statistics import median

from leggio.align.voice.findings import WindTake
from leggio.score.model import Score
from leggio_host.text import alignment as summary
from leggio_host.text.alignment_csv import COLUMNS, write_csv
from leggio_host.text.wording import PitchNames, csv_line, transposition_remark

OUT_OF_TUNE_CENTS = 15
_MOST_PITCHES = 6
_ROUNDING_S = 0.001


def summary_lines(score: Score, take: WindTake) -> Iterator[str]:
    yield from summary.summary_lines(score, take.alignment, take.performance)
    yield ""
    yield from remarks(take)
    cents = cents_by_written_pitch(take)
    names = PitchNames(cents)
    worst = sorted(cents, key=lambda pitch: -abs(median(cents[pitch])))[:_MOST_PITCHES]
    strays = [
        f"{names[p]} {median(cents[p]):+.0f}" for p in sorted(worst) if abs(median(cents[p])) >= OUT_OF_TUNE_CENTS
    ]
    yield f"Written notes that are out of tune, in cents: {', '.join(strays) or 'none'}."


def remarks(take: WindTake) -> Iterator[str]:
    zero = "there" if take.reference_hz == take.a4_hz else f"A = {take.reference_hz:g} Hz"
    above = 1200 * math.log2(take.a4_hz / 440)
    beside = f" ({abs(above):.0f} cents {'above' if above > 0 else 'below'} 440)" * (round(take.a4_hz) != 440)
    yield f"It is tuned to A = {take.a4_hz:.0f} Hz{beside}, and each note's cents count from {zero}."
    if take.semitones:
        yield transposition_remark(take.semitones)


def cents_by_written_pitch(take: WindTake) -> dict[int, list[float]]:
    cents = defaultdict(list)
    for attempt in take.alignment.attempts:
        for played, key in attempt.matches:
            cents[played.note.written_pitch].append(take.tones[key].cents)
    return cents


def csv_lines(take: WindTake) -> Iterator[str]:
    """The rows of a MIDI take, with what only a recording has."""
    write_csv(table := io.StringIO(), take.alignment, take.performance)
    starts_s = [press.start_s for press in take.performance.notes]
    yield csv_line([*COLUMNS, "cents", "level_db", "level_curve_db"])
    for row in csv.DictReader(io.StringIO(table.getvalue())):
        more = ["", "", ""]
        if row["perf_onset_sec"]:
            tone = take.tones[bisect_left(starts_s, float(row["perf_onset_sec"]) - _ROUNDING_S)]
            curve = " ".join(f"{db:.1f}" for db in tone.curve_db)  # in brackets, or it would start like a formula
            more = [f"{tone.cents:.1f}", f"{tone.level_db:.1f}", f"[{curve}]"]
        yield csv_line([*row.values(), *more])
