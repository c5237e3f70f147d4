from itertools import combinations, pairwise

import numpy as np
import pytest

from leggio.align.notes.pairing import UNPAIRED, best_pairs, candidates
from leggio.align.notes.spline import natural_spline
from leggio.performance.fitting import fit_tempo_map


@pytest.mark.parametrize("seed", range(20))
def test_the_pairing_is_the_best_of_all_that_keep_order(seed):
    chance = np.random.default_rng(seed)
    note_kinds, key_kinds = chance.integers(2, size=5), chance.integers(2, size=5)
    found = candidates(note_kinds, np.full(5, -9.0), np.full(5, 9.0), key_kinds, np.arange(5.0))
    table = chance.normal(1, 2, (5, 5))
    keys = best_pairs(found, table[found.notes, found.keys], 5, key_kinds)
    best = 0
    for kind in (0, 1):
        notes, presses = np.flatnonzero(note_kinds == kind), np.flatnonzero(key_kinds == kind)
        ways = ((a, b) for count in range(6) for a in combinations(notes, count) for b in combinations(presses, count))
        best += max(table[list(a), list(b)].sum() for a, b in ways)
        assert all(a < b for a, b in pairwise(key for key in keys[notes] if key != UNPAIRED))
    assert table[keys != UNPAIRED, keys[keys != UNPAIRED]].sum() == pytest.approx(best)


def test_the_spline_follows_a_curve_between_uneven_points():
    xs, wanted = np.pi * np.array([0, 0.1, 0.25, 0.3, 0.5, 0.65, 0.8, 1]), np.linspace(0, np.pi, 50)
    assert natural_spline(xs, np.sin(xs), wanted) == pytest.approx(np.sin(wanted), abs=1e-3)


def test_a_timeline_drops_a_stray_onset_and_goes_on_beyond_its_ends():
    line = fit_tempo_map(np.array([0, 1, 1, 1, 2, 3, 4.0]), np.array([10, 10.9, 11, 11.7, 19, 13, 14]))
    assert line.time_s([-1, 1, 2, 6]) == pytest.approx([9, 11, 12, 16])
    assert line.quarter([9, 12.5]) == pytest.approx([-1, 2.5])
