"""Pairs written notes with keys of their own pitch, in order, where each is expected."""

from typing import NamedTuple

import numpy as np

from leggio.base.arrays import Floats, Ints

UNPAIRED = -1


class Candidates(NamedTuple):
    """Notes and keys that might be each other, in order of kind, then of note, then of key."""

    notes: Ints
    keys: Ints


def candidates(note_kinds: Ints, from_s: Floats, to_s: Floats, key_kinds: Ints, starts_s: Floats) -> Candidates:
    """For each note, the keys of its kind (its pitch) that start within its span."""
    first_s = starts_s[0]
    span_s = starts_s[-1] - first_s + 2
    key_order, note_order = np.argsort(key_kinds, kind="stable"), np.argsort(note_kinds, kind="stable")
    line = (key_kinds * span_s + starts_s - first_s)[key_order]
    low, high = (
        np.searchsorted(line, (note_kinds * span_s + np.clip(edge_s - first_s, -0.5, span_s - 1.5))[note_order])
        for edge_s in (from_s, to_s)
    )
    counts = np.maximum(high - low, 0)
    within = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    return Candidates(np.repeat(note_order, counts), key_order[np.repeat(low, counts) + within])


def best_pairs(found: Candidates, gains: Floats, note_count: int, key_kinds: Ints) -> Ints:
    """The key of each note, in the pairing of the greatest gain that keeps every kind's notes in order."""
    rank = np.argsort(np.argsort(key_kinds, kind="stable"))
    worthwhile = np.flatnonzero(gains > 0)
    # Each note's keys are taken last first, so that a chain cannot hold two of them.
    groups = np.cumsum(np.diff(found.notes[worthwhile], prepend=-1) != 0)
    order = worthwhile[np.lexsort((-rank[found.keys[worthwhile]], groups))]
    totals: list[float] = [0.0]  # the best gain with only the keys of lower rank than the index
    ends: list[int] = [UNPAIRED]
    links = []
    for pair, (key, gain) in enumerate(zip(rank[found.keys[order]].tolist(), gains[order].tolist(), strict=True)):
        if (short := key + 2 - len(totals)) > 0:
            totals += totals[-1:] * short
            ends += ends[-1:] * short
        total = totals[key] + gain
        links.append(ends[key])
        for later in range(key + 1, len(totals)):
            if totals[later] > total:
                break
            totals[later], ends[later] = total, pair
    chain, pair = [], ends[-1]
    while pair != UNPAIRED:
        chain.append(pair)
        pair = links[pair]
    keys = np.full(note_count, UNPAIRED)
    keys[found.notes[order[chain]]] = found.keys[order[chain]]
    return keys
