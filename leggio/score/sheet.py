"""What a score shows: the lines of a chart, pictures of pages, or notation."""

from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import groupby
from pathlib import Path
from typing import ClassVar, NamedTuple

from leggio.score.shapes import DefinedShape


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
    starts_column: bool = False  # where the chart is set in columns

    @property
    def words(self) -> str:
        return "".join(segment.words for segment in self.segments)

    @property
    def chords(self) -> list[int]:
        in_bars = (segment for bar in self.bars for cell in bar.cells for segment in cell)
        return [segment.chord for segment in (*in_bars, *self.segments) if segment.chord is not None]


class Sheet:
    """What every kind of sheet answers. A kind overrides what it has, so nothing else asks which kind it is."""

    has_staves: ClassVar[bool] = False  # then places are bars and not chords, and the parts can be played and engraved
    is_scalable: ClassVar[bool] = True  # it can be laid out again at another size
    musicxml: bytes = b""  # of its staves: partwise, with the score's parts and bars in their order
    chord_part: int = 0  # the part that carries the chord symbols
    beats_per_estimate: float = 1.0  # how often the paper's method listens
    shapes: tuple[DefinedShape, ...] = ()  # of those for one name, the last counts

    @property
    def text_lines(self) -> tuple[Line, ...]:
        """The sheet as words and chords, where it has no staves."""
        return ()

    @property
    def marks_pages(self) -> bool:
        """Whether it says itself where its pages begin."""
        return False

    @property
    def page_starts(self) -> tuple[int, ...]:
        """The first line of each page that it marks."""
        return (0,)

    @property
    def chord_lines(self) -> tuple[int, ...]:
        """The line of each chord. Staves have no lines until they are engraved."""
        return ()

    def section_line(self, first_chord: int, first_line: int) -> int:  # noqa: ARG002
        return first_line


@dataclass(frozen=True, slots=True)
class Chart(Sheet):
    lines: tuple[Line, ...]
    column_count: int | None = None  # that it asks for
    shapes: tuple[DefinedShape, ...] = ()

    @property
    def text_lines(self) -> tuple[Line, ...]:
        return self.lines

    @property
    def marks_pages(self) -> bool:
        return any(line.starts_page for line in self.lines)

    @property
    def page_starts(self) -> tuple[int, ...]:
        return (0, *(index for index, line in enumerate(self.lines) if index and line.starts_page))

    @property
    def chord_lines(self) -> tuple[int, ...]:
        return tuple(index for index, line in enumerate(self.lines) for _ in line.chords)


@dataclass(frozen=True, slots=True)
class PageImages(Sheet):
    """A picture of a page counts as one line."""

    is_scalable = False
    paths: tuple[Path, ...]  # one for each page; the pages of a PDF all name it
    chord_pages: tuple[int, ...]  # for each chord, its page, counted from 0
    beats_per_estimate: float = 1.0

    @property
    def text_lines(self) -> tuple[Line, ...]:
        """For each page, a heading and its chords."""
        lines = []
        for page, chords in groupby(range(len(self.chord_pages)), key=self.chord_pages.__getitem__):
            lines.append(Line(LineKind.HEADING, (Segment(f"Page {page + 1}"),)))
            lines.append(Line(LineKind.WORDS, tuple(Segment(chord=chord) for chord in chords)))
        return tuple(lines)

    @property
    def marks_pages(self) -> bool:
        return True

    @property
    def page_starts(self) -> tuple[int, ...]:
        return tuple(range(len(self.paths)))

    @property
    def chord_lines(self) -> tuple[int, ...]:
        return self.chord_pages

    def section_line(self, first_chord: int, first_line: int) -> int:  # noqa: ARG002
        return self.chord_pages[first_chord]


@dataclass(frozen=True, slots=True)
class Notation(Sheet):
    has_staves = True
    musicxml: bytes = field(repr=False)
    chord_part: int = 0
