"""What a MusicXML part sounds like, in General MIDI's terms."""

import re
from dataclasses import dataclass

from leggio.formats.musicxml.marks import number
from leggio.formats.safe_xml import Element

_SNARE = 38
_PROGRAMS = {  # the first that fits a part's name
    r"piccolo|ottavino": 72,
    r"recorder|blockfl|flauto dolce": 74,
    r"\bfl(ut|öt|ût|aut|\.)": 73,
    r"english.horn|cor anglais|corno inglese|englischh": 69,
    r"oboe|hautbois": 68,
    r"bassoon|fagot|basson": 70,
    r"[ck]larinet": 71,
    r"(?=.*sax).*sopran": 64,
    r"(?=.*sax).*t[eé]nor": 66,
    r"(?=.*sax).*bari": 67,
    r"sax": 65,
    r"trombon|posaune": 57,
    r"trump|tromp|tromba|cornet|fl[uü]gelhorn": 56,
    r"tuba|euphon": 58,
    r"horn|\bcor(no|ni)?\b": 60,
    r"cello": 42,
    r"contrabass|double.bass|kontrabass": 43,
    r"viola|bratsche": 41,
    r"violin|violon|fiddle|geige": 40,
    r"bass.guitar|electric.bass": 33,
    r"guitar|gitarre|chitarra": 24,
    r"harpsichord|cembalo": 6,
    r"organ|orgel": 19,
    r"harp": 46,
    r"voice|vocal|choir|sopran|\balto\b|\btenor\b": 52,
}


@dataclass(frozen=True, slots=True)
class Instrument:
    program: int
    drums: dict[str, int]  # by the id that a note names

    def drum_of(self, named: Element | None) -> int:
        usual = next(iter(self.drums.values()), _SNARE)
        return usual if named is None else self.drums.get(named.get("id", ""), usual)


def instrument_of(entry: Element) -> Instrument:
    """From a <score-part>. Without a program, its name decides, and failing that it is a piano."""
    program = int(number(entry.findtext("midi-instrument/midi-program")))
    names = " ".join(e.text or "" for e in entry.iter("part-name", "instrument-name", "instrument-sound")).lower()
    by_name = next((found for pattern, found in _PROGRAMS.items() if re.search(pattern, names[:200])), 0)
    keys = {e.get("id", ""): int(number(e.findtext("midi-unpitched"))) for e in entry.iterfind("midi-instrument")}
    drums = {name: key - 1 for name, key in keys.items() if 1 <= key <= 128}
    return Instrument(program - 1 if 1 <= program <= 128 else by_name, drums)
