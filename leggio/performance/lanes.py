"""The places at which a player can be, and how well a pitch fits each. Costs are in nats.

A place is a printed moment at which notes are struck. A lane is the piece's places in printed order: one lane
for all the music, and one for each hand of a keyboard part, since hands are practised alone.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from leggio.score.model import Score
from leggio.score.repeats import bar_order
from leggio.score.unrolled import PlayedNote, Unrolled

NEVER = 1e6
LONGEST_STEP = 4  # in places
_WRONG_NOTE = 6.5
_NEIGHBOURING_KEY = 5.0
_ADDED_NOTE = 5.5
_OUT_OF_TURN = (2.6, 3.4)  # a note of the place one or two away: the hands are not together
_ORNAMENT_NOTE = 1.5
_SKIPPED_PLACE = 1.8
_SKIPPED_NOTE = 0.4
_WRITTEN_JUMP = 0.5
_ORNAMENT_SEMITONES = 2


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


class Lanes:
    """Every array has an entry for each place. The lanes lie end to end."""

    def __init__(self, score: Score, parts: Sequence[int]) -> None:
        self.score = score
        printed = Unrolled(score, range(len(score.bars)))
        notes = struck_notes(printed, parts)
        staves = sorted({(played.part, played.note.staff) for played in notes})
        hands = [[n for n in notes if (n.part, n.note.staff) == staff] for staff in staves] if len(staves) == 2 else []
        chords: list[list[PlayedNote]] = []
        lanes: list[int] = []
        for number, lane in enumerate([notes, *hands]):
            at_quarter: dict[float, list[PlayedNote]] = defaultdict(list)
            for played in lane:
                at_quarter[round(played.played_quarter, 6)].append(played)
            chords += at_quarter.values()
            lanes += [number] * len(at_quarter)

        self.lane = np.array(lanes, dtype=int)
        self.quarter = np.array([chord[0].played_quarter for chord in chords])
        self.bar_starts = np.array([bar.printed_quarter for bar in printed.bars])
        self.bar = np.searchsorted(self.bar_starts, self.quarter + 1e-6) - 1
        self.opens_bar = (np.diff(self.bar, prepend=-1) != 0) | (np.diff(self.lane, prepend=-1) != 0)
        self.written_jumps = {(a, b) for a, b in pairwise(bar_order(score.bars)) if b != a + 1}
        self.is_written = np.zeros((128, len(chords)), dtype=bool)
        for place, chord in enumerate(chords):
            for played in chord:
                self.is_written[played.note.pitch, place] = True
        sizes = self.is_written.sum(axis=0)
        self.skip_cost = (_SKIPPED_PLACE + _SKIPPED_NOTE * np.minimum(sizes, 4)).astype(np.float32)
        self._price_pitches(chords)
        self._link_jumps()

    def __len__(self) -> int:
        return len(self.lane)

    def _price_pitches(self, chords: list[list[PlayedNote]]) -> None:
        """By pitch and place: `fit_cost` as the place's own note, `added_cost` as one played besides."""
        written = self.is_written
        self.fit_cost = np.full(written.shape, _WRONG_NOTE, dtype=np.float32)
        for semitones in (1, 2):
            self.fit_cost[semitones:][written[:-semitones]] = _NEIGHBOURING_KEY
            self.fit_cost[:-semitones][written[semitones:]] = _NEIGHBOURING_KEY
        np.copyto(self.fit_cost, 0.7 * np.log(written.sum(axis=0)), where=written, casting="same_kind")

        self.added_cost = np.full(written.shape, _ADDED_NOTE, dtype=np.float32)
        for away, cost in reversed(list(enumerate(_OUT_OF_TURN, 1))):
            self.added_cost[:, away:][written[:, :-away]] = cost
            self.added_cost[:, :-away][written[:, away:]] = cost
        for place, chord in enumerate(chords):
            for played in chord:
                if played.note.is_grace:
                    self.added_cost[played.note.pitch, max(place - 1, 0) : place + 1] = _ORNAMENT_NOTE
                if played.note.is_ornamented or played.last.is_ornamented:
                    lane_end = np.searchsorted(self.lane, self.lane[place], side="right")
                    end = place + np.searchsorted(self.quarter[place:lane_end], played.played_end - 1e-6)
                    self.added_cost[ornament_pitches(played), place:end] = _ORNAMENT_NOTE

    def _link_jumps(self) -> None:
        """The steps that cross a repeat, an ending or a D.C., with a place or two left out on either side."""
        steps = []
        for lane in np.unique(self.lane):
            first, end = np.searchsorted(self.lane, [lane, lane + 1])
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
