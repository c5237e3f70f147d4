"""The default method: each note takes the key of its pitch that comes when the notes around it say it should."""

import numpy as np

from leggio.align.notes.pairing import UNPAIRED, best_pairs, candidates
from leggio.align.notes.passage import NotesAndKeys
from leggio.align.notes.rhythm import rhythmic_timeline
from leggio.base.arrays import Floats, Ints
from leggio.performance.fitting import medians
from leggio.performance.tempo_map import TempoMap

_ROUNDS = 2
_MATCH_GAIN = 6.0  # in nats, for a key that is exactly on time
_REACH_SPREADS = 16
_FIRST_SPREAD_S = 0.08
_LEAST_SPREAD_S = 0.04
_CHORD_SPREAD_S = 0.06
_RUBATO = 0.3  # the spread of an onset, as a share of the time to its neighbours
_SLOW_LOOSENESS = 0.03  # chords are less together where the music is slow
_LONGEST_GAP_S = 3.0
_GRACE_S = 0.08


def match_by_neighbours(passage: NotesAndKeys) -> Ints:
    """The key of each note, or `UNPAIRED`."""
    due_s = rhythmic_timeline(passage.followed()).time_s(passage.note_quarters)
    spread_s = np.full(len(due_s), _FIRST_SPREAD_S)
    keys = _pair(passage, due_s, spread_s)
    if passage.tell_parts_by_channel(keys):
        keys = _pair(passage, due_s, spread_s)
    for _ in range(_ROUNDS):
        if np.any((keys != UNPAIRED) & ~passage.is_grace):
            keys = _pair(passage, *_expectations(passage, keys))
    return _pair_by_order(passage, keys)


def _pair(passage: NotesAndKeys, due_s: Floats, spread_s: Floats) -> Ints:
    """Lateness costs as under a Cauchy distribution, whose long tails allow for spread chords and hesitation."""
    lead_s = _GRACE_S * _grace_leads(passage)  # they may come before the beat or on it
    due_s, spread_s = due_s - lead_s / 2, spread_s + lead_s
    reach_s = _REACH_SPREADS * spread_s
    found = candidates(passage.note_kinds, due_s - reach_s, due_s + reach_s, passage.key_kinds, passage.starts_s)
    surprise = (passage.starts_s[found.keys] - due_s[found.notes]) / spread_s[found.notes]
    return best_pairs(found, _MATCH_GAIN - np.log1p(surprise**2), len(due_s), passage.key_kinds)


def _pair_by_order(passage: NotesAndKeys, keys: Ints) -> Ints:
    """A note that is left over takes a key that is left over between the chords on either side, however long they
    are apart. That is how a cadenza, or a chord for which the player has to search, is matched."""
    tells = (keys != UNPAIRED) & ~passage.is_grace
    notes, free = np.flatnonzero(keys == UNPAIRED), np.setdiff1d(np.arange(len(passage.starts_s)), keys)
    if not (tells.any() and len(notes) and len(free)):
        return keys
    known, known_s = medians(passage.note_moments[tells], passage.starts_s[keys[tells]])
    edges_s, moments, kinds = np.r_[-np.inf, known_s, np.inf], passage.note_moments[notes], passage.key_kinds[free]
    from_s = edges_s[np.searchsorted(known, moments)] + _CHORD_SPREAD_S
    to_s = edges_s[np.searchsorted(known, moments, side="right") + 1] - _CHORD_SPREAD_S
    found = candidates(passage.note_kinds[notes], from_s, to_s, kinds, passage.starts_s[free])
    late = best_pairs(found, np.ones(len(found.notes)), len(notes), kinds)
    keys[notes[late != UNPAIRED]] = free[late[late != UNPAIRED]]
    return keys


def _grace_leads(passage: NotesAndKeys) -> Ints:
    """For a grace note, how many there are from it to the main note."""
    counted = np.cumsum(passage.is_grace)
    last = np.searchsorted(passage.note_moments, passage.note_moments, side="right") - 1
    leads: Ints = np.where(passage.is_grace, counted[last] - counted + 1, 0)
    return leads


def _expectations(passage: NotesAndKeys, keys: Ints) -> tuple[Floats, Floats]:
    """When each note is due, and how loosely, by every match but its own: a wrong match cannot confirm itself."""
    moments, quarters = passage.note_moments, passage.note_quarters
    tells = (keys != UNPAIRED) & ~passage.is_grace
    onsets_s = np.where(tells, passage.starts_s[keys], 0)
    known, known_s = medians(moments[tells], onsets_s[tells])
    known_quarters, ends = passage.moment_quarters[known], np.array([quarters[0] - 1, quarters[-1] + 1])
    first_s, last_s = TempoMap(known_quarters, known_s).time_s(ends)
    line_quarters, line_s = np.r_[ends[0], known_quarters, ends[1]], np.r_[first_s, known_s, last_s]

    before, after = np.searchsorted(known, moments), np.searchsorted(known, moments, side="right") + 1
    share = (quarters - line_quarters[before]) / (line_quarters[after] - line_quarters[before])
    gap_s = line_s[after] - line_s[before]
    between_s = line_s[before] + share * gap_s
    between_weight = (_LEAST_SPREAD_S + _RUBATO * 2 * share * (1 - share) * np.abs(gap_s)) ** -2

    others = np.bincount(moments, tells)[moments] - tells
    chord_s = (np.bincount(moments, onsets_s)[moments] - onsets_s) / np.maximum(others, 1)
    chord_weight = np.where(others > 0, 1 / _CHORD_SPREAD_S**2, 0)

    weight = between_weight + chord_weight
    spread_s = weight**-0.5 + _LEAST_SPREAD_S + _SLOW_LOOSENESS * np.minimum(np.abs(gap_s), _LONGEST_GAP_S)
    return (between_s * between_weight + chord_s * chord_weight) / weight, spread_s
