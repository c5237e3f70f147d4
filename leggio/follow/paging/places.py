"""The printed places that a player can go to or loop. A place is a bar in notation, and a chord in a chart."""

from bisect import bisect_right
from itertools import groupby, pairwise
from typing import NamedTuple

from leggio.score.model import Score
from leggio.score.pages import Pages
from leggio.score.sheet import LineKind


class Row(NamedTuple):
    """A system, or a line that has chords."""

    line: int
    cells: range  # indices into `PrintedPlaces.cells`


class PrintedPlaces:
    """A cell is the least that can be chosen: a bar, or a line of a chart that has no bars."""

    def __init__(self, score: Score, pages: Pages) -> None:
        self._score, self._has_staves = score, score.sheet.has_staves
        self.lines = pages.bar_lines if self._has_staves else pages.chord_lines
        self.line_noun = "system" if self._has_staves else "line" if score.sheet.is_scalable else "page"
        self._bars = list(range(len(self.lines))) if self._has_staves else [chord.bar for chord in score.chords]
        keys = list(zip(self.lines, self._bars, strict=True))
        self._starts = [place for place, key in enumerate(keys) if not place or key != keys[place - 1]]
        self.cells = [range(*ends) for ends in pairwise([*self._starts, len(keys)])]
        self.rows: list[Row] = []
        for line, group in groupby(range(len(self.cells)), key=lambda cell: self.lines[self._starts[cell]]):
            cells = list(group)
            self.rows.append(Row(line, range(cells[0], cells[-1] + 1)))
        firsts = [section.first_bar if self._has_staves else section.first_chord for section in score.sections]
        self._sections = {first: section.name for first, section in zip(firsts, score.sections, strict=True)}

    @property
    def has_bars(self) -> bool:
        return any(bar is not None for bar in self._bars)

    def bar_at(self, place: int) -> int | None:
        return self._bars[place]

    def last_bar_of(self, place: int) -> int | None:
        """A chord of a grid may be held through further bars."""
        bar, chords = self._bars[place], self._score.chords
        if bar is None or self._has_staves:
            return bar
        return max(bar, (chords[place + 1].bars_before if place + 1 < len(chords) else len(self._score.bars)) - 1)

    def cell_at(self, place: int) -> int:
        return max(bisect_right(self._starts, place) - 1, 0)

    def row_at(self, place: int) -> int:
        return bisect_right(self.rows, self.cell_at(place), key=lambda row: row.cells.start) - 1

    def of_cells(self, first: int, last: int) -> range:
        return range(self.cells[first].start, self.cells[last].stop)

    def line_around(self, place: int) -> range:
        cells = self.rows[self.row_at(place)].cells
        return self.of_cells(cells[0], cells[-1])

    def section_around(self, place: int) -> range | None:
        """In a chart with no sections, the stanza. None where the piece is not divided."""
        firsts = sorted(self._sections) or self._stanza_starts()
        edges = sorted({0, *firsts, len(self.lines)})
        index = bisect_right(edges, place)
        return range(edges[index - 1], edges[index]) if firsts and index < len(edges) else None

    def name(self, places: range) -> str:
        """Such as "bar 9", "line 3" or "Chorus"."""
        if not self._has_staves and places.start in self._sections and places == self.section_around(places.start):
            return self._sections[places.start]
        first, last = self.bar_at(places[0]), self.last_bar_of(places[-1])
        if first is not None and last is not None:
            noun, ends = "bar", [self._score.bars[bar].label or str(bar + 1) for bar in (first, last)]
        else:
            noun, ends = self.line_noun, [str(self.row_at(place) + 1) for place in (places[0], places[-1])]
        return f"{noun} {ends[0]}" if ends[0] == ends[1] else f"{noun}s {ends[0]}–{ends[1]}"

    def lines_of(self, places: range) -> range:
        """In a chart, with the words that are still sung to the last chord."""
        first, stop, text = self.lines[places[0]], self.lines[places[-1]] + 1, self._score.sheet.text_lines
        while self.line_noun == "line" and stop < len(text):
            if text[stop].kind is not LineKind.WORDS or text[stop].chords or text[stop].starts_stanza:
                break
            stop += 1
        return range(first, stop)

    def _stanza_starts(self) -> list[int]:
        lines = [index for index, line in enumerate(self._score.sheet.text_lines) if index and line.starts_stanza]
        firsts = {bisect_right(self.lines, line - 1) for line in lines}
        return sorted(firsts - {0, len(self.lines)})
