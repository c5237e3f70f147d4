"""Rewrites one MusicXML part by an interval: its key signatures, notes, accidentals and chord symbols."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from lxml import etree

from leggio.formats.musicxml.accidentals import NAMES, Accidentals, print_accidental
from leggio.formats.musicxml.harmony import chord_symbol
from leggio.formats.musicxml.marks import number
from leggio.formats.musicxml.tablature import semitones_of
from leggio.formats.safe_xml import Element
from leggio.score.chord_spelling import KeyChange
from leggio.score.chords import parse_chord
from leggio.score.keys import Tonality, spelt_from
from leggio.score.spelling import STEP_SEMITONES, STEPS, fifths_of, key_signature, step_and_alter

_MOST_ACCIDENTALS, _DOUBLE = 6, 2
_EVERY_STAFF = 0
_ATTRIBUTES_ORDER = ("divisions", "key", "time", "staves", "instruments", "clef", "staff-details", "transpose")
_CLEF_LINES = {"G": "2", "F": "4"}


class Rewriting(NamedTuple):
    semitones: int = 0  # by which it is to sound higher
    transposition: int | None = None  # from written to sounding, in place of the part's own
    clef: str | None = None  # G or F, in place of the part's own
    capo: int = 0  # for its chord symbols
    unwritten_fifths: int | None = None  # the key of a part that is written without a signature, as it will stay
    wanted: Tonality | None = None  # whose spelling is preferred
    is_minor: bool = False
    keeps_frets: bool = False  # in tablature, for an instrument that is tuned to the new key


def rewrite_part(part: Element, rewriting: Rewriting) -> None:
    _PartRewriter(part, rewriting).run()


class _PartRewriter:
    def __init__(self, part: Element, rewriting: Rewriting) -> None:
        self._part, self._rewriting = part, rewriting
        self._own_transpositions = {_EVERY_STAFF: 0}
        self._old_fifths = {_EVERY_STAFF: 0}
        self._has_signature = rewriting.unwritten_fifths is None
        self._old_accidentals, self._accidentals = Accidentals(), Accidentals()
        self._tab_staves = {int(number(clef.get("number"), 1)) for clef in part.iterfind(".//clef[sign='TAB']")}

    def run(self) -> None:
        opening = self._opening_attributes()
        if self._has_signature and opening.find("key") is None:
            _insert(opening, etree.fromstring("<key><fifths>0</fifths></key>"))
        for measure in self._part.iterfind("measure"):
            self._old_accidentals.begin_bar()
            self._accidentals.begin_bar()
            voices = {(note.findtext("staff"), note.findtext("voice")) for note in measure.iterfind("note")}
            is_one_voice = len(voices) == len({staff for staff, _ in voices})
            for element in _in_order_of_time(measure):
                if element.tag == "attributes":
                    self._rewrite_attributes(element)
                elif element.tag == "harmony":
                    self._rewrite_harmony(element)
                else:
                    self._rewrite_note(element, is_one_voice=is_one_voice)
        self._declare_instrument(opening)

    def _opening_attributes(self) -> Element:
        """Of those before the first note, the one with the key."""
        measure = self._part.findall("measure")[0]
        early = [each for each in measure.iterfind("attributes") if not list(each.itersiblings("note", preceding=True))]
        if not early:
            measure.insert(0, attributes := etree.Element("attributes"))
            return attributes
        keyed = next((each for each in early if each.find("key") is not None), early[0])
        for transpose in [each for other in early if other is not keyed for each in other.findall("transpose")]:
            _insert(keyed, transpose)
        return keyed

    def _shift(self, staff: int) -> int:
        """How many semitones higher this staff is written."""
        rewriting = self._rewriting
        if rewriting.transposition is None:
            return rewriting.semitones
        return rewriting.semitones + _on_staff(self._own_transpositions, staff) - rewriting.transposition

    def _change(self, staff: int, shift: int) -> KeyChange:
        """Each signature is spelt by itself, so that none has more than six sharps or flats."""
        unwritten = self._rewriting.unwritten_fifths
        old = Tonality(_on_staff(self._old_fifths, staff) if unwritten is None else unwritten, self._rewriting.is_minor)
        return KeyChange(old, old.moved(shift, self._rewriting.wanted))

    def _rewrite_attributes(self, attributes: Element) -> None:
        shift_before = self._shift(1)
        for transpose in attributes.iterfind("transpose"):
            staff = int(number(transpose.get("number")))
            self._own_transpositions = (self._own_transpositions if staff else {}) | {staff: semitones_of(transpose)}
        if self._shift(1) != shift_before and self._has_signature and attributes.find("key") is None:
            _insert(attributes, etree.fromstring(f"<key><fifths>{_on_staff(self._old_fifths, 1)}</fifths></key>"))
        for key in attributes.iterfind("key"):
            staff = int(number(key.get("number")))
            old = round(number(key.findtext("fifths")))
            self._old_fifths = (self._old_fifths if staff else {}) | {staff: old}
            self._old_accidentals.set_signature(staff, _alters_of(key))
            self._rewrite_key(key, staff or 1)
            self._accidentals.set_signature(staff, _alters_of(key))

    def _rewrite_key(self, key: Element, staff: int) -> None:
        change, alters = self._change(staff, self._shift(staff)), _alters_of(key)
        etree.strip_elements(key, "cancel", "key-octave", "key-accidental", "key-step", "key-alter")
        if (fifths := key.find("fifths")) is not None:
            fifths.text = str(change.new.fifths if self._has_signature else 0)
            return
        for step, alter in (_moved(step, alters.get(step, 0.0), change.fifths) for step in STEPS):
            if alter:
                etree.SubElement(key, "key-step").text, etree.SubElement(key, "key-alter").text = step, f"{alter:g}"

    def _rewrite_note(self, note: Element, *, is_one_voice: bool) -> None:
        pitch, staff = note.find("pitch"), int(number(note.findtext("staff"), 1))
        old_step = note.findtext("pitch/step", "").strip().upper()
        if pitch is None or old_step not in STEP_SEMITONES or note.findtext("notehead") == "slash":
            return
        shift, old_alter = self._shift(staff), number(pitch.findtext("alter"))
        fifths = self._change(staff, shift).fifths
        step, alter = _moved(old_step, old_alter, fifths)
        old_octave = int(number(pitch.findtext("octave"), 4))
        octave = old_octave + round((STEP_SEMITONES[old_step] + old_alter + shift - STEP_SEMITONES[step] - alter) / 12)
        pitch.clear()
        etree.SubElement(pitch, "step").text = step
        if alter:
            etree.SubElement(pitch, "alter").text = f"{alter:g}"
        etree.SubElement(pitch, "octave").text = str(octave)
        if staff in self._tab_staves:
            if self._rewriting.semitones and not self._rewriting.keeps_frets:
                etree.strip_elements(note, "fret")  # the reader finds another, on the same string if it can
            return
        was_needed = self._old_accidentals.needs_one(note, staff, old_step, old_alter, old_octave)
        is_needed = self._accidentals.needs_one(note, staff, step, alter, octave)
        print_accidental(note, alter, was_needed=was_needed, is_needed=is_needed)
        if shift:
            _move_ornament_accidentals(note, old_step, fifths)
            _forget_placing(note, is_one_voice=is_one_voice)

    def _rewrite_harmony(self, harmony: Element) -> None:
        staff = int(number(harmony.findtext("staff"), 1))
        shift = self._shift(staff) - self._rewriting.capo
        if not shift % 12:
            return
        change, chord = self._change(staff, shift), parse_chord(chord_symbol(harmony) or "")
        etree.strip_elements(harmony, "frame")  # a fingering of the old chord
        root = None
        for element in harmony.iterchildren("root", "bass"):
            tag = str(element.tag)
            step = element.findtext(f"{tag}-step", "").strip().upper()
            if step not in STEP_SEMITONES or harmony.findtext("kind") == "none":
                continue
            written = fifths_of(step, round(number(element.findtext(f"{tag}-alter"))))
            if tag == "root" or root is None:
                name = root = change.root(written, chord)
            else:
                name = change.bass(written, root, chord)
            step, alter = step_and_alter(name)
            etree.strip_elements(element, f"{tag}-step", f"{tag}-alter")
            etree.SubElement(element, f"{tag}-step").text = step
            if alter:
                etree.SubElement(element, f"{tag}-alter").text = str(alter)

    def _declare_instrument(self, opening: Element) -> None:
        transposition, clef = self._rewriting.transposition, self._rewriting.clef
        if transposition is not None:
            etree.strip_elements(self._part, "transpose")
            octaves = int(transposition / 12)
            semitones = transposition - 12 * octaves
            steps = (7 * semitones - spelt_from(-_MOST_ACCIDENTALS, semitones)) // 12
            values = {"diatonic": steps, "chromatic": semitones, "octave-change": octaves}
            _insert(opening, transpose := etree.Element("transpose"))
            for tag, value in values.items():
                etree.SubElement(transpose, tag).text = str(value)
        if clef and not self._tab_staves:
            etree.strip_elements(self._part, "clef")
            _insert(opening, etree.fromstring(f"<clef><sign>{clef}</sign><line>{_CLEF_LINES[clef]}</line></clef>"))


def _on_staff(by_staff: dict[int, int], staff: int) -> int:
    return by_staff.get(staff, by_staff[_EVERY_STAFF])


def _alters_of(key: Element) -> Mapping[str, float]:
    if fifths := key.findtext("fifths"):
        return key_signature(round(number(fifths)))
    pairs = zip(key.iter("key-step"), key.iter("key-alter"), strict=False)
    return {(step.text or "").strip(): number(alter.text) for step, alter in pairs}


def _insert(attributes: Element, child: Element) -> None:
    earlier = _ATTRIBUTES_ORDER[: _ATTRIBUTES_ORDER.index(str(child.tag)) + 1]
    attributes.insert(sum(each.tag in earlier for each in attributes), child)


def _in_order_of_time(measure: Element) -> Iterator[Element]:
    """Its attributes, chord symbols and notes. An accidental holds for every voice that comes to that note later."""
    timed, now, onset = [], 0.0, 0.0
    for element in measure:
        duration = number(element.findtext("duration")) if element.tag in ("note", "backup", "forward") else 0.0
        if element.tag == "note":
            if element.find("chord") is None:
                onset, now = now, now + duration
            timed.append((onset, True, element))
        elif element.tag in ("attributes", "harmony"):
            timed.append((now, element.tag == "harmony", element))
        else:
            now = max(now + (duration if element.tag == "forward" else -duration), 0.0)
    return (element for _, _, element in sorted(timed, key=lambda each: each[:2]))


def _moved(step: str, alter: float, fifths: int) -> tuple[str, float]:
    """A note that would need three sharps or flats is respelt."""
    alter = min(max(alter, -12), 12)
    name = fifths_of(step, int(alter)) + fifths
    while abs((new_alter := step_and_alter(name)[1]) + alter - int(alter)) > _DOUBLE:
        name += -12 if new_alter > 0 else 12
    return step_and_alter(name)[0], new_alter + alter - int(alter)


def _move_ornament_accidentals(note: Element, old_step: str, fifths: int) -> None:
    alters = {name: alter for alter, name in NAMES.items()}
    for mark in note.iterfind("notations/ornaments/accidental-mark"):
        is_lower = mark.get("placement") == "below" or note.find("notations/ornaments/mordent") is not None
        neighbour = STEPS[(STEPS.index(old_step) + (-1 if is_lower else 1)) % len(STEPS)]
        if mark.text in alters:
            mark.text = NAMES.get(_moved(neighbour, alters[mark.text], fifths)[1], mark.text)


def _forget_placing(note: Element, *, is_one_voice: bool) -> None:
    """The engraver turns the stems for their new places, unless they tell voices apart. Strings and frets are void."""
    etree.strip_elements(note, "string", "fret")
    if not is_one_voice:
        return
    if (stem := note.find("stem")) is not None and stem.text in ("up", "down"):
        note.remove(stem)
    for mark in (*note.iter("slur", "tied", "tuplet"), *note.iterfind("notations/articulations/*")):
        for name in ("placement", "orientation"):
            mark.attrib.pop(name, "")
