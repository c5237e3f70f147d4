"""The places at which a player can be, and how well a pitch fits each. Costs are in nats.

A place is a printed moment at which notes are struck. A chain is the piece's places in printed order: one chain
for all the music, and one for each hand of a keyboard part, since hands are practised alone.
"""

from collections.abc import Iterable, Sequence
from itertools import groupby, pairwise

import numpy as np

from leggio.score.model import Score
from leggio.score.repeats import bar_order
from leggio.score.unrolled import PlayedNote, Unrolled

NEVER = 1e6
LONGEST_STEP = 4  # in places
_CHORD_SIZE = 0.7  # times the logarithm of the number of pitches to choose from
_WRONG_NOTE = 6.5
_NEIGHBOURING_KEY = 5.0
_ADDED_NOTE = 5.5
_OUT_OF_TURN = (2.6, 3.4)  # a note of the place one or two away: the hands are not together
_ORNAMENT_NOTE = 1.5
_SKIPPED_PLACE = 1.8
_SKIPPED_NOTE = 0.4
_WRITTEN_JUMP = 0.5
_ORNAMENT_SEMITONES = 2
Hand = tuple[int, int]  # a part and one of its staves


def struck_notes(unrolled: Unrolled, parts: Sequence[int]) -> list[PlayedNote]:
    """In order of onset, with grace notes before the note that they lead to."""
    notes = (played for part in parts for played in unrolled.notes(part) if played.note.is_pitched)
    return sorted(
        (played for played in notes if 0 <= played.note.pitch < 128),
        key=lambda played: (round(played.played_quarter, 6), not played.note.is_grace),
    )


def ornament_pitches(played: PlayedNote) -> range:
    pitch = played.note.pitch
    return range(max(pitch - _ORNAMENT_SEMITONES, 0), min(pitch + _ORNAMENT_SEMITONES + 1, 128))


def chords_of(notes: Iterable[PlayedNote]) -> list[list[PlayedNote]]:
    return [list(chord) for _, chord in groupby(notes, lambda played: round(played.played_quarter, 6))]


class EmissionCosts:
    """By pitch and place: `fit_cost` as the place's own note, and `added_cost` as one played besides."""

    def __init__(self, chords: Sequence[Sequence[PlayedNote]]) -> None:
        self.is_written = written = np.zeros((128, len(chords)), dtype=bool)
        places = np.repeat(np.arange(len(chords)), [len(chord) for chord in chords])
        written[[played.note.pitch for chord in chords for played in chord], places] = True
        sizes = written.sum(axis=0)
        self.skip_cost = (_SKIPPED_PLACE + _SKIPPED_NOTE * np.minimum(sizes, 4)).astype(np.float32)

        self.fit_cost = np.full(written.shape, _WRONG_NOTE, dtype=np.float32)
        for semitones in (1, 2):
            self.fit_cost[semitones:][written[:-semitones]] = _NEIGHBOURING_KEY
            self.fit_cost[:-semitones][written[semitones:]] = _NEIGHBOURING_KEY
        np.copyto(self.fit_cost, _CHORD_SIZE * np.log(sizes), where=written, casting="same_kind")

        self.added_cost = np.full(written.shape, _ADDED_NOTE, dtype=np.float32)
        for away, cost in reversed(list(enumerate(_OUT_OF_TURN, 1))):
            self.added_cost[:, away:][written[:, :-away]] = cost
            self.added_cost[:, :-away][written[:, away:]] = cost
        for place, chord in enumerate(chords):
            for played in chord:
                if played.note.is_grace:
                    self.added_cost[played.note.pitch, max(place - 1, 0) : place + 1] = _ORNAMENT_NOTE
                if played.note.is_ornamented or played.last.is_ornamented:
                    self.added_cost[ornament_pitches(played), place : _end_of(played, place, chords)] = _ORNAMENT_NOTE


def _end_of(played: PlayedNote, place: int, chords: Sequence[Sequence[PlayedNote]]) -> int:
    """The first place after its own at which the note is over."""
    end = place + 1
    while end < len(chords) and played.played_quarter < chords[end][0].played_quarter < played.played_end - 1e-6:
        end += 1
    return end


class StateSpace(EmissionCosts):
    """Every array has an entry for each place. The chains lie end to end."""

    def __init__(self, score: Score, parts: Sequence[int]) -> None:
        self.score = score
        printed = Unrolled(score, range(len(score.bars)))
        notes = struck_notes(printed, parts)
        staves = sorted({(played.part, played.note.staff) for played in notes})
        is_keyboard = len(staves) == 2 or (len(staves) == 3 and len(parts) == 1)
        hands = [[n for n in notes if (n.part, n.note.staff) == staff] for staff in staves] if is_keyboard else []
        chains = [chords_of(chain) for chain in (notes, *hands)]
        chords = [chord for chain in chains for chord in chain]
        super().__init__(chords)
        self.hands: list[Hand | None] = [None, *(staves if is_keyboard else ())]  # of each chain
        self.chain = np.repeat(np.arange(len(chains)), [len(chain) for chain in chains])
        self.quarter = np.array([chord[0].played_quarter for chord in chords])
        self.bar_starts = np.array([bar.printed_quarter for bar in printed.bars])
        self.bar = np.searchsorted(self.bar_starts, self.quarter + 1e-6) - 1
        self.opens_bar = (np.diff(self.bar, prepend=-1) != 0) | (np.diff(self.chain, prepend=-1) != 0)
        self.ends = np.flatnonzero(np.diff(self.chain, append=-1))
        self.written_jumps = {(a, b) for a, b in pairwise(bar_order(score.bars)) if b != a + 1}
        self._link_jumps()

    def __len__(self) -> int:
        return len(self.chain)

    def _link_jumps(self) -> None:
        """The steps that cross a repeat, an ending or a D.C., with a place or two left out on either side."""
        steps = []
        for chain in np.unique(self.chain):
            first, end = np.searchsorted(self.chain, [chain, chain + 1])
            for from_bar, to_bar in sorted(self.written_jumps):
                after, target = first + np.searchsorted(self.bar[first:end], [from_bar + 1, to_bar])
                steps += [
                    (a, b, _WRITTEN_JUMP + self.skip_cost[a + 1 : after].sum() + self.skip_cost[target:b].sum())
                    for a in range(max(after - 3, first), after)
                    for b in range(target, min(target + 2, end))
                ]
        self.jump_from = np.array([step[0] for step in steps], dtype=int)
        self.jump_to = np.array([step[1] for step in steps], dtype=int)
        self.jump_cost = np.array([step[2] for step in steps], dtype=np.float32)
