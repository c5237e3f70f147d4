"""Places each key again, now that the tempo is known: rhythm tells apart chords and notes that are repeated.

This is Viterbi's algorithm in a band around the path, which knew no tempo. Costs are in nats.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from leggio.align.notes.passage import NotesAndKeys
from leggio.align.notes.state_space import LONGEST_STEP, NEVER, EmissionCosts, chords_of
from leggio.base.arrays import Floats, Ints
from leggio.performance.fitting import fit_tempo_map
from leggio.performance.tempo_map import TempoMap

_ROUNDS = 2
_HALF_BAND = 12  # in moments, as is the next
_TEMPO_REACH = 12
_JITTER_S = 0.03
_RUBATO = 0.35  # the spread of the logarithm of a gap's length over what the tempo asks for
_TIMING_WEIGHT = 1.8
_SKIP_WEIGHT = 1.3
_BLOCK_KEYS = 1024


def rhythmic_timeline(passage: NotesAndKeys) -> TempoMap:
    emissions = EmissionCosts(chords_of(passage.notes))
    timeline = _timeline(passage, passage.key_moments)
    for _ in range(_ROUNDS):
        timeline = _timeline(passage, _place(passage, emissions, timeline.time_s(passage.moment_quarters)))
    return timeline


def _timeline(passage: NotesAndKeys, key_moments: Ints) -> TempoMap:
    """By the first key that is placed on each main note or, if none is, by all the keys."""
    placed, on_beat = key_moments * 128 + passage.key_pitches, passage.note_moments * 128 + passage.note_pitches
    telling = np.flatnonzero(np.isin(placed, on_beat[~passage.is_grace]))
    _, firsts = np.unique(placed[telling], return_index=True)
    telling = telling[firsts] if len(telling) else np.arange(len(key_moments))
    return fit_tempo_map(passage.moment_quarters[key_moments[telling]], passage.starts_s[telling])


def _place(passage: NotesAndKeys, emissions: EmissionCosts, times_s: Floats) -> Ints:
    """A moment for each key, given a rough time for each moment."""
    count, width = len(passage.starts_s), min(2 * _HALF_BAND + 1, len(times_s))
    lows = (np.searchsorted(times_s, passage.starts_s) - _HALF_BAND).clip(0, len(times_s) - width)
    shifts = np.diff(lows, prepend=lows[0])
    # No step is long enough where the player left out a passage: the search begins anew there, on the path.
    is_leap = (np.diff(passage.key_moments, prepend=passage.key_moments[0]) > LONGEST_STEP) | (shifts > _HALF_BAND)
    steady_s = _steadied(passage.moment_quarters, times_s)

    costs = np.full((count + 1, LONGEST_STEP + 2 * width), NEVER)  # a margin on each side lets the band slide
    in_band = costs[:, LONGEST_STEP : LONGEST_STEP + width]
    in_band[0] = 0
    sources, steps = sliding_window_view(costs, width, axis=1), np.zeros((count, width), dtype=np.int8)
    for first in range(0, count, _BLOCK_KEYS):
        keys = np.arange(first, min(first + _BLOCK_KEYS, count))
        for key, step_costs in enumerate(_step_costs(passage, emissions, steady_s, keys, lows[keys], width), first):
            if is_leap[key]:
                in_band[key + 1] = 3 * np.abs(lows[key] + np.arange(width) - passage.key_moments[key])
                continue
            ways = sources[key, shifts[key] : shifts[key] + LONGEST_STEP + 1] + step_costs
            steps[key] = ways.argmin(axis=0)
            np.minimum.reduce(ways, axis=0, out=in_band[key + 1])

    placed, moment = np.empty(count, dtype=int), 0
    for key, low in reversed(list(enumerate(lows.tolist()))):
        is_last = key + 1 == count or is_leap[key + 1] or not 0 <= moment - low < width
        placed[key] = moment = low + int(in_band[key + 1].argmin()) if is_last else moment
        moment -= LONGEST_STEP - steps.item(key, moment - low)
    return placed


def _steadied(quarters: Floats, times_s: Floats) -> Floats:
    """When each moment would come if it kept to the mean tempo of those around it."""
    moments = np.arange(len(quarters))
    early, late = (moments - _TEMPO_REACH).clip(0), (moments + _TEMPO_REACH).clip(max=len(quarters) - 1)
    quarter_s = (times_s[late] - times_s[early]) / np.maximum(quarters[late] - quarters[early], 1e-3)
    return np.cumsum(np.diff(quarters, prepend=quarters[0]) * quarter_s)


def _step_costs(
    passage: NotesAndKeys, emissions: EmissionCosts, steady_s: Floats, keys: Ints, lows: Ints, width: int
) -> Floats:
    """By key, by step from the longest down to staying, and by moment in the band."""
    band, pitches = lows[:, None] + np.arange(width), passage.key_pitches[keys, None]
    gaps_s = (passage.starts_s[keys] - passage.starts_s[(keys - 1).clip(0)])[:, None]
    fit, skipped = emissions.fit_cost[pitches, band], _SKIP_WEIGHT * np.cumsum(emissions.skip_cost)
    costs = np.empty((len(keys), LONGEST_STEP + 1, width))
    for length in range(LONGEST_STEP + 1):
        sources = (band - length).clip(0)
        surprise = np.log((gaps_s + _JITTER_S) / (steady_s[band] - steady_s[sources] + _JITTER_S)) / _RUBATO
        skipping = skipped[np.maximum(band - 1, sources)] - skipped[sources]
        costs[:, LONGEST_STEP - length] = fit + _TIMING_WEIGHT * np.log1p(surprise**2) + skipping
    np.minimum(costs[:, LONGEST_STEP], emissions.added_cost[pitches, band], out=costs[:, LONGEST_STEP])
    return costs
