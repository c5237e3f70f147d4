"""Chord names as people write them, and the notes that they stand for."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache

from leggio.score.spelling import FLATS, SHARPS, STEP_SEMITONES


@dataclass(frozen=True, slots=True)
class Chord:
    """`root` and `bass` are pitch classes (C is 0); `intervals` are semitones above the root."""

    root: int
    intervals: frozenset[int]
    bass: int

    @property
    def pitch_classes(self) -> frozenset[int]:
        return frozenset((self.root + interval) % 12 for interval in self.intervals)

    def raised(self, semitones: int) -> "Chord":
        return Chord((self.root + semitones) % 12, self.intervals, (self.bass + semitones) % 12)


class NoteNames(Enum):
    ENGLISH = auto()  # H is accepted for B
    GERMAN = auto()  # H is B, and B is B flat
    SOLFEGE = auto()


_LETTERS = STEP_SEMITONES | {"H": 11}
_SYLLABLES = {"Do": 0, "Re": 2, "Ré": 2, "Mi": 4, "Fa": 5, "Sol": 7, "La": 9, "Si": 11, "Dó": 0, "Fá": 5, "Lá": 9}
_ACCIDENTALS = {"": 0, "#": 1, "##": 2, "is": 1, "b": -1, "bb": -2, "es": -1, "s": -1}
_SIGNS = str.maketrans(
    {"♭": "b", "♯": "#", "𝄫": "bb", "𝄪": "##", "♮": "", "△": "Δ", "∆": "Δ", "^": "Δ", "º": "°", "˚": "°"}
    | {"Ø": "ø", "∅": "ø", "−": "-", "–": "-", "‐": "-", " ": ""}
)
_LETTER_NOTE = r"[A-Ha-h](?:##?|bb?|is|es|(?<=[AE])s(?!us))?"
_SOLFEGE_NOTE = rf"(?i:{'|'.join(_SYLLABLES)})[#b]?"
_NAME_PATTERNS = {
    names: re.compile(rf"(\(?)({note})(.*?)(?:(/|\(?on)({note}))?([)*']*)")
    for names, note in zip(NoteNames, (_LETTER_NOTE, _LETTER_NOTE, _SOLFEGE_NOTE), strict=True)
}
_TOKEN = re.compile(
    r"(?P<word>(?i:maj|min|dim|aug|sus|add|omit|no|alt|dom)|ma(?!dd)|Ma|mi|[MmΔ°oø+\-#bj])?"
    r"(?P<degree>1[13]|[2-79])?(?P<sign>[+\-](?!\d))?[(),/]*"
)
_WORDS = {
    **dict.fromkeys(("M", "Ma", "ma", "Δ", "j"), "maj"),
    **dict.fromkeys(("m", "mi"), "min"),
    **dict.fromkeys(("°", "o"), "dim"),
    "omit": "no",
    "dom": "",
}
_SPELT_OUT = re.compile(r"^-?(?:(?P<minor>minor|moll?)|major(?!\d)|dur)", re.IGNORECASE)
# What would make chords of words such as Doo, Amo and Emma, and after a syllable of Solo, Mio and Lama.
_WORD_ENDING = re.compile(r"(?:o|m|m[ai])(?:o+|m[ai]|m)|mmo")
_SOLFEGE_WORD_ENDING = re.compile(r"o|m[ai]|alt")
_DEGREES = {2: 2, 3: 4, 4: 5, 5: 7, 6: 9, 7: 10, 9: 2, 11: 5, 13: 9}


def is_no_chord(symbol: str) -> bool:
    return re.sub(r"[^a-z]", "", _plain(symbol).lower()) in ("nc", "nochord", "tacet")


def detect_note_names(symbols: Collection[str]) -> NoteNames:
    """Tell from all the symbols of one chart how it names its notes."""
    as_letters = [symbol for symbol in symbols if parse_chord(symbol)]
    if sum(parse_chord(symbol, NoteNames.SOLFEGE) is not None for symbol in symbols) > len(as_letters):
        return NoteNames.SOLFEGE
    notes = {note for symbol in as_letters for note in re.findall(r"H|Bb|Bes", _plain(symbol))}
    return NoteNames.GERMAN if notes == {"H"} else NoteNames.ENGLISH


@lru_cache(maxsize=4096)
def parse_chord(symbol: str, names: NoteNames = NoteNames.ENGLISH) -> Chord | None:
    """The chord that a symbol names, or None for a name that is not known."""
    match = _NAME_PATTERNS[names].fullmatch(_plain(symbol))
    if not match:
        return None
    _, root, quality, _, bass, _ = match.groups()
    if _WORD_ENDING.fullmatch(quality) or (names is NoteNames.SOLFEGE and _SOLFEGE_WORD_ENDING.fullmatch(quality)):
        return None
    intervals = _intervals(_SPELT_OUT.sub(lambda word: "m" if word["minor"] else "", quality))
    # A bare small letter is a minor chord in some countries and a single note in others.
    if intervals is None or (root[0].islower() and not quality and names is not NoteNames.SOLFEGE):
        return None
    return Chord(_pitch_class(root, names), intervals, _pitch_class(bass or root, names))


def transpose_symbol(symbol: str, semitones: int, names: NoteNames, *, use_flats: bool) -> str:
    """Rename a chord's root and bass. A name that is not known stays as it is."""
    match = _NAME_PATTERNS[names].fullmatch(_plain(symbol))
    if not match or not semitones % 12 or not parse_chord(symbol, names):
        return symbol

    def moved(note: str) -> str:
        name = (FLATS if use_flats else SHARPS).spell(_pitch_class(note, names) + semitones).ascii_name
        if names is NoteNames.SOLFEGE:
            return next(s for s, pitch in _SYLLABLES.items() if pitch == _LETTERS[name[0]]) + name[1:]
        return {"B": "H", "Bb": "B"}.get(name, name) if names is NoteNames.GERMAN else name

    opening, root, quality, slash, bass, closing = match.groups()
    return f"{opening}{moved(root)}{quality}{slash + moved(bass) if bass else ''}{closing}"


def _plain(symbol: str) -> str:
    return unicodedata.normalize("NFKC", symbol.translate(_SIGNS)).strip()


def _pitch_class(note: str, names: NoteNames) -> int:
    if names is NoteNames.SOLFEGE:
        syllable = note.rstrip("#b")
        return (_SYLLABLES[syllable.capitalize()] + _ACCIDENTALS[note[len(syllable) :]]) % 12
    if names is NoteNames.GERMAN and note.upper() == "B":
        return 10
    return (_LETTERS[note[0].upper()] + _ACCIDENTALS[note[1:]]) % 12


def _intervals(quality: str) -> frozenset[int] | None:
    if quality == "5":
        return frozenset((0, 7))
    tones = {1: 0, 3: 4, 5: 7}  # by degree
    quality = quality.lstrip("(")
    position = 0
    while position < len(quality):
        token = _TOKEN.match(quality, position)
        if not token or token.end() == position:
            return None
        word, degree, sign = token["word"] or "", int(token["degree"] or 0), token["sign"]
        word = _WORDS.get(word, _WORDS.get(word.lower(), word.lower()) if len(word) > 1 else word)
        if position == 0 and word in ("-", "+") and (word, degree) not in (("-", 5), ("+", 5)):
            word = "min" if word == "-" else "aug"
        if token["word"] == "Δ" and not degree:
            degree = 7
        if sign and not word and degree in (5, 9, 11, 13):
            word, sign = sign, None
        if not _apply(tones, word, degree) or (sign and not _apply(tones, sign, 0)):
            return None
        position = token.end()
    if re.search(r"7M(?![a-z\d])", quality):  # the Brazilian way to write maj7
        tones[7] = 11
    return frozenset(tones.values())


def _apply(tones: dict[int, int], word: str, degree: int) -> bool:
    """Change the tones as one word of a chord's name says. False if it makes no sense."""
    match word:
        case "b" | "-" | "#" | "+" if degree:
            tones[degree] = (_DEGREES[degree] + (1 if word in "#+" else -1)) % 12
        case "+" | "alt":
            tones[5] = 8
        case "add" if degree:
            tones[degree] = _DEGREES[degree]
        case "add":  # as in add#11, where the next word does the work
            pass
        case "no" if degree:
            tones.pop(degree, None)
        case "sus":
            tones.pop(3, None)
            tones[2 if degree == 2 else 4] = 2 if degree == 2 else 5
            if degree > 4:
                _extend(tones, degree, seventh=10)
        case "" | "maj" | "min" | "dim" | "aug" | "ø":
            tones |= {"min": {3: 3}, "dim": {3: 3, 5: 6}, "aug": {5: 8}, "ø": {3: 3, 5: 6, 7: 10}}.get(word, {})
            _extend(tones, degree, seventh={"maj": 11, "dim": 9}.get(word, 10))
        case _:
            return False
    return True


def _extend(tones: dict[int, int], degree: int, seventh: int) -> None:
    if degree == 4 and tones.get(3) == 4:
        del tones[3]
    if degree == 7 or (degree > 7 and 6 not in tones):
        tones.setdefault(7, seventh)
    if degree > 7:
        tones[9] = 2
    if degree not in (0, 3, 5, 7):
        tones[degree] = _DEGREES[degree]
