"""A take's tempo: first any pulse that explains its notes, and then the multiple of that which is the beat."""

import math
from itertools import product

import numpy as np

from leggio.base.arrays import Floats
from leggio.groove.beat_tracker import Tolerance, Track, track
from leggio.groove.grid import NoPulseError
from leggio.groove.onsets import Onsets
from leggio.groove.rhythms import usual_rhythms
from leggio.score.metre import Metre

_USUAL_QPM = 104.0
_TRIED_QUARTERS_S = 60 / np.geomspace(50, 190, 12)
_EXCERPT_ONSETS, _MOST_EXCERPTS = 160, 3
_TOLERANCES = Tolerance(), Tolerance(jitter_s=0.04, tempo_range=0.25)  # the second is for rubato
_RATIOS = (1, 2, 1 / 2, 3 / 2, 2 / 3, 4 / 3, 3 / 4, 3, 1 / 3, 4, 1 / 4)
_TICKS = 12  # to a beat
_LEAST_EVIDENCE = 3.0  # how much likelier a pulse must be than chance, as a logarithm
_TELLING_ONSETS = 24  # with so many, how the take repeats itself counts half
_TEMPO_WEIGHT, _ODD_DIVISION_COST, _OFF_GRID_COST = 0.6, 0.25, 2.0


def find_beat_s(onsets: Onsets, metre: Metre, expected_bpm: float | None) -> float:
    """The length of a beat in the take's opening. Raises `NoPulseError` if chance explains the take as well."""
    rhythms, tried_s = usual_rhythms(is_compound=metre.is_compound), _TRIED_QUARTERS_S * metre.beat_quarters
    usual_bpm = _USUAL_QPM / metre.beat_quarters
    firsts = range(0, max(len(onsets) - _EXCERPT_ONSETS // 2, 1), _EXCERPT_ONSETS)[:_MOST_EXCERPTS]
    for first, tolerance in product(firsts, _TOLERANCES):
        excerpt = onsets.excerpt(slice(first, first + _EXCERPT_ONSETS))
        tracks = [each for each in track(excerpt, rhythms, tried_s, tried_s, tolerance) if len(each.beats) > 2]
        if any(each.cost < _cost_by_chance(excerpt.times_s) - _LEAST_EVIDENCE for each in tracks):
            best = min(tracks, key=lambda each: each.cost - rhythms.saving(each.slots, each.beats))
            return _beat_s(excerpt, best, metre, math.sqrt(usual_bpm * (expected_bpm or usual_bpm)))
    raise NoPulseError


def _cost_by_chance(times_s: Floats) -> float:
    """Of intervals that are drawn at random from a log-normal distribution."""
    logs = np.log(np.diff(times_s))
    return float(np.sum(logs + np.log(max(float(np.std(logs)), 0.45) * np.sqrt(2 * np.pi * np.e))))


def typical_beat_s(times_s: Floats, beats: Floats) -> float:
    """The median over stretches of a few beats, which a pause does not move."""
    ends = np.searchsorted(beats, beats + min(4.0, (beats[-1] - beats[0]) / 2) - 1e-6)
    starts = np.flatnonzero(ends < len(beats))
    return float(np.median((times_s[ends[starts]] - times_s[starts]) / (beats[ends[starts]] - beats[starts])))


def _beat_s(onsets: Onsets, found: Track, metre: Metre, expected_bpm: float) -> float:
    """Music repeats itself from beat to beat and from bar to bar, and is seldom counted very fast or very slowly."""
    pulse_s = typical_beat_s(onsets.times_s[found.is_on_grid], found.beats)
    lengths = np.minimum(np.rint(np.diff(found.beats) * _TICKS).astype(int), 16 * _TICKS)
    ticks = np.concatenate([[0], np.cumsum(lengths)])
    stress, sounds = onsets.stress[found.is_on_grid], onsets.sounds[found.is_on_grid]
    rhythm, accents, notes = (np.zeros((ticks[-1] + 1, width)) for width in (1, 1, sounds.shape[1]))
    rhythm[ticks], accents[ticks, 0], notes[ticks] = 1, stress, sounds - sounds.mean(axis=0)

    def likeness(lag: int) -> float:
        lag = min(lag, len(rhythm) - 1)
        sums = (np.vdot(each[:-lag], each[lag:]) / (np.vdot(each, each) + 0.5) for each in (rhythm, accents, notes))
        return float(sum(sums) / 2 * len(rhythm) / max(len(rhythm) - lag, len(rhythm) / 2))

    def merit(ratio: float) -> float:
        beat = round(ratio * _TICKS)
        is_even, is_odd = (lengths * division % beat == 0 for division in ((6, 4) if metre.is_compound else (4, 3)))
        repetition = np.mean([likeness(beat * count) for count in (1, metre.beats, 2 * metre.beats)])
        strangeness = _ODD_DIVISION_COST * np.mean(is_odd & ~is_even) + _OFF_GRID_COST * np.mean(~is_odd & ~is_even)
        repetition *= len(stress) / (len(stress) + _TELLING_ONSETS)
        return float(repetition - strangeness - _TEMPO_WEIGHT * np.log(ratio * pulse_s * expected_bpm / 60) ** 2)

    return pulse_s * max(_RATIOS, key=merit)
