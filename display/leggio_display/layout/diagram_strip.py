"""Which chord diagrams show at each chord, in a strip beside the music or under it."""

import math
from bisect import bisect_right
from dataclasses import dataclass, replace
from typing import NamedTuple

from leggio.follow.paging.position import Position
from leggio.formats.chart.numbers import parse_number
from leggio.score.chords import Chord
from leggio.score.model import PrintedChord, Score
from leggio.score.order import bar_starts
from leggio.score.shapes import Fretted, Shape
from leggio.score.voicing import shape_for
from leggio_display.layout.geometry import Geometry
from leggio_display.layout.sheet_layout import LineBox

_LEAST_CELL_PX, _MOST_CELL_UNITS = 104, 3.2  # the length of a diagram's cell along the strip
_WIDTH_SHARES = {Fretted.GUITAR: 1.0, Fretted.UKULELE: 0.8}  # of its height
_CHORDS_AHEAD = 2  # different ones, that are in view before they are played
_FARTHEST_LOOK = 64  # chords
_SIGNS = str.maketrans({"♭": "b", "♯": "#"})


class ChordDiagram(NamedTuple):
    name: str
    shape: Shape


@dataclass(frozen=True, eq=False, slots=True)
class DiagramStrip:
    box: LineBox
    cells: tuple[LineBox, ...]
    diagrams: tuple[ChordDiagram | None, ...]  # of each chord of the score
    in_view: tuple[tuple[ChordDiagram, ...], ...]  # at each chord
    quarters: tuple[float, ...]  # at which each chord is printed, in notation
    rest: Geometry  # what is left for the music

    def chord_at(self, position: Position) -> int | None:
        if position.chord is not None or position.quarter is None:
            return position.chord
        count = bisect_right(self.quarters, position.quarter + 1e-6)
        return count - 1 if count else None


def lay_out_diagrams(score: Score, instrument: Fretted, geometry: Geometry) -> DiagramStrip | None:
    """The strip takes the screen's shorter side. None if no chord has a diagram."""
    diagrams = _diagrams(score, instrument)
    different_count = len(set(diagrams) - {None})
    if not different_count:
        return None
    (width_px, height_px), is_beside = geometry.body_px, geometry.width_px > geometry.height_px
    share = _WIDTH_SHARES[instrument]
    edge_px = geometry.margin_px // 2
    length_px, along = (height_px - edge_px, 1.0) if is_beside else (width_px - edge_px, share)
    least_px = _LEAST_CELL_PX * (min(geometry.width_px, geometry.height_px) / 480) ** 0.2
    count = min(max(int(length_px / (least_px * along)), _CHORDS_AHEAD), different_count)
    tall_px = int(min(length_px / count / along, _MOST_CELL_UNITS * geometry.unit_px))
    wide_px = int(share * tall_px)
    if is_beside:
        box, taken_px = LineBox(width_px - wide_px - edge_px, 0, wide_px + edge_px, height_px), (wide_px + edge_px, 0)
        cells = [LineBox(box.left_px, cell * tall_px, wide_px, tall_px) for cell in range(count)]
    else:
        box, taken_px = LineBox(0, height_px - tall_px - edge_px, width_px, tall_px + edge_px), (0, tall_px + edge_px)
        cells = [LineBox(cell * wide_px, box.top_px, wide_px, tall_px) for cell in range(count)]
    starts = bar_starts(score) if score.sheet.has_staves else []
    quarters = tuple(starts[chord.bars_before] + chord.offset_quarters for chord in score.chords if starts)
    rest = replace(geometry, taken_px=taken_px)
    return DiagramStrip(box, tuple(cells), tuple(diagrams), _in_view(diagrams, count), quarters, rest)


def _diagrams(score: Score, instrument: Fretted) -> list[ChordDiagram | None]:
    defined: dict[str, list[tuple[range, Shape]]] = {}
    for each in reversed(score.sheet.shapes):
        if each.instrument is instrument:
            defined.setdefault(each.name.translate(_SIGNS), []).append((each.chords, each.shape))
    diagrams = []
    for index, printed in enumerate(score.chords):
        name = printed.symbol[1:-1] if printed.symbol.startswith("(") and printed.symbol[-1] == ")" else printed.symbol
        shape = next((shape for chords, shape in defined.get(name.translate(_SIGNS), ()) if index in chords), None)
        if not shape and (chord := _fingered(printed, score.capo)):
            shape = shape_for(chord, instrument)
        diagrams.append(shape and ChordDiagram(name, shape))
    return diagrams


def _fingered(printed: PrintedChord, capo: int) -> Chord | None:
    """A name is fingered as it reads, but a number stands for what sounds."""
    chord = printed.chord
    if chord and parse_number(printed.symbol):
        return replace(chord, root=(chord.root - capo) % 12, bass=(chord.bass - capo) % 12)
    return chord


def _in_view(diagrams: list[ChordDiagram | None], count: int) -> tuple[tuple[ChordDiagram, ...], ...]:
    """A diagram keeps its cell until another needs it. The one that is wanted last gives way."""
    shown = tuple(dict.fromkeys(filter(None, diagrams)))[:count]
    in_view = []
    for index in range(len(diagrams)):
        coming = dict.fromkeys(filter(None, diagrams[index : index + _FARTHEST_LOOK]))
        ranks = {diagram: rank for rank, diagram in enumerate(coming)}
        for diagram in list(coming)[: min(_CHORDS_AHEAD + 1, count)]:
            if diagram not in shown:
                leaving = max(shown, key=lambda each: ranks.get(each, math.inf))
                shown = tuple(diagram if each == leaving else each for each in shown)
        in_view.append(shown)
    return tuple(in_view)
