"""Prepares tablature for Verovio, and mends what Verovio makes of it."""

import re

from lxml import etree

from leggio.formats.musicxml.marks import number
from leggio.formats.musicxml.tablature import stated_pitch
from leggio.score.spelling import KEYLESS

_DEAD_FRET = "99"  # Verovio prints only numbers, so this one stands in for the cross of a dead note
_FRET_TEXT = re.compile(r'(class="note"[^>]*>\s*<text [^>]*>\s*<tspan )font-size="(\d+)px"[^>]*>(-?\d+)<')
_FRET_ENLARGEMENT = 1.2
_USUAL_TUNINGS = ("E A D G B E", "E A D G", "G C E A", "B E A D G", "B E A D G B E")


def tablature_staves(part: etree._Element) -> set[str]:
    clefs = part.iterfind("measure/attributes/clef")
    return {clef.get("number", "1") for clef in clefs if (clef.findtext("sign") or "").strip().upper() == "TAB"}


def tidy_tablature(part: etree._Element, *, is_alone: bool) -> None:
    """Under a staff of notation it shows only frets. Alone, it shows the rhythm too."""
    staves = tablature_staves(part)
    if not staves:
        return
    is_alone &= len(staves) >= number(part.findtext("measure/attributes/staves"))
    etree.strip_elements(part, "staff-size")  # Verovio already makes tablature larger
    _drop_repeated_dynamics(part)
    _name_tuning(part)
    for note in part.iterfind("measure/note"):
        if note.findtext("staff", "1").strip() not in staves:
            etree.strip_elements(note, "string", "fret")
            continue
        for fret in note.iter("fret") if note.findtext("notehead") == "x" else ():
            fret.text = _DEAD_FRET
        if not is_alone:
            etree.strip_elements(note, "stem", "beam", "lyric", "dynamics", "tuplet", "tied", "slur")
            etree.SubElement(note, "stem").text = "none"
            if note.find("rest") is not None or note.find("tie[@type='stop']") is not None:
                note.set("print-object", "no")


def with_clear_frets(svg: str) -> str:
    def restyled(text: re.Match[str]) -> str:
        is_unknown = text[3].startswith("-")  # Verovio's number for a fret that the file does not give
        sign = "×" if text[3] == _DEAD_FRET else "?" if is_unknown else text[3]
        return f'{text[1]}font-weight="bold" font-size="{round(int(text[2]) * _FRET_ENLARGEMENT)}px">{sign}<'

    return _FRET_TEXT.sub(restyled, svg)


def _name_tuning(part: etree._Element) -> None:
    """Frets mean nothing without the capo and an unusual tuning, which files state and seldom print."""
    details = part.find("measure/attributes/staff-details[staff-tuning]")
    first_note = part.find("measure/note")
    if details is None or first_note is None:
        return
    lines = sorted(details.iterfind("staff-tuning"), key=lambda line: number(line.get("line")))
    tuning = " ".join(KEYLESS.spell(stated_pitch(line, "tuning-") or 0).name for line in lines)
    printed = " ".join(words.text or "" for words in part.iterfind("measure[1]/direction//words")).lower()
    remarks = [] if tuning in _USUAL_TUNINGS or re.search("tun|drop", printed) else [f"Tuning {tuning}"]
    if (capo := int(number(details.findtext("capo")))) and "capo" not in printed:
        remarks.append(f"Capo {capo}")
    if remarks:
        words = f"<direction-type><words>{', '.join(remarks)}</words></direction-type>"
        first_note.addprevious(etree.fromstring(f'<direction placement="below">{words}</direction>'))


def _drop_repeated_dynamics(part: etree._Element) -> None:
    """Guitar Pro writes one on every note."""
    latest = None
    for dynamics in part.findall("measure/note/notations/dynamics"):
        if (mark := [child.tag for child in dynamics]) == latest:
            dynamics.getparent().remove(dynamics)  # type: ignore[union-attr]
        latest = mark
