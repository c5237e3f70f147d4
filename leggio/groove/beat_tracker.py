"""Finds the likeliest rhythm and tempo curve together.

It is a Viterbi search over the slots of a beat, in which each surviving path carries a Kalman filter of its own
phase and tempo: the switching model of Cemgil and Kappen (2003). Noise grows with seconds and not with beats, so
that all paths share their gains. A slip is a path like any other, which the notes after it outvote.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from leggio.base.arrays import Floats, Ints
from leggio.groove.grid import Flags
from leggio.groove.onsets import Onsets
from leggio.groove.rhythms import MOST_BEATS, Rhythms


class Tolerance(NamedTuple):
    """The first three are standard deviations. Those of tempo are shares of it."""

    jitter_s: float = 0.016
    opening_tempo: float = 0.06
    tempo_range: float = 0.15  # about the usual tempo, as if that were measured once a second
    steadiness: float = 0.0  # from 0 to 1, how surely the player keeps strict time


class _Drift(NamedTuple):
    """How far the beat wanders in a second."""

    phase_s: float
    tempo_share: float


_STEADY, _FREE = _Drift(0.007, 0.005), _Drift(0.04, 0.055)
# From and to: steady, free, and a pause, which sets the phase anew and keeps the tempo.
_REGIME_COSTS = -np.log([[0.99, 0.008, 0.002], [0.02, 0.965, 0.015], [0.3, 0.6, 0.1]])
_PAUSE, _PAUSE_BEATS, _PAUSE_SPREAD_S = 2, 0.45, 0.15
# What a player who has been steady pays more: for each onset out of time, and for a pause much shorter than the gap.
_FREEDOM_COST, _SHORT_PAUSE_COST, _PAUSE_GAP_S = 1.5, 12.0, 1.5
_OPENING_REGIME_COSTS = np.array([0.0, 1.0, 5.0])
_TAIL = 5.0  # the degrees of freedom of Student's t, which timing errors follow
_ORNAMENT_COST, _FLAM_COST, _FLAM_S, _FLAM_BEATS = 3.2, 0.3, 0.085, 1 / 7


@dataclass(frozen=True, slots=True, eq=False)
class Track:
    cost: float  # the negative logarithm of its likelihood, in a density per second
    is_on_grid: Flags  # by onset; the other arrays have only those that are
    slots: Ints
    beats: Floats
    steady_share: float


def track(
    onsets: Onsets, rhythms: Rhythms, opening_beats_s: Floats, usual_beats_s: Floats, tolerance: Tolerance
) -> list[Track]:
    """The best path for each opening tempo. Each is drawn towards its usual tempo."""
    times_s, slot_count, regime_count = onsets.times_s, len(rhythms.phases), len(_REGIME_COSTS)
    slots, regimes = np.tile(np.arange(slot_count), regime_count), np.repeat(np.arange(regime_count), slot_count)
    lateness = rhythms.lateness
    # These three are by the state that is reached, and then the state that is left.
    distances = (rhythms.distances + lateness[None, :] - lateness[:, None]).T[np.ix_(slots, slots)].astype(np.float32)
    distances[regimes == _PAUSE] += _PAUSE_BEATS
    moves = rhythms.costs[np.ix_(slots, slots)] + _REGIME_COSTS[np.ix_(regimes, regimes)][:, :, None]
    move_costs = moves.transpose(1, 0, 2).astype(np.float32).ravel()
    first_moves = np.arange(distances.size).reshape(distances.shape) * (MOST_BEATS + 1)
    fewest = (rhythms.distances.T[np.ix_(slots, slots)] == 0).astype(np.float32)

    gaps_s = np.diff(times_s, prepend=times_s[0])
    variances, phase_gains, tempo_gains = (each[:, regimes] for each in _filters(gaps_s, tolerance))
    sharpness = (1 / (_TAIL * variances)).astype(np.float32)[:, :, None]
    arrivals = np.log(variances) / 2 + 0.97 + rhythms.stress_costs(onsets.stress)[:, slots]
    shortness = np.where(regimes == _PAUSE, np.maximum(1 - gaps_s / _PAUSE_GAP_S, 0)[:, None], 0.0)
    arrivals += tolerance.steadiness * (np.where(regimes > 0, _FREEDOM_COST, 0.0) + _SHORT_PAUSE_COST * shortness)
    limits_s, pulls = 2.5 * np.sqrt(variances), np.minimum(gaps_s, 1.0) / (2 * tolerance.tempo_range**2)
    nearest_s = np.minimum(np.diff(times_s, prepend=-np.inf), np.diff(times_s, append=np.inf))
    flams_s = np.minimum(_FLAM_S, _FLAM_BEATS * usual_beats_s)[:, None]
    ornament_costs = np.where(nearest_s[:, None, None] < flams_s, _FLAM_COST, _ORNAMENT_COST)

    searches, state_count = np.arange(len(opening_beats_s))[:, None], len(slots)
    search_starts, rows = searches * state_count, (searches * state_count + np.arange(state_count)) * state_count
    costs = np.tile(
        rhythms.opening_costs[slots] + rhythms.stress_costs(onsets.stress[:1])[0, slots], (len(searches), 1)
    )
    costs += _OPENING_REGIME_COSTS[regimes]
    beats_s = np.repeat(opening_beats_s[:, None], state_count, axis=1)
    anchors_s = np.full_like(beats_s, times_s[0])  # when each path's last slot was due
    backpointers = np.zeros((len(times_s), *costs.shape), np.int8)
    wholes = np.zeros(backpointers.shape, np.float32)
    totals, usual_s = np.zeros(len(searches)), usual_beats_s[:, None]
    for step in range(1, len(times_s)):
        now_s = times_s[step]
        costs += pulls[step] * np.log(beats_s / usual_s) ** 2
        if not step % 64:  # keeps single precision enough
            totals += (least := costs.min(axis=1))
            costs -= least[:, None]
        errors_s = ((now_s - anchors_s) / beats_s).astype(np.float32)[:, None, :] - distances
        whole = np.maximum(np.rint(errors_s), fewest)
        errors_s -= whole
        errors_s *= beats_s.astype(np.float32)[:, None, :]
        options = np.log1p(errors_s * errors_s * sharpness[step])
        options *= (_TAIL + 1) / 2
        options += move_costs.take(first_moves + np.minimum(whole, MOST_BEATS).astype(np.intp))
        options += costs.astype(np.float32)[:, None, :]
        previous = options.argmin(axis=2)
        chosen = rows + previous
        error_s, reached = errors_s.take(chosen), options.take(chosen) + arrivals[step]
        costs += ornament_costs[step]
        is_better = reached < costs
        surprise_s = np.minimum(np.maximum(error_s, -limits_s[step]), limits_s[step])
        np.copyto(
            beats_s, beats_s.take(search_starts + previous) * np.exp(tempo_gains[step] * surprise_s), where=is_better
        )
        np.copyto(anchors_s, now_s - error_s * (1 - phase_gains[step]), where=is_better)
        np.minimum(costs, reached, out=costs)
        backpointers[step], wholes[step] = np.where(is_better, previous, -1), whole.take(chosen)
    return [
        _trace(rhythms, slots, backpointers[:, search], wholes[:, search], costs[search] + totals[search])
        for search in range(len(searches))
    ]


def _filters(gaps_s: Floats, tolerance: Tolerance) -> tuple[Floats, Floats, Floats]:
    """By onset and regime: the variance of its error, and the shares of that which go to phase and to tempo."""
    jitter_s = tolerance.jitter_s
    variances, phase_gains, tempo_gains = np.zeros((3, len(gaps_s), len(_REGIME_COSTS)))
    for index, drift in enumerate((_STEADY, _FREE)):
        phase, both, tempo, rows = jitter_s**2, 0.0, tolerance.opening_tempo**2, []
        phase_noise, tempo_noise = drift.phase_s**2, drift.tempo_share**2
        for gap_s in gaps_s.tolist():
            phase += gap_s * (2 * both + gap_s * (tempo + gap_s * tempo_noise / 3) + phase_noise)
            both += gap_s * (tempo + gap_s * tempo_noise / 2)
            tempo += gap_s * tempo_noise
            variance = phase + jitter_s**2
            rows.append((variance, phase / variance, both / variance))
            phase, both, tempo = phase - phase**2 / variance, both - phase * both / variance, tempo - both**2 / variance
        variances[:, index], phase_gains[:, index], tempo_gains[:, index] = np.transpose(rows)
    variances[:, _PAUSE], phase_gains[:, _PAUSE] = _PAUSE_SPREAD_S**2, 1.0
    return variances, phase_gains, tempo_gains


def _trace(rhythms: Rhythms, slots: Ints, backpointers: Ints, wholes: Floats, costs: Floats) -> Track:
    state, steps, states = int(costs.argmin()), [], []
    for step in range(len(backpointers) - 1, -1, -1):
        if (previous := backpointers.item(step, state)) >= 0:
            steps.append(step)
            states.append(state)
            state = previous
    steps, states = steps[::-1], states[::-1]
    path = slots[states]
    lengths = rhythms.distances[path[:-1], path[1:]] + wholes[steps[1:], states[1:]]
    is_on_grid = np.zeros(len(backpointers), dtype=bool)
    is_on_grid[steps] = True
    beats = rhythms.phases[path[0]] + np.concatenate([[0.0], np.cumsum(lengths)])
    return Track(
        float(costs.min()),
        is_on_grid,
        path,
        np.rint(beats * 12) / 12,
        float(np.mean(np.array(states) < len(rhythms.phases))),
    )
