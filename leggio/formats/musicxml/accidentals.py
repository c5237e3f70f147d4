"""Prints the accidentals that a transposed bar needs. An engraver draws only those that the file names."""

from collections.abc import Mapping

from lxml import etree

from leggio.formats.safe_xml import Element

NAMES = {
    -2.0: "flat-flat", -1.5: "three-quarters-flat", -1.0: "flat", -0.5: "quarter-flat", 0.0: "natural",
    0.5: "quarter-sharp", 1.0: "sharp", 1.5: "three-quarters-sharp", 2.0: "double-sharp",
}  # fmt: skip
_AFTER_ACCIDENTAL = ("time-modification", "stem", "notehead", "staff", "beam", "notations", "lyric")


class Accidentals:
    """Those in force at one point of a part."""

    def __init__(self) -> None:
        self._signatures: dict[int, Mapping[str, float]] = {0: {}}  # by staff; 0 is for every staff
        self._in_bar: dict[tuple[int, str, int], float] = {}

    def begin_bar(self) -> None:
        self._in_bar = {}

    def set_signature(self, staff: int, alters: Mapping[str, float]) -> None:
        self._signatures = (self._signatures if staff else {}) | {staff: alters}
        self.begin_bar()

    def needs_one(self, note: Element, staff: int, step: str, alter: float, octave: int) -> bool:
        """Call it for each note in order of time."""
        if any(tie.get("type") == "stop" for tie in note.iter("tie", "tied")):
            return False
        in_signature = self._signatures.get(staff, self._signatures[0]).get(step, 0)
        in_force, self._in_bar[staff, step, octave] = self._in_bar.get((staff, step, octave), in_signature), alter
        return alter != in_force


def print_accidental(note: Element, alter: float, *, was_needed: bool, is_needed: bool) -> None:
    """One that was printed only as a reminder stays."""
    accidental = note.find("accidental")
    if accidental is None:
        if not is_needed:
            return
        later = (place for place, child in enumerate(note) if child.tag in _AFTER_ACCIDENTAL)
        note.insert(next(later, len(note)), accidental := etree.Element("accidental"))
    elif was_needed and not is_needed:
        note.remove(accidental)
    accidental.attrib.pop("smufl", "")
    accidental.text = NAMES[min(NAMES, key=lambda named: abs(named - alter))]
