"""Pointers from a layer to the notes of its score. They are parsed, and never run as XPath."""

import os
import re
from functools import cached_property
from itertools import accumulate
from pathlib import Path

from lxml import etree

from leggio.base.errors import BadFileError, LeggioError
from leggio.crestmuse.document import HREF
from leggio.formats.load import load_score
from leggio.formats.safe_xml import Element
from leggio.score.model import Note, Score

_CHOICE = r"""\[\s*(?:@{0}\s*=\s*(?P<{0}>'[^']*'|"[^"]*"|\d+)|(?P<{0}_place>\d{{1,9}}))\s*\]"""
_POINTER = re.compile(
    rf"#xpointer\(\s*(?:/?/score-partwise)?/?/part{_CHOICE.format('id')}"
    rf"/?/measure{_CHOICE.format('number')}/?/note\[\s*(?P<note>\d{{1,9}})\s*\]\s*\)"
)
_MOST_NAMED = 3


class Pointers:
    """A score as its layers see it. A note is named by its part and `Note.element`."""

    def __init__(self, score: Score) -> None:
        if not score.sheet.has_staves:
            raise LeggioError(f"{score.title} has no notes to point at. Use a MusicXML or MIDI score.")
        self.score = score
        self.root = etree.fromstring(score.sheet.musicxml, etree.XMLParser(resolve_entities=False))
        self.part_ids = [part.get("id", "") for part in self.root.iterfind("part")]
        self.measures = [part.findall("measure") for part in self.root.iterfind("part")]
        self.elements = [[note for bar in bars for note in bar.iterfind("note")] for bars in self.measures]
        self.firsts = [list(accumulate((len(m.findall("note")) for m in bars), initial=0)) for bars in self.measures]
        self._parts = {name: index for index, name in reversed(list(enumerate(self.part_ids)))}
        self._bars: list[dict[str, int]] = [
            {measure.get("number", ""): bar for bar, measure in reversed(list(enumerate(bars)))}
            for bars in self.measures
        ]
        self._unmatched: list[str] = []

    def to(self, part: int, note: Note) -> str:
        """In the one form that all of the toolkit understands. What has no name of its own is counted instead."""
        name, number = self.part_ids[part], self.measures[part][note.bar].get("number", "")
        in_part = f"@id='{name}'" if self._parts[name] == part and "'" not in name else part + 1
        in_bar = f"@number='{number}'" if self._bars[part][number] == note.bar and "'" not in number else note.bar + 1
        place = note.element - self.firsts[part][note.bar] + 1
        return f"#xpointer(/score-partwise/part[{in_part}]/measure[{in_bar}]/note[{place}])"

    def follow(self, link: Element) -> tuple[int, int] | None:
        """The part and the `note` element that it points at, which may be a rest. If none, that is noted."""
        pointer = link.get(HREF, "").strip()
        if (match := _POINTER.fullmatch(pointer)) is None:
            self.note_unmatched(link, f"{pointer[:120]!r} is not a pointer to a note")
            return None
        part = _chosen(match, "id", self._parts, len(self.part_ids))
        bar = None if part is None else _chosen(match, "number", self._bars[part], len(self.measures[part]))
        if part is not None and bar is not None:
            first, end = self.firsts[part][bar : bar + 2]
            if first <= (element := first + int(match["note"]) - 1) < end:
                return part, element
        self.note_unmatched(link, f"{pointer[:120]} matches nothing in the score")
        return None

    def bar_numbered(self, number: str, part: int = 0) -> int | None:
        return self._bars[part].get(number.strip())

    def note_at(self, part: int, element: int) -> Note | None:
        return self._notes[part].get(element)

    def note_unmatched(self, element: Element, fault: str) -> None:
        self._unmatched.append(f"line {element.sourceline}: {fault}, so it is left out")

    @property
    def warnings(self) -> list[str]:
        more = len(self._unmatched) - _MOST_NAMED
        if more <= 0:
            return list(self._unmatched)
        return [*self._unmatched[:_MOST_NAMED], f"{more} more match nothing. Is it the right score?"]

    @cached_property
    def _notes(self) -> list[dict[int, Note]]:
        return [{note.element: note for note in part.notes} for part in self.score.parts]


def _chosen(match: re.Match[str], attribute: str, indices: dict[str, int], count: int) -> int | None:
    if place := match[f"{attribute}_place"]:
        return int(place) - 1 if 1 <= int(place) <= count else None
    return indices.get(match[attribute].strip("'\""))


def target_path(path: Path, root: Element) -> Path:
    """The score that a layer names: beside the layer, or else in the working directory."""
    name = root.get("target", "")
    bare = name.replace("\\", "/").rpartition("/")[2]
    for candidate in (path.parent / name, path.parent / bare, Path(name)):
        if name and os.path.isfile(candidate):  # noqa: PTH113 - Path's raises for a name that is too long
            return candidate
    cause = f"its score, {name}, is not beside it" if name else "it does not name its score"
    raise BadFileError(path, cause, "Put the score there, or say where it is (--score)")


def load_target(path: Path) -> Pointers:
    try:
        return Pointers(load_score(path))
    except LeggioError as error:
        raise BadFileError.about(path, error) from error
