"""Puts back a Guitar Pro file's tablature. MuseScore leaves it out of MusicXML, and keeps it in its own format."""

import re
from collections import defaultdict, deque
from copy import deepcopy

from lxml import etree

from leggio.formats.musicxml.instrument import instrument_of
from leggio.formats.musicxml.marks import number
from leggio.formats.musicxml.tablature import FRETTED_PROGRAMS, semitones_of, stated_pitch, tuning_element, write_fret
from leggio.formats.safe_xml import Element

_CAPO = re.compile(r"Capo\. fret (\d+)")
_ONLY_IN_NOTATION = ("accidental", "stem", "beam", "lyric", "staff", "notations", "instrument")
_TAB_VOICES = 4  # are numbered from here on
_Frets = dict[int, deque[tuple[int, int]]]  # by pitch, the string and fret of each such note of a bar in turn


def add_tablature(musicxml: Element, mscx: Element) -> None:
    """Under each fretted instrument that has one staff of notation."""
    staves = {staff.get("id"): staff for staff in mscx.iterfind("Score/Staff")}
    parts = zip(musicxml.iterfind("part"), musicxml.iterfind("part-list/score-part"), strict=False)
    staff_count = 0
    for (part, entry), source in zip(parts, mscx.iterfind("Score/Part"), strict=False):
        staff = staves.get(str(staff_count + 1))
        staff_count += len(source.findall("Staff"))
        tuning = [int(number(string.text)) for string in source.iterfind("Instrument/StringData/string")][::-1]
        is_plain = not part.xpath("measure/attributes[staves > 1 or clef/sign = 'TAB' or clef/sign = 'percussion']")
        is_fretted = instrument_of(entry).program in FRETTED_PROGRAMS and bool(tuning)
        if staff is not None and is_plain and is_fretted and staff.find(".//Note/fret") is not None:
            _add_staff(part, staff, tuning)


def _add_staff(part: Element, staff: Element, tuning: list[int]) -> None:
    attributes = part.find("measure/attributes")
    if attributes is None or (clef := attributes.find("clef")) is None:
        return
    transpose = attributes.find("transpose")
    transposition = 0 if transpose is None else semitones_of(transpose)
    clef.addprevious(etree.fromstring("<staves>2</staves>"))
    clef.addnext(tab_clef := etree.fromstring('<clef number="2"><sign>TAB</sign><line>5</line></clef>'))
    tab_clef.addnext(details := tuning_element(tuning, 2))
    for each in part.iterfind("measure/attributes/clef"):
        each.set("number", each.get("number", "1"))
    for measure, source in zip(part.iterfind("measure"), staff.iterfind("Measure"), strict=False):
        _double_bar(measure, _frets_in(source), transposition)
    if capo := _capo_left_out(part, staff, tuning):
        etree.SubElement(details, "capo").text = str(capo)
        etree.strip_elements(attributes, "transpose")
        octaves, semitones = divmod(transposition + capo, 12)
        steps = f"<diatonic>{round(semitones * 7 / 12)}</diatonic><chromatic>{semitones}</chromatic>"
        details.addnext(etree.fromstring(f"<transpose>{steps}<octave-change>{octaves}</octave-change></transpose>"))


def _capo_left_out(part: Element, staff: Element, tuning: list[int]) -> int:
    """MuseScore may print the capo's fret and still give the pitches without it."""
    stated = _CAPO.search(" ".join(words.text or "" for words in part.iterfind("measure[1]/direction//words")))
    places = ((pitch, *place) for pitch, places in _frets_in(staff).items() for place in places)
    lacks_capo = [string <= len(tuning) and pitch == tuning[string - 1] + fret for pitch, string, fret in places]
    return int(stated[1]) if stated and 2 * sum(lacks_capo) > len(lacks_capo) else 0


def _frets_in(source: Element) -> _Frets:
    frets: _Frets = defaultdict(deque)
    for note in source.iter("Note"):
        pitch, string, fret = (int(number(note.findtext(tag), -1)) for tag in ("pitch", "string", "fret"))
        if min(string, fret) >= 0:
            frets[pitch].append((string + 1, fret))
    return frets


def _double_bar(measure: Element, frets: _Frets, transposition: int) -> None:
    timed = [each for each in measure if each.tag in ("note", "backup", "forward")]
    copies, elapsed = [], 0.0
    for element in timed:
        copies.append(copy := deepcopy(element))
        if element.find("chord") is None:
            duration = number(element.findtext("duration"))
            elapsed += -duration if element.tag == "backup" else duration
        if element.tag != "note":
            continue
        etree.strip_elements(copy, *_ONLY_IN_NOTATION)
        copy.attrib.clear()
        for voice in copy.iterfind("voice"):
            voice.text = str(int(number(voice.text, 1)) + _TAB_VOICES)
        _put_on_staff(element, 1)
        _put_on_staff(copy, 2)
        pitch = stated_pitch(element.find("pitch"))
        if pitch is not None and (places := frets[pitch + transposition]):
            write_fret(copy, *places.popleft())
    if timed:
        after = measure.index(timed[-1]) + 1
        measure[after:after] = [etree.fromstring(f"<backup><duration>{elapsed:g}</duration></backup>"), *copies]


def _put_on_staff(note: Element, staff: int) -> None:
    later = (index for index, child in enumerate(note) if child.tag in ("beam", "notations", "lyric"))
    note.insert(next(later, len(note)), etree.fromstring(f"<staff>{staff}</staff>"))
