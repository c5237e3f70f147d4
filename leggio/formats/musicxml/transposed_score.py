"""Notation in another key, or with one part written for another instrument. The result is MusicXML again."""

from dataclasses import replace
from pathlib import Path
from statistics import median

from lxml import etree

from leggio.formats.musicxml.reader import score_from_tree
from leggio.formats.musicxml.transposing import Rewriting, rewrite_part
from leggio.formats.safe_xml import Element
from leggio.score.key_choice import InstrumentKey, KeyChoice
from leggio.score.keys import Tonality
from leggio.score.model import Part, Score
from leggio.score.parts import PartChoice
from leggio.score.sounding_key import opening_signature, sounding_key

_WRITTEN_RANGES = {
    InstrumentKey.B_FLAT: range(54, 87),
    InstrumentKey.E_FLAT: range(58, 90),
    InstrumentKey.F: range(53, 85),
    InstrumentKey.A: range(52, 89),
}
_OCTAVES = (0, -1, 1, -2)  # from the usual instrument in that key, as a tenor saxophone is from a trumpet
_BEYOND_RANGE_SHARE = 0.03  # of its notes, before a part is put in another octave
_LOWEST_TREBLE_MEDIAN = 58


def transposed_notation(score: Score, choice: KeyChoice, part: PartChoice, wanted: Tonality | None) -> Score:
    capo = (choice.capo or 0) if score.chords else 0
    rewriting = Rewriting(choice.semitones, capo=capo, wanted=wanted, is_minor=sounding_key(score, part).is_minor)
    read, warnings = _rewritten(score, choice, part, rewriting), score.warnings
    if _fretless_count(read) > _fretless_count(score):
        read = _rewritten(score, choice, part, rewriting._replace(keeps_frets=True))
        way = "lower" if choice.semitones < 0 else "higher"
        advice = f"its tablature does not fit the strings in this key, and keeps its frets; tune that much {way}"
        warnings = (advice, *warnings)
    chords = tuple(replace(printed, capo=(printed.capo + capo) % 12) for printed in read.chords)
    warnings = tuple(dict.fromkeys((*warnings, *read.warnings)))
    return replace(score, sheet=read.sheet, parts=read.parts, chords=chords, capo=capo, warnings=warnings)


def _tree(score: Score) -> Element:
    return etree.fromstring(score.sheet.musicxml, etree.XMLParser(resolve_entities=False, no_network=True))


def _rewritten(score: Score, choice: KeyChoice, part: PartChoice, for_all: Rewriting) -> Score:
    root = _tree(score)
    for index, (element, own) in enumerate(zip(root.iterfind("part"), score.parts, strict=True)):
        rewriting = for_all
        if choice.instrument and index in part.indices:
            transposition, clef = _for_instrument(own, choice, is_one_staff=own.staff_count == len(part.indices) == 1)
            rewriting = rewriting._replace(transposition=transposition, clef=clef)
        if _is_written_without_signature(own, element):
            rewriting = rewriting._replace(unwritten_fifths=opening_signature(own))
        if rewriting.semitones or rewriting.capo or rewriting.transposition is not None:
            rewrite_part(element, rewriting)
    return score_from_tree(Path(score.title), root)


def _fretless_count(score: Score) -> int:
    """Of the notes in tablature."""
    if b">TAB<" not in score.sheet.musicxml:
        return 0
    return sum(
        note.findtext("staff", "1") == staff and note.find("notations/technical/fret") is None
        for part in _tree(score).iterfind("part")
        for staff in {clef.get("number", "1") for clef in part.iterfind(".//clef[sign='TAB']")}
        for note in part.iterfind("measure/note[pitch]")
    )


def _is_written_without_signature(part: Part, element: Element) -> bool:
    """As drums, a natural horn's part and atonal music are."""
    if any(fifths.text and fifths.text.strip() != "0" for fifths in element.iterfind("measure/attributes/key/fifths")):
        return False
    if element.find("measure/attributes/key/key-step") is not None:
        return False
    has_music = any(note.is_pitched for note in part.notes) or element.find("measure/harmony") is not None
    return not has_music or opening_signature(part) != 0 or element.findtext("measure/attributes/key/mode") == "none"


def _for_instrument(part: Part, choice: KeyChoice, *, is_one_staff: bool) -> tuple[int | None, str | None]:
    """Its transposition and clef, in the octave that suits the notes. None where the part's own will do."""
    assert choice.instrument
    transpositions = [choice.instrument.transposition + 12 * octave for octave in _OCTAVES]
    pitches = [note.pitch + choice.semitones for note in part.notes if note.is_pitched]
    if all((note.pitch - note.written_pitch - transpositions[0]) % 12 == 0 for note in part.notes) and (
        part.notes or not transpositions[0]
    ):
        return None, None
    if not (pitches and is_one_staff):
        return min(transpositions, key=abs), None
    if choice.instrument is InstrumentKey.CONCERT:
        return 0, "G" if median(pitches) >= _LOWEST_TREBLE_MEDIAN else "F"
    playable = _WRITTEN_RANGES[choice.instrument]
    beyond = {each: sum(pitch - each not in playable for pitch in pitches) / len(pitches) for each in transpositions}
    return next(each for each in transpositions if beyond[each] <= min(beyond.values()) + _BEYOND_RANGE_SHARE), "G"
