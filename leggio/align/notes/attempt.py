"""What an alignment finds. A key is an index into the performance's notes."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple

from leggio.performance.performance import Performance
from leggio.performance.tempo_map import TempoMap
from leggio.score.model import Score
from leggio.score.unrolled import PlayedNote, Unrolled


class Addition(NamedTuple):
    """A key that matches nothing, played during an attempt."""

    key: int
    played_quarter: float
    kind: Literal["wrong", "ornament", "added"]
    note: PlayedNote | None = None  # the missed note that a wrong one stands for, or the note that is ornamented


@dataclass(frozen=True, slots=True)
class Attempt:
    """One unbroken run through the music."""

    unrolled: Unrolled  # the bars as this attempt played them
    matches: tuple[tuple[PlayedNote, int], ...]  # each note with its key, in the order of the score
    missed: tuple[PlayedNote, ...]  # from the first match to the last
    unisons: tuple[tuple[PlayedNote, int], ...]  # written again in another voice, and sounded by a match's key
    additions: tuple[Addition, ...]
    keys: range  # from its first key to its last
    timeline: TempoMap
    staff: int | None = None  # set if one hand played alone; the other's notes are then not missed
    unheard: tuple[PlayedNote, ...] = ()  # in a recording: neither found nor surely missed

    @property
    def jumps(self) -> list[tuple[int, int]]:
        """The repeats, endings and other jumps that it took, from one printed bar to another."""
        return [(a.bar, b.bar) for a, b in pairwise(self.unrolled.bars) if b.bar != a.bar + 1]


@dataclass(frozen=True, slots=True)
class Alignment:
    attempts: tuple[Attempt, ...]  # in order of time
    extra: tuple[int, ...]  # every key that matches nothing, in an attempt or outside them all
    parts: tuple[int, ...]

    @property
    def score(self) -> Score:
        return self.attempts[0].unrolled.score

    @property
    def outside(self) -> list[int]:
        """The extra keys that belong to no attempt."""
        inside = {addition.key for attempt in self.attempts for addition in attempt.additions}
        return [key for key in self.extra if key not in inside]

    @property
    def match_count(self) -> int:
        return sum(len(attempt.matches) for attempt in self.attempts)

    @property
    def ornament_count(self) -> int:
        return sum(addition.kind == "ornament" for attempt in self.attempts for addition in attempt.additions)

    @property
    def agreement(self) -> float:
        """The share of the notes, played and written, that are matched, ornaments aside: 1 for a faultless take."""
        unmatched = len(self.extra) - self.ornament_count + sum(len(attempt.missed) for attempt in self.attempts)
        return 2 * self.match_count / max(2 * self.match_count + unmatched, 1)


@dataclass(frozen=True, slots=True)
class NoteTake:
    """A performance with its place in the score, note by note."""

    performance: Performance  # at the score's pitch
    alignment: Alignment
    semitones: int = 0  # by how much it was found to sound above the score, the tuning aside
