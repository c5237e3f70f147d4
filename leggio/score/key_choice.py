"""What a player asks for: another key, a capo, or the part written for another instrument."""

import re
from dataclasses import dataclass, replace
from enum import Enum

from leggio.base.errors import LeggioError

MOST_SEMITONES = 24
HIGHEST_FRET = 11


class InstrumentKey(Enum):
    """By the note that sounds when it plays a written C."""

    CONCERT = "C"
    B_FLAT = "Bb"
    E_FLAT = "Eb"
    F = "F"
    A = "A"

    @property
    def transposition(self) -> int:
        """Semitones from written to sounding, on the usual instrument in this key."""
        return {"C": 0, "Bb": -2, "Eb": -9, "F": -7, "A": -3}[self.value]


@dataclass(frozen=True, slots=True)
class KeyChoice:
    """By default it asks for the piece as written. As a string it is what `parse_key_choice` reads."""

    semitones: int = 0  # moves both what is shown and what sounds
    key: str | None = None  # in place of `semitones`: the key that is to sound, like G, Bb or F#m
    capo: int | None = None  # changes the shapes and keeps the sound; None keeps the chart's own
    instrument: InstrumentKey | None = None  # changes what is written and keeps the sound; None keeps the part's own

    def __post_init__(self) -> None:
        if abs(self.semitones) > MOST_SEMITONES:
            remedy = f"Give a number from -{MOST_SEMITONES} to {MOST_SEMITONES}"
            raise LeggioError(f"{self.semitones} semitones is too far to transpose", remedy)
        if self.capo is not None and not 0 <= self.capo <= HIGHEST_FRET:
            raise LeggioError(f"a capo cannot go on fret {self.capo}", f"Give a fret from 0 to {HIGHEST_FRET}")

    def __str__(self) -> str:
        words = [f"key {self.key}"] if self.key else []
        if self.semitones:
            words.append(f"{self.semitones:+}")
        if self.capo is not None:
            words.append(f"capo {self.capo}")
        if self.instrument:
            words.append("concert" if self.instrument is InstrumentKey.CONCERT else f"for {self.instrument.value}")
        return ", ".join(words) or "as written"


AS_WRITTEN = KeyChoice()

_LETTERS = {"do": "C", "re": "D", "ré": "D", "mi": "E", "fa": "F", "sol": "G", "la": "A", "si": "B", "h": "B"}
_NOTE = r"(?P<letter>do|r[eé]|mi|fa|sol|la|si|[a-h])(?:(?P<sharp>#|is|[ -]?sharp)|(?P<flat>b|es|(?<=[ae])s|[ -]?flat))?"
_PLAYERS = r"instruments?|part|trumpet|cornet|clarinet|horn|sax(?:ophone)?"
_USUAL_PITCHES = {
    InstrumentKey.B_FLAT: r"trumpet|cornet|flugelhorn|(?:bass )?clarinet|(?:tenor|soprano) sax(?:ophone)?",
    InstrumentKey.E_FLAT: r"(?:alto|bari(?:tone)?) sax(?:ophone)?",
    InstrumentKey.F: r"(?:french |english )?horn|cor anglais",
    InstrumentKey.CONCERT: r"concert(?: pitch)?",
}
_FRETS = ("0", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi")
_END = r"(?![\w#])[\s,;]*"
_AS_WRITTEN = re.compile(rf"(?:as written|(?:written|original)(?: key)?){_END}")
_NO_CAPO = re.compile(rf"(?:(?:no|without) capo|capo (?:off|none)){_END}")
_CAPO = re.compile(rf"capo ?(?:on )?(?:fret )?(?P<fret>-?\d{{1,9}}|{'|'.join(_FRETS)})(?:st|nd|rd|th)?(?: fret)?{_END}")
_STEPS = re.compile(
    rf"(?:transposed? ?|key )?(?:(?P<way>up|down) )?(?P<count>[+-]?\d{{1,9}})(?: semitones?)?"
    rf"(?: (?P<after>up|down))?{_END}"
)
_INSTRUMENTS = (
    re.compile(rf"(?:for )?(?:(?:{_PLAYERS}) in|instrument) {_NOTE}{_END}"),
    re.compile(rf"(?:for (?:an? )?)?{_NOTE} (?:{_PLAYERS}){_END}"),
    re.compile(rf"for {_NOTE}{_END}"),
)
_KEY = re.compile(
    rf"(?:(?:in (?:the )?)?key (?:of )?|in |transposed? (?:to )?)?{_NOTE}"
    rf"(?:[ -]?(?:(?P<minor>minor|min|moll|m)|major|maj|dur))?{_END}"
)


def parse_key_choice(text: str) -> KeyChoice:
    """Read words such as `G`, `in F#m`, `-2`, `down 2`, `key A, capo 2`, `for Bb`, `concert` or `as written`.

    Raises `LeggioError` for anything else.
    """
    signs = str.maketrans({"♭": "b", "♯": "#", "−": "-", "–": "-", ":": " ", "=": " "})
    rest, choice = " ".join(text.translate(signs).lower().split()), AS_WRITTEN
    while rest:
        if not (found := _read_one(rest, choice)):
            remedy = "Write it like G, F#m, -2, capo 3, for Bb or concert"
            raise LeggioError(f"'{text.strip()}' is not a key, a capo or an instrument", remedy)
        choice, rest = found[0], rest[found[1].end() :]
    if choice.key and choice.semitones:
        raise LeggioError(f"'{text.strip()}' names both a key and a number of semitones", "Keep one of them")
    return choice


def _read_one(text: str, choice: KeyChoice) -> tuple[KeyChoice, re.Match[str]] | None:
    """The choice with what the text begins with."""
    if match := _AS_WRITTEN.match(text):
        return choice, match
    if match := _NO_CAPO.match(text):
        return replace(choice, capo=0), match
    if match := _CAPO.match(text):
        return replace(
            choice, capo=_FRETS.index(match["fret"]) if match["fret"].isalpha() else int(match["fret"])
        ), match
    if match := _STEPS.match(text):
        count = int(match["count"])
        return replace(choice, semitones=-abs(count) if "down" in (match["way"], match["after"]) else count), match
    for pattern in _INSTRUMENTS:
        if (match := pattern.match(text)) and _note_name(match) in {each.value for each in InstrumentKey}:
            return replace(choice, instrument=InstrumentKey(_note_name(match))), match
    for instrument, names in _USUAL_PITCHES.items():
        if match := re.match(rf"(?:for |in |instrument )?(?:{names}){_END}", text):
            return replace(choice, instrument=instrument), match
    if not choice.key and (match := _KEY.match(text)):
        return replace(choice, key=_note_name(match) + ("m" if match["minor"] else "")), match
    return None


def _note_name(match: re.Match[str]) -> str:
    sign = "#" if match["sharp"] else "b" if match["flat"] else ""
    return _LETTERS.get(match["letter"], match["letter"].upper()) + sign
