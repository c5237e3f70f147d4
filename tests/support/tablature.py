"""Writes MusicXML with tablature."""

import re

from tests.support.notation import musicxml, part

DROP_D = ("D2", "A2", "D3", "G3", "B3", "E4")


def as_tablature(text, staff):
    return re.sub(rf'(<clef number="{staff}"><sign>)\w', r"\1TAB", text)


def tablature(places, *, name="Guitar", tuning=(), capo=0, octave_change=0, head=""):
    """A whole note for each string and fret. `head` stands where its pitch would."""
    text = as_tablature(musicxml(part(" | ".join(["C4:4"] * len(places)), name=name)), 1)
    lines = "".join(
        f'<staff-tuning line="{line}"><tuning-step>{step}</tuning-step><tuning-octave>{octave}</tuning-octave>'
        "</staff-tuning>"
        for line, (step, octave) in enumerate(tuning, 1)
    )
    lines = lines and f"<staff-lines>{len(tuning)}</staff-lines>{lines}"
    details = f"<staff-details>{lines}<capo>{capo}</capo></staff-details>"
    transpose = f"<transpose><chromatic>0</chromatic><octave-change>{octave_change}</octave-change></transpose>"
    text = text.replace("</attributes>", f"{details}{transpose}</attributes>")
    for string, fret in places:
        technical = f"<notations><technical><string>{string}</string><fret>{fret}</fret></technical></notations>"
        text = re.sub(r"<pitch>.*?</pitch>(.*?)</note>", rf"{head}\1{technical}</note>", text, count=1)
    return text
