"""A wind take for people."""

import math
from collections import defaultdict
from collections.abc import Iterator
from statistics import median

from leggio.align.voice.findings import WindTake
from leggio.score.model import Score
from leggio.score.spelling import Spelling
from leggio_host.text import alignment as summary
from leggio_host.text.wording import transposition_remark

OUT_OF_TUNE_CENTS = 15
_MOST_PITCHES = 6


def summary_lines(score: Score, take: WindTake) -> Iterator[str]:
    yield from summary.summary_lines(score, take.alignment, take.performance)
    yield ""
    yield from remarks(take)
    cents = cents_by_written_pitch(take)
    spelling = Spelling.suiting(cents)
    worst = sorted(cents, key=lambda pitch: -abs(median(cents[pitch])))[:_MOST_PITCHES]
    strays = [
        f"{spelling.spell(p)} {median(cents[p]):+.0f}"
        for p in sorted(worst)
        if abs(median(cents[p])) >= OUT_OF_TUNE_CENTS
    ]
    yield f"Written notes that are out of tune, in cents: {', '.join(strays) or 'none'}."


def remarks(take: WindTake) -> Iterator[str]:
    zero = "there" if take.reference_hz == take.a4_hz else f"A = {take.reference_hz:g} Hz"
    above = 1200 * math.log2(take.a4_hz / 440)
    beside = f" ({abs(above):.0f} cents {'above' if above > 0 else 'below'} 440)" if round(take.a4_hz) != 440 else ""
    yield f"It is tuned to A = {take.a4_hz:.0f} Hz{beside}, and each note's cents count from {zero}."
    if take.semitones:
        yield transposition_remark(take.semitones)


def cents_by_written_pitch(take: WindTake) -> dict[int, list[float]]:
    cents = defaultdict(list)
    for attempt in take.alignment.attempts:
        for played, key in attempt.matches:
            cents[played.note.written_pitch].append(take.tones[key].cents)
    return cents
