"""What a score shows: the lines of a chart, pictures of pages, or notation."""

from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import Path
from typing import NamedTuple


class LineKind(Enum):
    WORDS = auto()
    GRID = auto()
    HEADING = auto()
    COMMENT = auto()
    TAB = auto()


class Segment(NamedTuple):
    """A run of words, under a chord (an index into `Score.chords`) or a remark."""

    words: str = ""
    chord: int | None = None
    remark: str = ""


class GridBar(NamedTuple):
    """A bar as printed. Each cell is an equal share of it, and holds any number of chords."""

    opening: str
    cells: tuple[tuple[Segment, ...], ...]
    closing: str


class Line(NamedTuple):
    kind: LineKind
    segments: tuple[Segment, ...] = ()  # in a grid, the remark after the last bar
    bars: tuple[GridBar, ...] = ()
    starts_stanza: bool = False
    starts_page: bool = False
    in_chorus: bool = False

    @property
    def words(self) -> str:
        return "".join(segment.words for segment in self.segments)

    @property
    def chords(self) -> list[int]:
        in_bars = (segment for bar in self.bars for cell in bar.cells for segment in cell)
        return [segment.chord for segment in (*in_bars, *self.segments) if segment.chord is not None]


@dataclass(frozen=True, slots=True)
class Chart:
    lines: tuple[Line, ...]


@dataclass(frozen=True, slots=True)
class PageImages:
    paths: tuple[Path, ...]  # one for each page; the pages of a PDF all name it
    chord_pages: tuple[int, ...]  # for each chord, its page, counted from 0
    beats_per_estimate: float  # how often the paper's method listens


@dataclass(frozen=True, slots=True)
class Notation:
    musicxml: bytes = field(repr=False)  # partwise, with the score's parts and bars in their order
    chord_part: int = 0  # the part that carries the chord symbols
