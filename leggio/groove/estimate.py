"""The grid of a take that has no score and no click."""

import math
from dataclasses import replace

import numpy as np

from leggio.base.arrays import Floats
from leggio.groove.bars import recount_silences
from leggio.groove.beat_tracker import Tolerance, Track, track
from leggio.groove.grid import FEWEST_ONSETS, Flags, Grid, NoPulseError, TooFewNotesError
from leggio.groove.onsets import Onsets, local_mean
from leggio.groove.published import published_grid
from leggio.groove.rhythms import Rhythms, usual_rhythms
from leggio.groove.tempo import find_beat_s, typical_beat_s
from leggio.performance.performance import Performance
from leggio.score.metre import Metre

METHODS = ("tracker", "capady", "capady-groups")
FEWEST_ONSETS_FOR_TEMPO = 6
_OPENING_ONSETS = 256
_TRIED_SHARES = np.array([1.0, 0.92, 1.09, 0.84, 1.19])
_NARROW, _TEMPO_RANGE = Tolerance(tempo_range=0.1), 0.18
_QUICK_BEATS, _FLAM_S, _LEAST_QUICK_SHARE, _FINER_COST = (0.1, 0.19), 0.06, 0.2, 0.1
_MOSTLY_STEADY, _TEMPERED_SHARE = 0.7, 0.3
_STRICT_TIME_WORTH = 15.0  # in cost, of a hearing in which the player never loses time
_SEQUEL_BEATS, _FEWEST_IN_SEQUEL = (2, 14), 10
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
    beat_s = 60 / bpm if bpm else find_beat_s(onsets, metre, expected_bpm)
    opening = onsets.excerpt(slice(_OPENING_ONSETS))
    first, pulses = _first_pass(opening, metre, beat_s)
    found = _follow(onsets, opening, first, metre, beat_s / pulses)
    times_s, weight = onsets.times_s[found.is_on_grid], onsets.weight[found.is_on_grid]
    beats = recount_silences(times_s, found.beats, weight, metre.beats * pulses)
    beats, swung = (beats, frozenset[int]()) if metre.is_compound else _unswing(times_s, beats)

    # What the track passed over is part of a spread chord if it is near one, and otherwise an ornament.
    places = np.interp(onsets.times_s, times_s, np.arange(len(times_s)))
    nearest = np.rint(places).astype(int)
    is_on_grid = np.abs(onsets.times_s - times_s[nearest]) < min(_SPREAD_CHORD_S, typical_beat_s(times_s, beats) / 9)
    placed = np.where(is_on_grid, beats[nearest], np.interp(onsets.times_s, times_s, beats))
    placed = _settle_opening(onsets.times_s, placed, found.is_on_grid, metre) / pulses
    skipped = math.floor(placed[0])
    swung = frozenset(beat - skipped for beat in swung if pulses == 1)
    return Grid(placed[onsets.of_note] - skipped, is_on_grid[onsets.of_note], swung)


def _first_pass(opening: Onsets, metre: Metre, beat_s: float) -> tuple[Track, int]:
    """By what is usual, and with how many pulses to a beat. Sextuplets and thirty-seconds are counted in eighths."""
    rhythms, gaps_s = usual_rhythms(is_compound=metre.is_compound), np.diff(opening.times_s)
    quick_share = np.mean((gaps_s > max(_QUICK_BEATS[0] * beat_s, _FLAM_S)) & (gaps_s < _QUICK_BEATS[1] * beat_s))

    def cost(found: Track, pulses: int) -> float:
        found_s = pulses * typical_beat_s(opening.times_s[found.is_on_grid], found.beats)
        straying = np.ptp(opening.times_s) * (np.log(found_s / beat_s) / _TEMPO_RANGE) ** 4
        fineness = _FINER_COST * len(opening) * (pulses - 1)
        return float(found.cost - rhythms.saving(found.slots, found.beats) + straying + fineness)

    candidates = []
    for pulses in (1, 2) if quick_share > _LEAST_QUICK_SHARE and not metre.is_compound else (1,):
        tried_s = beat_s / pulses * _TRIED_SHARES
        tracks = track(opening, rhythms, tried_s, tried_s, _NARROW)
        candidates += [(each, pulses) for each in tracks if len(each.beats) >= FEWEST_ONSETS]
    if not candidates:
        raise NoPulseError
    best, pulses = min(candidates, key=lambda candidate: cost(*candidate))
    if best.steady_share > _MOSTLY_STEADY:
        rival = _by_the_clock(opening, rhythms, best)
        bonus = _STRICT_TIME_WORTH if rival.steady_share == 1 > best.steady_share else 0.0
        if cost(rival, pulses) < cost(best, pulses) + bonus:
            return rival, pulses
    return best, pulses


def _by_the_clock(opening: Onsets, rhythms: Rhythms, first: Track) -> Track:
    """A steady player's long syncopation is cheaper to hear as a slip, until its figure has been learned."""
    tempered, beat_s = rhythms.tempered(_TEMPERED_SHARE), typical_beat_s(opening.times_s[first.is_on_grid], first.beats)
    (found,) = track(opening, tempered, np.array([beat_s]), np.array([beat_s]), _NARROW._replace(steadiness=1.0))
    if len(found.beats) < FEWEST_ONSETS:
        return first
    return replace(found, cost=found.cost + (1 - _TEMPERED_SHARE) * rhythms.cost(found.slots, found.beats))


def _follow(onsets: Onsets, opening: Onsets, first: Track, metre: Metre, beat_s: float) -> Track:
    """The whole take, by what its opening showed of this player."""
    times_s, usual = opening.times_s[first.is_on_grid], usual_rhythms(is_compound=metre.is_compound)
    rhythms = usual.learned(first.slots, first.beats, _played_beats(times_s, first.beats) - first.beats)
    jitter_s = _jitter_s(times_s, first.beats + rhythms.lateness[first.slots])
    tolerance = Tolerance(jitter_s, 0.03, _TEMPO_RANGE, max(2 * first.steady_share - 1, 0))
    start = slice(max(np.searchsorted(first.beats, 12), FEWEST_ONSETS))
    start_s, usual_s = (np.array([typical_beat_s(times_s[kept], first.beats[kept])]) for kept in (start, slice(None)))
    (second,) = track(onsets, rhythms, start_s, np.sqrt(usual_s * beat_s), tolerance)
    if len(second.beats) < FEWEST_ONSETS:
        raise NoPulseError
    return second


def _jitter_s(times_s: Floats, beats: Floats) -> float:
    """How unevenly the take is played, from how far each onset lies from the line between its neighbours."""
    shares = (beats[1:-1] - beats[:-2]) / (beats[2:] - beats[:-2])
    errors_s = times_s[1:-1] - times_s[:-2] - shares * (times_s[2:] - times_s[:-2])
    return float(np.clip(1.5 * np.median(np.abs(errors_s)), 0.01, 0.035))


def _settle_opening(times_s: Floats, beats: Floats, is_tracked: Flags, metre: Metre) -> Floats:
    """The tracker meets the first notes with no beat to go by, so they are counted again from a steady sequel."""
    sequel = is_tracked & (beats >= beats[0] + _SEQUEL_BEATS[0]) & (beats < beats[0] + _SEQUEL_BEATS[1])
    if np.count_nonzero(sequel) < _FEWEST_IN_SEQUEL:
        return beats
    first, steps, since_s = int(np.argmax(sequel)), 6 if metre.is_compound else 4, times_s - times_s[0]
    counted, bent = (np.polyval(np.polyfit(since_s[sequel], beats[sequel], degree), since_s) for degree in (1, 2))
    rounded = np.rint(counted[:first] * steps) / steps
    is_steady = np.median(np.abs(counted - beats)[sequel]) < 0.05 and abs(bent[0] - counted[0]) < 0.5 / steps
    if not is_steady or abs(counted[0] - beats[0]) < 0.6 / steps or abs(bent[0] - beats[0]) < 0.4 / steps:
        return beats
    return np.concatenate([np.minimum(rounded, beats[first]), beats[first:]])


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
