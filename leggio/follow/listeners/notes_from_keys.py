"""The listener for notation played on a MIDI keyboard.

Only the striking of keys counts, so the sustain pedal can make no difference. A key belongs to the present
step, opens a new one, or is an extra: an ornament, a note that the other hand brings late, or a mistake.
Each is a rate, in keys a second, over the rate of any key at all after a gap of that length.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from leggio.base.arrays import Floats, Ints
from leggio.follow.listeners.kinds import KeysKind, suits_notes
from leggio.follow.sequence import EventSequence
from leggio.follow.tracking.constants import KEYBOARD
from leggio.follow.tracking.observation import Observation
from leggio.follow.tracking.tracker import Tracker
from leggio.follow.tracking.transitions import TransitionModel
from leggio.score.model import Note

BOTH_HANDS, UPPER_STAFF, LOWER_STAFF = range(3)

_STOP_S = 0.6  # a gap after which the player may have stopped
_ANY_KEY = np.array([0.035])  # the chance of one pitch, knowing nothing
_ONE_HAND = {UPPER_STAFF: 0.03, LOWER_STAFF: 0.03}  # how plausible each is, beside 1 for both
_MISSING_ODDS = 0.12  # of leaving a step with notes unplayed, and again for each of up to three
# These rates are in keys a second.
_ORNAMENT_RATE = 3.0
_LATE_RATE = 1.0
_EARLY_RATE = 0.15
_RESTRUCK_RATE = 0.03
_SLIP_RATE, _STRAY_RATE = 0.02, 0.002  # next to a written key, and anywhere
_SLIP_OPENING, _STRAY_OPENING = 0.004, 0.0004  # the chance that such a key opens a step
_EXTRA_GAP_S = 0.2  # ornaments and stragglers follow closely on other keys
_NEARBY_S = 0.8  # how far the hands may be out of step
_ORNAMENT_SEMITONES = 2  # how far an ornament reaches to each side, and so the margin of a table of pitches

# What a pitch is to an event. Each overrules those before it.
_STRAY, _SLIP, _EARLY, _LATE, _ORNAMENT, _GRACE, _OWN = range(7)
_EXTRA_RATES = np.array(
    [_STRAY_RATE, _SLIP_RATE, _EARLY_RATE, _LATE_RATE, _ORNAMENT_RATE, _ORNAMENT_RATE, _RESTRUCK_RATE]
)
_OPENING_CHANCES = np.array([_STRAY_OPENING, _SLIP_OPENING, _SLIP_OPENING, _SLIP_OPENING, 0.1, 0.5, 0.0])


def _make_tracker(sequence: EventSequence) -> Tracker:
    hands = range(_hand_count(sequence))
    struck = [[bool(_in_hand(event.notes, hand)) for event in sequence.events] for hand in hands]
    return Tracker(TransitionModel(sequence, heard=struck), KEYBOARD)


def _hand_count(sequence: EventSequence) -> int:
    return 3 if sequence.part.lower_parts or sequence.score.parts[sequence.part.index].staff_count > 1 else 1


def _in_hand(notes: tuple[Note, ...], hand: int) -> Sequence[Note]:
    return notes if hand == BOTH_HANDS else [note for note in notes if (note.staff == 1) == (hand == UPPER_STAFF)]


class KeysListener:
    def __init__(self, sequence: EventSequence) -> None:
        hand_count, self._event_count = _hand_count(sequence), len(sequence.events)
        self._order = np.array(sequence.order, np.intp)
        self._variants = _ONE_HAND if hand_count > 1 else {}
        # The rows of these tables are the events of one variant after another.
        self._roles = np.ascontiguousarray(np.concatenate([_roles(sequence, h) for h in range(hand_count)]).T)
        own = self._roles.T == _OWN
        sizes = own.sum(axis=1)
        self._members = np.where(np.arange(128) < sizes[:, None], np.argsort(~own, axis=1, kind="stable"), 128)
        self._members = np.ascontiguousarray(self._members[:, : max(sizes.max(), 1)])
        self._ones = np.ones(self._members.shape[1])
        self._opening_own = 1 / np.maximum(sizes, 1)
        self._candidates = [np.flatnonzero(roles.take(self._order) == _OWN) for roles in self._roles]
        self._struck_s = np.append(np.full(128, -np.inf), np.inf)  # the last stands for no note, always played
        self._last_s = -math.inf

    def hear(self, time_s: float, pitch: int) -> Iterator[Observation]:
        gap_s = min(time_s - self._last_s, 60.0)
        if _STOP_S < gap_s < math.inf:
            yield Observation(
                time_s - 1e-3, lambda steps, *_: np.ones(len(steps)), music=0.0, weight=0.0, is_strike=True
            )
        roles, earlier_s, struck_s = self._roles[pitch], self._struck_s.item(pitch), self._struck_s
        spread_rate = 0.8 * math.exp(-gap_s / 0.015) / 0.015 + 0.2 * 0.08 / (0.08 + gap_s) ** 2
        any_rate = 0.45 * spread_rate + 0.55 * 0.2 / (0.2 + gap_s) ** 2
        extra_fits = _EXTRA_RATES / any_rate
        if time_s - earlier_s < _NEARBY_S:  # it has been played, so it is not late
            extra_fits[_LATE] = extra_fits[_OWN]
        extra_fits[_EARLY:_OWN] *= 0.03 + math.exp(-gap_s / _EXTRA_GAP_S) + spread_rate / 20

        def unplayed(rows: Ints, onsets_s: Floats) -> Floats:
            count: Floats = (struck_s.take(self._members.take(rows, axis=0)) < onsets_s[:, None]) @ self._ones
            return count

        def change(steps: Ints, hands: Ints, onsets_s: Floats) -> Floats:
            rows = self._order.take(steps) + hands * self._event_count
            odds: Floats = _MISSING_ODDS ** np.minimum(np.sqrt(unplayed(rows, onsets_s)), 2) / any_rate
            return odds

        def fit(steps: Ints, hands: Ints, onsets_s: Floats) -> Floats:
            rows = self._order.take(steps) + hands * self._event_count
            role = roles.take(rows)
            is_own, share = role == _OWN, self._opening_own.take(rows)
            in_chord = np.where(is_own & (earlier_s < onsets_s), np.sqrt(share) * (spread_rate / any_rate), 0)
            opening = _OPENING_CHANCES.take(role) + np.where(is_own, share, 0)
            fits: Floats = np.where(onsets_s >= time_s, opening, extra_fits.take(role) + in_chord)
            return fits

        yield Observation(
            time_s,
            fit,
            _ANY_KEY,
            change=change,
            is_strike=True,
            variants=self._variants,
            candidates=lambda _: self._candidates[pitch],
        )
        self._struck_s[pitch] = self._last_s = time_s


def _roles(sequence: EventSequence, hand: int) -> Ints:
    """By event and pitch."""
    events = sequence.events
    quarters = np.array([event.quarter for event in events])
    own, grace, ornament = np.zeros((3, len(events), 128 + 2 * _ORNAMENT_SEMITONES), bool)
    for index, event in enumerate(events):
        for note in _in_hand(event.notes, hand):
            column = note.pitch + _ORNAMENT_SEMITONES
            (grace if note.is_grace else own)[index, column] = True
            if note.is_ornamented:
                end = int(quarters.searchsorted(note.quarter + note.quarters - 1e-6))
                neighbours = slice(column - _ORNAMENT_SEMITONES, column + _ORNAMENT_SEMITONES + 1)
                ornament[index : max(end, index + 1), neighbours] = True
    roles = np.zeros(own.shape, np.uint8)
    for distance in (-12, -2, -1, 1, 2, 12):
        roles[np.roll(own, distance, axis=1)] = _SLIP
    roles[:-1][(own | grace)[1:]] = _EARLY
    roles[1:][own[:-1]] = _LATE
    roles[2:][own[:-2]] = _LATE
    roles[ornament], roles[grace], roles[own & ~ornament] = _ORNAMENT, _GRACE, _OWN
    roles[own & ornament] = _GRACE  # struck any number of times
    return roles[:, _ORNAMENT_SEMITONES:-_ORNAMENT_SEMITONES]


KEYS = KeysKind(suits_notes, KeysListener, _make_tracker)
