"""The default method: each note takes the key of its pitch that comes when the notes around it say it should."""

import numpy as np

from leggio.arrays import Floats, Ints
from leggio.performance.pairing import UNPAIRED, best_pairs, candidates
from leggio.performance.passage import Passage, medians


def match_by_neighbours(passage: Passage) -> Ints:
    """The key of each note, or `UNPAIRED`."""
    quarters, moments = np.unique(passage.note_quarters.round(6), return_inverse=True)
    on_route = np.searchsorted(quarters, passage.key_quarters - 1e-5).clip(max=len(quarters) - 1)
    fits = np.isin(on_route * 128 + passage.key_pitches, moments * 128 + passage.note_pitches)
    known, times_s = medians(on_route[fits], passage.starts_s[fits])
    keys = np.full(len(moments), UNPAIRED)
    for _ in range(2):
        if not len(known):
            break
        due_s: Floats = np.interp(passage.note_quarters, quarters[known], times_s)
        found = candidates(passage.note_pitches, due_s - 1, due_s + 1, passage.key_pitches, passage.starts_s)
        gains = 4 - np.log1p(((passage.starts_s[found.keys] - due_s[found.notes]) / 0.08) ** 2)
        keys = best_pairs(found, gains, len(moments), passage.key_pitches)
        known, times_s = medians(moments[keys >= 0], passage.starts_s[keys[keys >= 0]])
    return keys
