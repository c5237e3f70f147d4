"""Kinds of take that a grid is hard to find in."""

import numpy as np

from leggio.groove.tempo import typical_beat_s
from tests.groove.playing import EIGHTHS, FIGURES, SEXTUPLETS, SIXTEENTHS, TRIPLETS, figure, mixed_figures, play

KINDS = {
    "eighths that slow by a fifth": lambda _: (figure(EIGHTHS, 32), {"slowing": 0.2}),
    "sixteenths that quicken by a fifth": lambda _: (figure(SIXTEENTHS, 64), {"slowing": -0.2}),
    "mixed rhythms and chords": lambda seed: (mixed_figures(96, seed), {"chords": True, "uneven_s": 0.015}),
    "the same, uneven by 25 ms": lambda seed: (mixed_figures(96, seed), {"chords": True, "uneven_s": 0.025}),
    "the same, with 10% rubato": lambda seed: (mixed_figures(96, seed), {"chords": True, "rubato": 0.1}),
    "a bare melody that slows": lambda seed: (mixed_figures(96, seed), {"slowing": 0.15, "uneven_s": 0.015}),
    "rests of two bars": lambda seed: (
        [beat for beat in mixed_figures(96, seed) if beat % 32 < 24],
        {"chords": True, "slowing": 0.1},
    ),
    "pauses out of time": lambda seed: (
        mixed_figures(96, seed),
        {"chords": True, "pauses": [(32, 0.3 + seed / 15), (64, 1.7 - seed / 15)]},
    ),
    "eight bars off the beat": lambda seed: (
        mixed_figures(32, seed) + [32.5 + beat for beat in range(32)] + [64 + beat for beat in mixed_figures(32, seed)],
        {"slowing": 0.05},
    ),
    "an upbeat": lambda seed: ([-(1 + seed % 3) / 4, *mixed_figures(64, seed)], {"chords": True}),
    "swing from 57% to 70%": lambda seed: (
        mixed_figures(96, seed, [EIGHTHS, EIGHTHS, EIGHTHS, (0,), (1 / 2,)]),
        {"chords": True, "swing": 0.57 + 0.13 * seed / 20},
    ),
    "swung sixteenths": lambda seed: (
        mixed_figures(96, seed),
        {"chords": True, "swing": 0.55 + 0.12 * seed / 20, "swung_beats": 0.5},
    ),
    "running triplets": lambda _: (figure(TRIPLETS, 64), {"chords": True, "rubato": 0.05}),
    "triplets among the rest": lambda seed: (mixed_figures(96, seed, [*FIGURES, TRIPLETS, TRIPLETS]), {"chords": True}),
    "sextuplets among the rest": lambda seed: (
        mixed_figures(64, seed, [*FIGURES, SEXTUPLETS, SEXTUPLETS]),
        {"chords": True, "pace": 0.65},
    ),
    "eight bars a sixteenth off the beat": lambda _: (
        figure(EIGHTHS, 16)
        + [16.25 + beat for beat in figure(EIGHTHS, 32)]
        + [49 + beat for beat in figure(EIGHTHS, 16)],
        {},
    ),
}


def take_of(kind, seed):
    """The take, the beat of each note, and its opening tempo: from 70 to 140 for seeds below 20."""
    beats, manner = KINDS[kind](seed)
    bpm = (70 + 3.5 * (seed * 7 % 20)) * manner.pop("pace", 1)
    return *play(beats, bpm, seed=seed, **manner), bpm


def mean_beat_s(times_s, beats):
    """Over the whole take, but for its pauses."""
    gaps_s, lengths, beat_s = np.diff(times_s), np.diff(beats), typical_beat_s(times_s, beats)
    is_counted = gaps_s < beat_s * (1.3 * lengths + 0.4)
    return float(gaps_s[is_counted].sum() / lengths[is_counted].sum())
