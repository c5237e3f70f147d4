"""One take, laid along the bars of a norm."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from leggio.align.norm.order import Excerpt, excerpts_for
from leggio.align.notes.attempt import Alignment
from leggio.align.notes.spline import natural_spline
from leggio.base.arrays import Floats
from leggio.performance.performance import KeyPress, Performance
from leggio.score.unrolled import SAME_QUARTER, PlayedNote, Unrolled


class NoteId(NamedTuple):
    """A note of the norm."""

    part: int
    element: int
    played_quarter: float


def id_of(played: PlayedNote, shift: float = 0.0) -> NoteId:
    return NoteId(played.part, played.note.element, round(played.played_quarter - shift, 5))


class WarpedTake:
    """The times of its keys are counted from when the take reached their note's position."""

    def __init__(self, order: Unrolled, performance: Performance, alignment: Alignment) -> None:
        self.performance, self.excerpts = performance, excerpts_for(order, alignment)
        self.keys: dict[NoteId, KeyPress] = {}
        self.ornaments: dict[NoteId, list[KeyPress]] = defaultdict(list)
        self.left_out: dict[NoteId, float] = {}  # each with the time at which it was due
        for excerpt in self.excerpts:
            self._take_in(excerpt)

    def channel_of(self, part: int) -> int | None:
        channels = Counter(key.channel for note_id, key in self.keys.items() if note_id.part == part)
        return max(channels, key=channels.__getitem__, default=None)

    def clocks(self, quarters: Floats) -> Iterator[tuple[slice, Floats]]:
        """For each excerpt, those of the norm's positions that it reaches, and when the take was there."""
        for attempt, start, end, shift in self.excerpts:
            first, last = attempt.timeline.quarters[[0, -1]] - shift
            edges = np.searchsorted(quarters, [max(start, first) - 1e-4, min(end, last) + 1e-4])
            if edges[1] > edges[0]:
                yield slice(*edges), attempt.timeline.time_s(quarters[slice(*edges)] + shift)

    def gaps_s(self, quarters: Floats) -> Floats:
        """The time from each position to the next; NaN where the take does not have both."""
        gaps_s = np.full(len(quarters) - 1, np.nan)
        for reached, times_s in self.clocks(quarters):
            gaps_s[reached.start : reached.stop - 1] = np.diff(times_s)
        return gaps_s

    def _take_in(self, excerpt: Excerpt) -> None:
        attempt, start, end, shift = excerpt
        line, presses = attempt.timeline, self.performance.notes

        def is_inside(played: PlayedNote) -> bool:
            return start - SAME_QUARTER <= played.played_quarter - shift < end - SAME_QUARTER

        def relative(pairs: list[tuple[PlayedNote, int]]) -> Iterator[tuple[NoteId, KeyPress]]:
            inside = [(played, presses[key]) for played, key in pairs if is_inside(played)]
            reached_s = line.time_s([played.played_quarter for played, _ in inside]).tolist()
            for (played, key), at_s in zip(inside, reached_s, strict=True):
                yield id_of(played, shift), key._replace(start_s=key.start_s - at_s, end_s=key.end_s - at_s)

        self.keys.update(relative(list(attempt.matches)))
        for note_id, key in relative([(a.note, a.key) for a in attempt.additions if a.kind == "ornament" and a.note]):
            self.ornaments[note_id].append(key)

        silent = [played for played in (*attempt.missed, *(note for note, _ in attempt.unisons)) if is_inside(played)]
        quarters = np.array([played.played_quarter for played in silent]).clip(line.quarters[0], line.quarters[-1])
        due_s = straight_s = line.time_s(quarters)
        if silent and len(line.quarters) > 2:
            after = np.searchsorted(line.quarters, quarters).clip(1, len(line.quarters) - 1)
            due_s = natural_spline(line.quarters, line.times_s, quarters).clip(*line.times_s[[after - 1, after]])
        self.left_out.update(zip((id_of(p, shift) for p in silent), (due_s - straight_s).tolist(), strict=True))
