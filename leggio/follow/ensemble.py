"""A part among the other parts of its score, whose players may be heard in the same room."""

from bisect import bisect_left, bisect_right
from dataclasses import replace
from enum import Enum, auto

import numpy as np
from numpy.typing import NDArray

from leggio.base.arrays import Ints
from leggio.follow.sequence import EventSequence, ScoreEvent
from leggio.score.model import Note, Part
from leggio.score.order import Moment, Step, moment_order
from leggio.score.parts import chosen_music
from leggio.score.unrolled import SAME_QUARTER


class Players(Enum):
    """Whose notes sound."""

    PART = auto()
    UPPER_STAFF = auto()
    LOWER_STAFF = auto()
    EVERYONE = auto()
    PART_AND_UNWRITTEN = auto()  # with an accompanist whose notes the file lacks


class Ensemble:
    """Its `sequence` has the part's own steps, and between them the moments at which only others begin a note."""

    def __init__(self, own: EventSequence) -> None:
        score, music = own.score, chosen_music(own.score, own.part)
        self.notes = {Players.PART: _played(music)}
        if music.staff_count > 1:
            self.notes[Players.UPPER_STAFF] = [note for note in self.notes[Players.PART] if note.staff == 1]
            self.notes[Players.LOWER_STAFF] = [note for note in self.notes[Players.PART] if note.staff > 1]
        others = [n for index, part in enumerate(score.parts) if index not in own.part.indices for n in _played(part)]
        self.sequence, self._own_steps = own, list(range(len(own)))
        if others:
            self.notes[Players.EVERYONE] = self.notes[Players.PART] + others
            self._add(others)
        elif music.staff_count == 1:
            self.notes[Players.PART_AND_UNWRITTEN] = self.notes[Players.PART]
        self._quarters = np.array([event.quarter for event in self.sequence.events])

    def spans(self, players: Players) -> Ints:
        """For each of their notes, its first event and the one at which it is over."""
        places = [(note.quarter, note.quarter + note.quarters) for note in self.notes[players]]
        spans: Ints = self._quarters.searchsorted(np.reshape(places, (-1, 2)) - SAME_QUARTER)
        return spans

    def rests(self, players: Players) -> NDArray[np.bool_]:
        """By event: whether none of them sounds."""
        count = len(self._quarters)
        begun, ended = (np.bincount(events, minlength=count + 1)[:count].cumsum() for events in self.spans(players).T)
        is_silent: NDArray[np.bool_] = (begun == ended) & ~self._strikes(players)
        return is_silent

    def acts(self, players: Players) -> NDArray[np.bool_]:
        """By event: whether they begin a note or a rest. A long rest is one step, which the tracker counts through."""
        is_silent, acts = self.rests(players), self._strikes(players)
        acts[1:] |= is_silent[1:] & ~is_silent[:-1]
        return acts

    def _strikes(self, players: Players) -> NDArray[np.bool_]:
        return np.isin(self._quarters, [note.quarter for note in self.notes[players] if not note.is_tied_over])

    def own_step(self, step: int) -> Step:
        return Step(self._own_steps[step])

    def step_of(self, own_step: int) -> Step:
        """The part's first step stands for the introduction too."""
        return Step(bisect_left(self._own_steps, own_step))

    def _add(self, others: list[Note]) -> None:
        own = self.sequence
        events = {(event.bar or 0, event.quarter or 0.0): event for event in own.events}
        own_places = set(events)
        for bar, quarter in {(note.bar, note.quarter) for note in others if not note.is_tied_over}:
            if (bar, quarter) not in events:
                events[bar, quarter] = ScoreEvent(own.pages.bar_lines[bar], bar=bar, quarter=quarter)
        places = sorted(events)
        played = moment_order(own.score, [Moment(*place, ()) for place in places], own.bars)
        order, lengths_s = [index for index, _ in played], [length_s for _, length_s in played]
        self.sequence = replace(
            own,
            events=[events[place] for place in places],
            order=order,
            lengths_s=lengths_s,
            is_timed=[True] * len(order),
        )
        # The part's own sequence leaves out the rests before its first note.
        own_at = [step for step, index in enumerate(order) if places[index] in own_places][-len(own) :]
        self._own_steps = [max(bisect_right(own_at, step) - 1, 0) for step in range(len(order))]


def _played(part: Part) -> list[Note]:
    return [note for note in part.notes if note.is_pitched and (part.staff_count > 1 or not note.is_cue)]
