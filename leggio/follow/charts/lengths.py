"""How many bars a chord over words is likely to last: by its place in the line, and by the words under it."""

import json
from collections import defaultdict
from collections.abc import Hashable
from functools import cache
from importlib.resources import files

import numpy as np

from leggio.base.arrays import Floats
from leggio.follow.charts import constants
from leggio.follow.charts.outline import Outline

LENGTHS_BARS = np.array([0.125, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4, 8])
MOST_IN_A_LINE = 8  # in a longer one, only the last chord has a place of its own


def place_in_line(index: int, count: int) -> int:
    """The row of the usual lengths for one of so many chords."""
    if count <= MOST_IN_A_LINE:
        return count * (count - 1) // 2 + index
    first_spare = place_in_line(MOST_IN_A_LINE - 1, MOST_IN_A_LINE) + 1
    return first_spare + 1 if index == count - 1 else first_spare


@cache
def usual_lengths() -> Floats:
    """The share of each of `LENGTHS_BARS`, by place in a line.

    Counted by benchmarks/training in the songs of the McGill Billboard Project (Burgoyne, Wild and Fujinaga 2011).
    """
    return np.array(json.loads(files("leggio.follow.charts").joinpath("usual_lengths.json").read_bytes()))


def expected_lengths(outline: Outline) -> Floats:
    """The probability of each of `LENGTHS_BARS`, by step."""
    places = [place_in_line(index, len(line.steps)) for line in outline.lines for index in range(len(line.steps))]
    shares = usual_lengths()[places] + constants.LEAST_LENGTH_SHARE
    if outline.has_words:
        shares *= _fit_of_words(outline, np.exp(usual_lengths()[places] @ np.log(LENGTHS_BARS)))
    shares = (shares / shares.max(axis=1, keepdims=True) + constants.LEAST_LENGTH_SHARE) ** constants.TRUST_IN_LENGTHS
    expected: Floats = shares / shares.sum(axis=1, keepdims=True)
    return expected


def _fit_of_words(outline: Outline, typical_bars: Floats) -> Floats:
    sung = [line for line in outline.lines if line.is_sung]
    syllables, fits = np.array(outline.syllables), np.ones((len(outline), len(LENGTHS_BARS)))
    song_rate = syllables.sum() / sum(typical_bars[line.steps].sum() for line in sung)
    # Lines with the same chords have the same tune, so the words of each tell about them all.
    evidence: dict[Hashable, list[Floats]] = defaultdict(list)
    for line in sung:
        line_rate = syllables[line.steps].sum() / typical_bars[line.steps].sum()
        rate = line_rate**constants.LINE_RATE_SHARE * song_rate ** (1 - constants.LINE_RATE_SHARE)
        evidence[line.shape].append(_log_likelihood(syllables[line.steps], rate))
    pooled = {shape: np.sum(logs, axis=0) / len(logs) ** constants.POOLING for shape, logs in evidence.items()}
    for line in outline.lines:
        if (logs := pooled.get(line.shape)) is not None:
            fits[line.steps] = np.exp(logs - logs.max(axis=1, keepdims=True))
    return fits


def _log_likelihood(syllables: Floats, syllables_per_bar: float) -> Floats:
    """Of a line's words, by chord and length, from the negative binomial distribution."""
    regularity = np.full((len(syllables), 1), constants.WORDS_REGULARITY)
    regularity[-1] = constants.LAST_WORDS_REGULARITY
    counted, expected = syllables[:, None], syllables_per_bar * LENGTHS_BARS
    logs: Floats = counted * np.log(expected) - (counted + regularity) * np.log(expected + regularity)
    return logs
