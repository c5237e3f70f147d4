"""The grid of a take that has no score and no click."""

import math

import numpy as np

from leggio.arrays import Floats
from leggio.groove.bars import recount_silences
from leggio.groove.grid import FEWEST_ONSETS, Flags, Grid, Metre, NoPulseError, TooFewNotesError
from leggio.groove.onsets import Onsets, local_mean
from leggio.groove.published import published_grid
from leggio.groove.rhythms import usual_rhythms
from leggio.groove.tempo import find_beat_s, typical_beat_s
from leggio.groove.tracker import Latitude, Track, track
from leggio.performance.performance import Performance

METHODS = ("tracker", "capady", "capady-groups")
FEWEST_ONSETS_FOR_TEMPO = 6
_OPENING_ONSETS = 256
_TRIED_SHARES = np.array([1.0, 0.92, 1.09, 0.84, 1.19])
_NARROW, _TEMPO_RANGE = Latitude(tempo_range=0.1), 0.18
_SEQUEL_BEATS = (2, 12)
_SPREAD_CHORD_S = 0.085
_SWING_REACH_BEATS, _LEAST_SWING = 8, 0.57


def estimate_grid(
    take: Performance,
    metre: Metre,
    bpm: float | None = None,
    method: str = METHODS[0],
    expected_bpm: float | None = None,
) -> Grid:
    """`bpm` is roughly the tempo. Without it, `expected_bpm` decides only between multiples of the pulse.

    Raises `TooFewNotesError` or `NoPulseError`.
    """
    if not take.notes:
        raise TooFewNotesError(0)
    if method != METHODS[0]:
        return published_grid(take, bpm, metre, uses_every_group=method == METHODS[2])
    onsets = Onsets.of(take.notes)
    if len(onsets) < (FEWEST_ONSETS if bpm else FEWEST_ONSETS_FOR_TEMPO):
        raise TooFewNotesError(len(onsets))
    found = _follow(onsets, metre, 60 / bpm if bpm else find_beat_s(onsets, metre, expected_bpm))
    times_s = onsets.times_s[found.is_on_grid]
    beats = recount_silences(
        times_s, _settle_opening(times_s, found.beats, metre), onsets.weight[found.is_on_grid], metre.beats
    )
    beats, swung = (beats, frozenset[int]()) if metre.is_compound else _unswing(times_s, beats)

    # What the track passed over is part of a spread chord if it is near one, and otherwise an ornament.
    places = np.interp(onsets.times_s, times_s, np.arange(len(times_s)))
    nearest = np.rint(places).astype(int)
    is_on_grid = np.abs(onsets.times_s - times_s[nearest]) < min(_SPREAD_CHORD_S, typical_beat_s(times_s, beats) / 9)
    placed = np.where(is_on_grid, beats[nearest], np.interp(onsets.times_s, times_s, beats))
    return Grid(placed[onsets.of_note], is_on_grid[onsets.of_note], swung)


def _follow(onsets: Onsets, metre: Metre, beat_s: float) -> Track:
    """The opening by what is usual, and then the whole take by what that showed of this player."""
    rhythms, opening = usual_rhythms(is_compound=metre.is_compound), onsets.excerpt(slice(_OPENING_ONSETS))

    def cost(found: Track) -> float:
        straying = np.log(typical_beat_s(opening.times_s[found.is_on_grid], found.beats) / beat_s) / _TEMPO_RANGE
        return float(found.cost - rhythms.saving(found.slots, found.beats) + np.ptp(opening.times_s) * straying**4)

    tried_s = beat_s * _TRIED_SHARES
    tracks = [each for each in track(opening, rhythms, tried_s, tried_s, _NARROW) if len(each.beats) >= FEWEST_ONSETS]
    if not tracks:
        raise NoPulseError
    first = min(tracks, key=cost)
    times_s = opening.times_s[first.is_on_grid]
    rhythms = rhythms.learned(first.slots, first.beats, _played_beats(times_s, first.beats) - first.beats)
    latitude = Latitude(_jitter_s(times_s, first.beats + rhythms.lateness[first.slots]), 0.03, _TEMPO_RANGE)
    start = slice(max(np.searchsorted(first.beats, 12), FEWEST_ONSETS))
    start_s, usual_s = (np.array([typical_beat_s(times_s[kept], first.beats[kept])]) for kept in (start, slice(None)))
    (second,) = track(onsets, rhythms, start_s, np.sqrt(usual_s * beat_s), latitude)
    if len(second.beats) < FEWEST_ONSETS:
        raise NoPulseError
    return second


def _jitter_s(times_s: Floats, beats: Floats) -> float:
    """How unevenly the take is played, from how far each onset lies from the line between its neighbours."""
    shares = (beats[1:-1] - beats[:-2]) / (beats[2:] - beats[:-2])
    errors_s = times_s[1:-1] - times_s[:-2] - shares * (times_s[2:] - times_s[:-2])
    return float(np.clip(1.5 * np.median(np.abs(errors_s)), 0.01, 0.035))


def _settle_opening(times_s: Floats, beats: Floats, metre: Metre) -> Floats:
    """The tracker meets the first notes with no beat to go by, so they are counted again from a steady sequel."""
    first, end = np.searchsorted(beats, beats[0] + np.array(_SEQUEL_BEATS))
    if end - first < FEWEST_ONSETS_FOR_TEMPO:
        return beats
    counted = np.polyval(np.polyfit(times_s[first:end], beats[first:end], 1), times_s[:end])
    steps = 6 if metre.is_compound else 4
    rounded = np.rint(counted[:first] * steps) / steps
    is_steady = np.median(np.abs(counted[first:] - beats[first:end])) < 0.04
    if not is_steady or abs(counted[0] - beats[0]) < 0.7 / steps or abs(counted[0] - rounded[0]) > 0.3 / steps:
        return beats
    settled: Floats = np.concatenate([np.minimum(rounded, beats[first]), beats[first:]])
    settled -= math.floor(settled[0])
    return settled


def _played_beats(times_s: Floats, beats: Floats) -> Floats:
    """Where each onset falls between those that are on the beat."""
    on_beat = beats % 1 == 0
    if on_beat.sum() < 2:
        return beats
    played = np.interp(times_s, times_s[on_beat], beats[on_beat], left=np.nan, right=np.nan)
    known: Floats = np.where(np.isnan(played), beats, played)
    return known


def _unswing(times_s: Floats, beats: Floats) -> tuple[Floats, frozenset[int]]:
    """Where most beats are a long note and a short one, the short one is the second eighth."""
    whole, twelfths = np.divmod(np.rint(beats * 12).astype(int), 12)
    late = _played_beats(times_s, beats) - whole
    count = whole[-1] + 1

    def having(is_kind: Flags) -> Flags:
        return np.bincount(whole, is_kind, count) > 0

    is_uneven = having((twelfths == 8) | ((twelfths == 6) & (late > _LEAST_SWING)))
    is_otherwise = having(
        (twelfths == 4) | (twelfths == 3) | (twelfths == 9) | ((twelfths == 6) & (late <= _LEAST_SWING))
    )
    is_swung = local_mean(np.where(is_otherwise, -1.0, is_uneven), _SWING_REACH_BEATS) > 0
    straight = np.where(twelfths == 8, 1 / 2, np.where(twelfths == 4, 1 / 4, twelfths / 12))
    return np.where(is_swung[whole], whole + straight, beats), frozenset(np.flatnonzero(is_swung).tolist())
