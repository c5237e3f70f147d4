"""A part's engraving made ready for a report: bars that can be clicked, and the spot at which each mark is drawn."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from lxml import etree

from leggio.score.model import Score
from leggio.score.order import bar_starts
from leggio_display.engraving.part_extraction import BAR_ID, NOTE_ID
from leggio_display.engraving.svg import engrave_svg
from leggio_host.report.review import AtNote

_SVG = "{http://www.w3.org/2000/svg}"
_STEP_UNITS, _HALF_HEAD_UNITS = 90, 113  # Verovio's, from a line to a space and across half a note's head
_BAR_MARGIN_UNITS = 300
_FARTHEST_UNITS = 900  # from the staves, that a mark is drawn


class Spot(NamedTuple):
    x: int
    y: int


class _Box(NamedTuple):
    left: int
    top: int
    right: int
    bottom: int


class Staves:
    """`systems` has the SVG of each system that holds one of the wanted bars, and None for each gap between them."""

    def __init__(self, score: Score, part: int, wanted: Collection[int], names: Sequence[str]) -> None:
        self._score, self._part = score, part
        self._boxes: dict[int, _Box] = {}
        self._heads: dict[int, Spot] = {}
        self._symbols: dict[int, list[Spot]] = {}
        self._styles: set[str] = set()
        self.systems: list[str | None] = []
        for svg in engrave_svg(score.sheet.musicxml, part):
            root = etree.fromstring(svg.encode(), etree.XMLParser(resolve_entities=False, huge_tree=True))
            bars = self._survey(root)
            if any(bar in wanted for bar in bars):
                self.systems.append(self._dressed(root, bars, names))
            elif not self.systems or self.systems[-1]:
                self.systems.append(None)
        self._notes = {note.element: note for note in score.parts[part].notes}
        self._columns: dict[int, dict[float, int]] = defaultdict(dict)
        self._bar_starts = bar_starts(score)
        for element, head in self._heads.items():
            if (note := self._notes.get(element)) and not note.is_grace:
                self._columns[note.bar][note.quarter] = head.x

    def spot(self, at: AtNote | int) -> tuple[int, int, int] | None:
        """Its x and y, and the y of the note that was played. None for what the engraver left out."""
        if not isinstance(at, AtNote):
            return self._chord_spot(at)
        head, note = self._heads.get(at.element), self._notes[at.element]
        if not head or not (box := self._boxes.get(note.bar)):
            return None
        x = self._x_of(note.bar, note.quarter + at.quarters) if at.quarters else head.x
        played_y = min(max(head.y - at.steps * _STEP_UNITS, box.top - _FARTHEST_UNITS), box.bottom + _FARTHEST_UNITS)
        return x, head.y, played_y if at.steps else head.y

    def _chord_spot(self, index: int) -> tuple[int, int, int] | None:
        chords, bar = self._score.chords, self._score.chords[index].bars_before
        if not (box := self._boxes.get(bar)):
            return None
        x, y = self._x_of(bar, self._bar_starts[bar] + chords[index].offset_quarters), box.top - _FARTHEST_UNITS // 2
        x, y = min(self._symbols[bar], key=lambda symbol: abs(symbol.x - x), default=(x, y))
        return x, y, y

    def _x_of(self, bar: int, quarter: float) -> int:
        box, (opens, closes) = self._boxes[bar], self._bar_starts[bar : bar + 2]
        columns = {opens: box.left + _HALF_HEAD_UNITS, closes: box.right} | self._columns[bar]
        quarters = sorted(columns)
        return round(float(np.interp(quarter, quarters, [columns[each] for each in quarters])))

    def _survey(self, root: etree._Element) -> list[int]:
        bars = []
        for group in root.iter(f"{_SVG}g"):
            name = group.get("id", "")
            if name.startswith(BAR_ID) and (lines := group.findall(f"{_SVG}g[@class='staff']/{_SVG}path")):
                bars.append(bar := int(name.removeprefix(BAR_ID)))
                self._boxes[bar] = _Box(*_numbers(lines[0], "d")[:2], *_numbers(lines[-1], "d")[2:4])
                texts = group.iterfind(f"{_SVG}g[@class='harm']/{_SVG}text[@x][@y]")
                self._symbols[bar] = [Spot(_numbers(t, "x")[0] + 150, _numbers(t, "y")[0] - 130) for t in texts]
            elif name.startswith(NOTE_ID) and (head := group.find(f"{_SVG}g[@class='notehead']/{_SVG}use")) is not None:
                x, y = _numbers(head, "transform")[:2]
                self._heads[int(name.removeprefix(NOTE_ID))] = Spot(x + _HALF_HEAD_UNITS, y)
        return bars

    def _dressed(self, root: etree._Element, bars: Sequence[int], names: Sequence[str]) -> str:
        """With a button behind each bar, and without what only takes room: names, indents, and a font sent twice."""
        for style in root.findall(f"{_SVG}style"):
            if style.text in self._styles:
                root.remove(style)
            self._styles.add(style.text or "")
        for margin in root.findall(f".//{_SVG}g[@class='page-margin']"):
            for element in margin.iter():
                element.attrib.pop("id", "")
            for bar in reversed(bars):
                left, top, right, bottom = self._boxes[bar]
                sizes = left, top - _BAR_MARGIN_UNITS, right - left, bottom - top + 2 * _BAR_MARGIN_UNITS
                facts = dict(zip(("x", "y", "width", "height"), map(str, sizes), strict=True))
                facts |= {"class": "place", "data-place": str(bar), "data-part": str(self._part)}
                margin.insert(0, etree.Element(f"{_SVG}rect", facts | {"role": "button", "aria-label": names[bar]}))
        return re.sub(r">\n\s*<", "><", etree.tostring(root, encoding="unicode"))


def _numbers(element: etree._Element, attribute: str) -> list[int]:
    return [round(float(number)) for number in re.findall(r"-?[\d.]+", element.get(attribute, ""))]
