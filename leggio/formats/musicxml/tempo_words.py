"""What printed words say about time: a metronome mark typed as text, and swing."""

import re
from typing import NamedTuple

from leggio.formats.musicxml.glyphs import EIGHTH, HALF, QUARTER, SIXTEENTH, WHOLE
from leggio.score.model import STRAIGHT, Swing

_UNITS = {
    f"{WHOLE}|whole|semibreve|ganze": 4.0,
    f"{HALF}|half|minim|halbe|blanche|blanca|minima": 2.0,
    f"{QUARTER}|q|quarter|crotchet|viertel|noire|negra|semiminima|1/4": 1.0,
    f"{EIGHTH}|eighth|quaver|achtel|croche|corchea|croma|1/8": 0.5,
    f"{SIXTEENTH}|sixteenth|semiquaver": 0.25,
}
_ABOUT = r"(?:(?:ca?\.?|circa|approx\.?|about|env\.?|etwa|[~≈±]) ?)?"
_RATE = r"(?P<rate>\d{2,3}(?:[.,]\d+)?)(?![\d%/]|th)"
_MARKS = (
    rf"(?<![a-z])(?P<dotted>dotted[ -]|punktierte )?(?P<unit>{'|'.join(_UNITS)})(?:[ -]?note)? ?"
    rf"(?P<dot>[.·•]|pointée)? ?{_ABOUT}[=≈~:] ?{_ABOUT}{_RATE}",
    rf"(?<![\d.]){_RATE}(?: ?[-–] ?\d+)? ?(?:bpm|b\.p\.m|beats (?:per|a) min)",
    rf"\b(?:bpm|m\. ?m\.?|mm(?= ?=)|tempo) ?[=:]? ?{_ABOUT}{_RATE}",
    rf"(?:^|[(\[]|[a-z]{{4}} |[^\w\s] ?)= ?{_ABOUT}{_RATE}",  # the note was a picture, or is lost
)
_NO_TEMPO = re.compile(r"\b(?:tuning|pitch|hz|bars?|measures?|program|velocity|volume|capo|transpose)\b")
_MANNER = (
    r"(?:(?:very|med|medium|moderate|moderately|slow|fast|up|tempo|uptempo|light|easy|bright|heavy|hard|jazz|blues"
    r"|with|a|play)\W+)*"
)
_FEEL = re.compile(
    rf"\W*{_MANNER}(?:(?P<before>8ths?|16ths?) )?(?P<feel>swing|swung|shuffle|straight|even(?= [e8])|no swing)"
    r"(?:\W+(?:feel|the|tempo|blues|rhythm|notes?|8ths?|8's|eighths?|quavers|(?P<after>16ths?|sixteenths?|semiquavers)))*"
    r"(?:[^a-z]|\bca?\b|bpm)*"
)


class WordedTempo(NamedTuple):
    beats_per_minute: float
    beat_quarters: float | None  # None if it counts the metre's own beat


def tempo_in(text: str) -> WordedTempo | None:
    text = text.lower()
    mark = next(filter(None, (re.search(pattern, text) for pattern in _MARKS)), None)
    if not mark or ("unit" not in mark.groupdict() and _NO_TEMPO.search(text)):
        return None
    rate = float(mark["rate"].replace(",", "."))
    if "unit" not in mark.groupdict():
        return WordedTempo(rate, None) if 20 <= rate <= 400 else None
    quarters = next(length for names, length in _UNITS.items() if mark["unit"] in names.split("|"))
    return WordedTempo(rate, quarters * (1.5 if mark["dot"] or mark["dotted"] else 1))


def swing_in(text: str) -> Swing | None:
    """Only words that say nothing else, so that a title such as "Swing low" changes nothing."""
    if not (found := _FEEL.fullmatch(text.lower())):
        return None
    if found["feel"] not in ("swing", "swung", "shuffle"):
        return STRAIGHT
    return Swing(2 / 3, 0.25 if found["after"] or "16" in (found["before"] or "") else 0.5)
