"""Hoshishiba and Horiguchi's method: chords matched by dynamic programming, then notes by a spline through them."""

import numpy as np

from leggio.align.notes.pairing import UNPAIRED, candidates
from leggio.align.notes.passage import NotesAndKeys
from leggio.base.arrays import Floats, Ints
from leggio.performance.fitting import fit_tempo_map

_CLUSTER_S = 0.08
# The paper gives no figure for these two.
_SAMPLE_S = 0.5
_SEARCH_S = 0.5
_HALF_BAND = 500  # chords on either side of the path, which keeps the table's size linear
_BOTH, _KEYS_ALONE = 0, 1


def match_by_spline(passage: NotesAndKeys) -> Ints:
    """The key of each note, or `UNPAIRED`."""
    keys = match_clusters(passage)
    paired = keys != UNPAIRED
    if not paired.any():
        return keys
    line = fit_tempo_map(passage.note_quarters[paired], passage.starts_s[keys[paired]])
    _, samples = np.unique(line.times_s // _SAMPLE_S, return_index=True)
    samples = np.union1d(samples, [len(line.times_s) - 1])
    quarters = passage.note_quarters
    due_s = line.time_s(quarters)
    if len(samples) > 2:
        inside = (quarters >= line.quarters[0]) & (quarters <= line.quarters[-1])
        due_s[inside] = natural_spline(line.quarters[samples], line.times_s[samples], quarters[inside])

    found = candidates(passage.note_kinds, due_s - _SEARCH_S, due_s + _SEARCH_S, passage.key_kinds, passage.starts_s)
    nearest_first = np.argsort(np.abs(passage.starts_s[found.keys] - due_s[found.notes]), kind="stable")
    keys, taken = np.full(len(keys), UNPAIRED), set()
    for note, key in zip(found.notes[nearest_first].tolist(), found.keys[nearest_first].tolist(), strict=True):
        if keys[note] == UNPAIRED and key not in taken:
            keys[note] = key
            taken.add(key)
    return keys


def match_clusters(passage: NotesAndKeys) -> Ints:
    """The first stage. Two clusters are as far apart as they have unmatched notes; skipping one costs its size."""
    firsts = [0]
    for key, start_s in enumerate(passage.starts_s.tolist()):
        if start_s - passage.starts_s[firsts[-1]] > _CLUSTER_S:
            firsts.append(key)
    clusters = [range(first, end) for first, end in zip(firsts, [*firsts[1:], len(passage.starts_s)], strict=True)]
    chord_count = len(passage.moment_quarters)
    is_written = np.zeros((128, chord_count), dtype=np.int32)
    is_written[passage.note_pitches, passage.note_moments] = 1

    # The least distance is the greatest count of shared pitches, since every other note costs 1 either way.
    shared = np.zeros(chord_count + 1, dtype=np.int32)
    rows, reached = [], 0
    for cluster in clusters:
        centre = int(passage.key_moments[cluster.start])
        low, high = max(centre - _HALF_BAND, 0), min(centre + _HALF_BAND, chord_count)
        shared[reached + 1 : high + 1], reached = shared[reached], max(reached, high)
        together = shared[low:high] + is_written[np.unique(passage.key_pitches[cluster]), low:high].sum(axis=0)
        alone = shared[low + 1 : high + 1]
        best = np.maximum.accumulate(np.maximum(together, alone))
        rows.append((low, np.select([best == together, best == alone], [_BOTH, _KEYS_ALONE], -1).astype(np.int8)))
        shared[low + 1 : high + 1] = best

    keys, chord = np.full(len(passage.notes), UNPAIRED), chord_count - 1
    for cluster, (low, moves) in zip(reversed(clusters), reversed(rows), strict=True):
        chord = min(chord, low + len(moves) - 1)
        while chord >= low and moves[chord - low] not in (_BOTH, _KEYS_ALONE):
            chord -= 1
        if chord >= low and moves[chord - low] == _BOTH:
            by_pitch = {passage.key_pitches[key]: key for key in reversed(cluster)}
            for note in range(*np.searchsorted(passage.note_moments, [chord, chord + 1])):
                keys[note] = by_pitch.pop(passage.note_pitches[note], UNPAIRED)
            chord -= 1
    return keys


def natural_spline(xs: Floats, ys: Floats, wanted: Floats) -> Floats:
    """The cubic spline through three or more points that is straight at its ends."""
    widths = np.diff(xs)
    slopes = np.diff(ys) / widths
    diagonal, right = 2 * (widths[:-1] + widths[1:]), 6 * np.diff(slopes)
    for row in range(1, len(diagonal)):
        factor = widths[row] / diagonal[row - 1]
        diagonal[row] -= factor * widths[row]
        right[row] -= factor * right[row - 1]
    bends = np.zeros(len(xs))
    for row in reversed(range(len(diagonal))):
        bends[row + 1] = (right[row] - widths[row + 1] * bends[row + 2]) / diagonal[row]
    piece = (np.searchsorted(xs, wanted) - 1).clip(0, len(widths) - 1)
    past, ahead = wanted - xs[piece], xs[piece + 1] - wanted
    curve = bends[piece] * (widths[piece] + ahead) + bends[piece + 1] * (widths[piece] + past)
    values: Floats = ys[piece] + slopes[piece] * past - past * ahead * curve / (6 * widths[piece])
    return values
