"""What a report knows about one take. A *place* is a bar, or a chord of a chart that has no bars there."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from statistics import median
from typing import Literal, NamedTuple

from leggio.align.notes.attempt import Alignment
from leggio.performance.performance import Performance
from leggio.score.model import Score

Kind = Literal["wrong", "missed", "extra", "late", "pause", "stop", "back", "again"]
STOPS: tuple[Kind, ...] = ("pause", "stop", "back")


class Visit(NamedTuple):
    """One time through a place."""

    place: int
    attempt: int
    start_s: float
    end_s: float
    tempo: float | None  # quarters a minute, or chords in a chart without bars
    loudness: float | None  # a velocity, or dB in a recording


class AtNote(NamedTuple):
    part: int
    element: int
    steps: int = 0  # how many lines and spaces above it the played note lies
    quarters: float = 0.0  # and how much later


class Mark(NamedTuple):
    kind: Kind
    place: int
    attempt: int
    time_s: float
    at: AtNote | int  # or an index into the score's chords
    text: str
    label: str = ""  # for the score itself


class Sounded(NamedTuple):
    """A written note as a wind player gave it."""

    place: int
    attempt: int
    time_s: float
    at: AtNote
    written_pitch: int
    name: str
    cents: float
    curve_db: tuple[float, ...]


@dataclass(frozen=True, slots=True)
class Review:
    score: Score
    parts: tuple[int, ...]
    length_s: float
    right_share: float
    visits: tuple[Visit, ...]  # in order of time
    marks: tuple[Mark, ...]
    sound: Path | Performance
    remarks: tuple[str, ...] = ()
    aligned: tuple[Performance, Alignment] | None = None  # None for chords
    sounded: tuple[Sounded, ...] = ()
    name: str = ""
    room: str = ""  # set where the takes come from several stands

    @property
    def is_recording(self) -> bool:
        return isinstance(self.sound, Path)

    @property
    def attempt_count(self) -> int:
        return self.visits[-1].attempt + 1

    @property
    def tempo(self) -> float | None:
        return middle(visit.tempo for visit in self.visits)

    def count(self, *kinds: Kind) -> int:
        return sum(mark.kind in kinds for mark in self.marks)


class Edge(NamedTuple):
    """Where an attempt begins or ends."""

    place: int
    time_s: float
    at: AtNote | int
    order: float  # grows through the printed score


def break_marks(names: Sequence[str], attempts: Sequence[tuple[Edge, Edge, bool]]) -> Iterator[Mark]:
    """From each attempt's first and last edge, and whether it reached the end, which is no stop."""
    for number, ((_, last, is_finished), (first, _, _)) in enumerate(pairwise(attempts)):
        goes_back = first.order <= last.order
        if not is_finished:
            text = f"Stopped, and went {'back' if goes_back else 'on'} to {names[first.place]}"
            yield Mark("back" if goes_back else "stop", last.place, number, last.time_s, last.at, text)
        if goes_back and not is_finished:
            yield Mark("again", first.place, number + 1, first.time_s, first.at, f"Came back from {names[last.place]}")


def middle(figures: Iterable[float | None]) -> float | None:
    known = [figure for figure in figures if figure is not None]
    return median(known) if known else None


def by_place(visits: Iterable[Visit]) -> dict[int, list[Visit]]:
    grouped = defaultdict(list)
    for visit in visits:
        grouped[visit.place].append(visit)
    return dict(sorted(grouped.items()))
