"""Where a phrase's apex probably lies: the points of Shirahase (2026), after Hashida, Katayose and Hoshina."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from leggio.performance.tempo_map import TempoMap
from leggio.score.unrolled import PlayedNote

_QUICK_S = 0.25
_ALIKE_QUARTERS = 0.01  # programs round the lengths of tuplets
_SHAPES = {  # the points of the second, third and fourth note
    ("up", "up", "down"): (0, 1, 0),
    ("down", "up", "down"): (2, 1, 0),
    ("up", "down", "up"): (1, 2, 1),
    ("down", "down", "up"): (0, 2, 1),
}


class Reason(NamedTuple):
    points: float
    text: str


Votes: TypeAlias = Iterator[tuple[int, Reason]]
"""Each with the index of its note in the phrase."""
Rule: TypeAlias = Callable[[Sequence[PlayedNote]], Votes]


@dataclass(frozen=True, slots=True)
class Candidate:
    index: int  # in the phrase
    reasons: tuple[Reason, ...]

    @property
    def points(self) -> float:
        return round(sum(reason.points for reason in self.reasons), 6)


def apex_candidates(notes: Sequence[PlayedNote], clock: TempoMap, further_rule: Rule | None = None) -> list[Candidate]:
    """Every note with the top total, the likeliest first. The first and the last note never are candidates."""
    if len(notes) < 3:
        return []
    reasons: list[list[Reason]] = [[] for _ in notes]
    votes = [*_neighbours(notes), *_runs(notes), *_shapes(notes, clock), *_extremes(notes)]
    for index, reason in [*votes, *(further_rule(notes) if further_rule else ())]:
        reasons[index].append(reason)
    scored = [Candidate(index, tuple(reasons[index])) for index in range(1, len(notes) - 1)]
    top = max(candidate.points for candidate in scored)

    def likelihood(candidate: Candidate) -> tuple[float, bool]:
        length, before = notes[candidate.index].quarters, notes[candidate.index - 1].quarters
        return round(length, 2), before < min(length, 1.0)

    return sorted((candidate for candidate in scored if candidate.points == top), key=likelihood, reverse=True)


def is_joined(earlier: PlayedNote, later: PlayedNote) -> bool:
    return later.played_quarter - earlier.played_end < _ALIKE_QUARTERS


def _neighbours(notes: Sequence[PlayedNote]) -> Votes:
    for index, (earlier, later) in enumerate(pairwise(notes)):
        rises = (("longer", later.quarters - earlier.quarters), ("higher", later.note.pitch - earlier.note.pitch))
        for word, rise in rises:
            if rise > _ALIKE_QUARTERS:
                yield index + 1, Reason(1, f"{word} than the note before")
            elif rise < -_ALIKE_QUARTERS:
                yield index, Reason(1, f"{word} than the note after")


def _runs(notes: Sequence[PlayedNote]) -> Votes:
    breaks = [
        index
        for index, (earlier, later) in enumerate(pairwise(notes), 1)
        if not is_joined(earlier, later) or abs(earlier.quarters - later.quarters) > _ALIKE_QUARTERS
    ]
    for start, stop in pairwise([0, *breaks, len(notes)]):
        count = stop - start
        for place in range(1, count + 1) if count > 1 else ():
            yield start + place - 1, Reason(place / count if place > 1 else 1, f"note {place} of {count} of one length")


def _shapes(notes: Sequence[PlayedNote], clock: TempoMap) -> Votes:
    for start in range(len(notes) - 3):
        four = notes[start : start + 4]
        steps = [later.note.pitch - earlier.note.pitch for earlier, later in pairwise(four)]
        if not all(steps[1:]) or not all(is_joined(*pair) for pair in pairwise(four)):
            continue
        first, second, third = ("up" if step >= 0 else "down" for step in steps)
        points = _SHAPES.get((first, second, third), ())
        is_quick = clock.time_s(four[2].played_end) - clock.time_s(four[2].played_quarter) < _QUICK_S - 1e-6
        if (second, third) == ("up", "down") and is_quick:
            points = (1, 0, 0)
        for place, share in enumerate(points, 1):
            if share:
                yield start + place, Reason(share, f"note {place + 1} of a turn {first}-{second}-{third}")


def _extremes(notes: Sequence[PlayedNote]) -> Votes:
    pitches = [played.note.pitch for played in notes]
    leaps = [0, *(later - earlier for earlier, later in pairwise(pitches))]
    highest, largest = max(pitches), max(leaps)
    for index, (pitch, leap) in enumerate(zip(pitches, leaps, strict=True)):
        if pitch == highest:
            yield index, Reason(2, "the highest note")
        if leap == largest > 0:
            yield index, Reason(2, "reached by the largest leap up")
