"""Tablature: gives each of its notes both a pitch and a fret, and finds where it only repeats a staff of notation."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from lxml import etree

from leggio.formats.musicxml.marks import number
from leggio.formats.safe_xml import Element
from leggio.score.model import Note, Part
from leggio.score.spelling import KEYLESS, STEP_SEMITONES, SpelledPitch

FRETTED_PROGRAMS = frozenset((*range(24, 40), *range(104, 107)))  # guitars, basses, sitar, banjo and shamisen
_GUITAR = (64, 59, 55, 50, 45, 40, 35, 30)  # tunings begin at the first string, which is the top line
_BASS = (43, 38, 33, 28, 23)
_NAMED_TUNINGS = {"uk[ue]": (69, 64, 60, 67), "banjo": (62, 59, 55, 50, 67), "mandol": (76, 69, 62, 55)}
_MOST_STRINGS, _MOST_FRETS = 16, 36
_LOWEST_STRING = 16  # drum tablature "tunes" its lines to 0
_LEAST_DOUBLED = 0.7  # of the notes: the two staves may spell bends and harmonics differently
_AFTER_NOTATIONS = ("lyric", "play", "listen")


@dataclass(slots=True)
class _TabStaff:
    is_tablature: bool = False
    tuning: tuple[int, ...] = ()
    line_count: int = 0
    capo: int = 0
    transposition: int = 0
    strings_in_use: set[int] = field(default_factory=set)  # by the chord so far


def complete_tablature(part: Element, name: str) -> frozenset[int]:
    """Return the staves that are tablature throughout. One that states no tuning is given the usual one."""
    clefs = [(_staff_of(clef), _is_tab(clef)) for clef in part.iterfind("measure/attributes/clef")]
    if not any(is_tab for _, is_tab in clefs):
        return frozenset()
    strings = [int(number(each.text)) for each in part.iterfind("measure/note/notations/technical/string")]
    staves = {staff: _TabStaff() for staff, is_tab in clefs if is_tab}
    for element in part.iterfind("measure/*"):
        if element.tag == "attributes":
            _read_attributes(element, staves, name, max(strings, default=0))
        elif element.tag == "note" and element.find("rest") is None:
            staff = staves.get(int(number(element.findtext("staff"), 1)))
            if staff and staff.is_tablature:
                _complete_note(element, staff)
    return frozenset(staves) - {staff for staff, is_tab in clefs if not is_tab}


def repeated_notes(notation: Iterable[Note], tablature: Sequence[Note]) -> list[bool] | None:
    """For each note of the tablature, whether the notation has it too. None if they are different music.

    Octaves do not count, since a guitar's notation is written an octave high and not every program says so.
    """
    written: dict[tuple[int, float], set[int]] = defaultdict(set)
    for note in notation:
        if note.is_pitched:
            written[_onset(note)].add(note.pitch % 12)
    alike = [note.pitch % 12 in written[_onset(note)] for note in tablature if _onset(note) in written]
    if sum(alike) < _LEAST_DOUBLED * len(alike):
        return None
    return [_onset(note) in written for note in tablature]


def with_tablature_paired(parts: Sequence[Part], tablature_parts: Sequence[int]) -> list[Part]:
    """A part that is only the tablature of its neighbour gives up its notes, so that each is heard once."""
    paired = list(parts)
    for index in tablature_parts:
        tab = parts[index]
        for other in (index - 1, index + 1):
            is_free = other not in tablature_parts and all(part.tablature_of != other for part in paired)
            if 0 <= other < len(parts) and is_free and _is_same_player(parts[other], tab):
                paired[index] = replace(tab, notes=(), slurs=(), tablature_of=other)
                break
    return paired


def tuning_element(tuning: Sequence[int], staff: int) -> Element:
    details = etree.Element("staff-details", number=str(staff))
    etree.SubElement(details, "staff-lines").text = str(len(tuning))
    for line, pitch in enumerate(reversed(tuning), 1):
        _spell(etree.SubElement(details, "staff-tuning", line=str(line)), pitch, "tuning-")
    return details


def write_fret(note: Element, string: int, fret: int) -> None:
    notations = etree.Element("notations")
    technical = etree.SubElement(notations, "technical")
    etree.strip_elements(note, "string", "fret")
    etree.SubElement(technical, "string").text = str(string)
    etree.SubElement(technical, "fret").text = str(fret)
    if (first := note.find("notations")) is not None:
        first.insert(0, technical)
    else:
        note.insert(next((i for i, child in enumerate(note) if child.tag in _AFTER_NOTATIONS), len(note)), notations)


def stated_pitch(parent: Element | None, prefix: str = "") -> int | None:
    step = "" if parent is None else (parent.findtext(f"{prefix}step") or "").strip().upper()
    if parent is None or step not in STEP_SEMITONES:
        return None
    alter, octave = (round(number(parent.findtext(prefix + tag))) for tag in ("alter", "octave"))
    return SpelledPitch(step, alter, octave).pitch


def semitones_of(transpose: Element) -> int:
    return round(number(transpose.findtext("chromatic")) + 12 * number(transpose.findtext("octave-change")))


def _is_same_player(notation: Part, tab: Part) -> bool:
    may_be_fretted = notation.program in FRETTED_PROGRAMS or notation.program in (0, tab.program)
    if not (may_be_fretted and notation.staff_count == 1 and tab.notes and notation.notes):
        return False
    both_ways = repeated_notes(notation.notes, tab.notes), repeated_notes(tab.notes, notation.notes)
    return all(repeated and sum(repeated) >= 0.9 * len(repeated) for repeated in both_ways)


def _onset(note: Note) -> tuple[int, float]:
    return note.bar, round(note.quarter, 2)


def _staff_of(element: Element) -> int:
    return int(number(element.get("number"), 1))


def _is_tab(clef: Element) -> bool:
    return (clef.findtext("sign") or "").strip().upper() == "TAB"


def _for_staff(attributes: Element, tag: str, staff: int) -> Iterator[Element]:
    return (each for each in attributes.findall(tag) if each.get("number") is None or _staff_of(each) == staff)


def _read_attributes(attributes: Element, staves: dict[int, _TabStaff], name: str, highest_string: int) -> None:
    for staff_number, staff in staves.items():
        for transpose in _for_staff(attributes, "transpose", staff_number):
            staff.transposition = semitones_of(transpose)
        for details in _for_staff(attributes, "staff-details", staff_number):
            lines = sorted(details.iterfind("staff-tuning"), key=lambda each: -number(each.get("line")))
            tuning = tuple(pitch for line in lines if (pitch := stated_pitch(line, "tuning-")) is not None)
            staff.tuning = tuning[:_MOST_STRINGS] or staff.tuning
            staff.line_count = int(number(details.findtext("staff-lines"), staff.line_count))
            staff.capo = int(number(details.findtext("capo"), staff.capo))
            if details.get("number") is None and tuning and staff_number != 1:
                details.set("number", str(staff_number))
        for clef in [clef for clef in attributes.iterfind("clef") if _staff_of(clef) == staff_number]:
            staff.is_tablature = _is_tab(clef)
            if staff.is_tablature and not staff.tuning:
                staff.tuning = _usual_tuning(name, staff.line_count, highest_string)
                details = tuning_element(staff.tuning, staff_number)
                if staff.capo:
                    etree.SubElement(details, "capo").text = str(staff.capo)
                for stated in attributes.findall("staff-details"):
                    if _staff_of(stated) == staff_number:
                        attributes.remove(stated)
                attributes.findall("clef")[-1].addnext(details)


def _usual_tuning(name: str, line_count: int, highest_string: int) -> tuple[int, ...]:
    string_count = max(line_count, highest_string)
    for pattern, tuning in _NAMED_TUNINGS.items():
        if re.search(pattern, name.lower()) and string_count <= len(tuning):
            return tuning
    is_bass = "bass" in name.lower() or line_count == 4
    return _BASS[: max(string_count, 4)] if is_bass and string_count <= len(_BASS) else _GUITAR[: max(string_count, 6)]


def _complete_note(note: Element, staff: _TabStaff) -> None:
    string, fret = (int(number(note.findtext(f"notations/technical/{tag}"), -1)) for tag in ("string", "fret"))
    pitch = stated_pitch(note.find("pitch"))
    if note.find("chord") is None:
        staff.strings_in_use.clear()
    if pitch is not None and (string < 1 or fret < 0):
        frets = {n: pitch + staff.transposition - staff.capo - open_ for n, open_ in enumerate(staff.tuning, 1)}
        free = [n for n in frets if frets[n] >= 0 and n not in staff.strings_in_use]
        if free:
            string = string if string in free else min(free, key=frets.__getitem__)
            write_fret(note, string, frets[string])
    elif pitch is None and 1 <= string <= len(staff.tuning) and 0 <= fret <= _MOST_FRETS:
        is_drum = note.find("unpitched") is not None and note.find("instrument") is not None
        if staff.tuning[string - 1] >= _LOWEST_STRING and not is_drum:
            etree.strip_elements(note, "unpitched", "pitch")
            element = etree.Element("pitch")
            _spell(element, staff.tuning[string - 1] + staff.capo + fret - staff.transposition)
            note.insert(sum(child.tag in ("grace", "cue", "chord") for child in note), element)
    staff.strings_in_use.add(string)


def _spell(parent: Element, pitch: int, prefix: str = "") -> None:
    spelled = KEYLESS.spell(pitch)
    etree.SubElement(parent, f"{prefix}step").text = spelled.step
    if spelled.alter:
        etree.SubElement(parent, f"{prefix}alter").text = str(spelled.alter)
    etree.SubElement(parent, f"{prefix}octave").text = str(spelled.octave)
