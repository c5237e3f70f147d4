"""Pitch spelling: between MIDI numbers and letters with accidentals. Keys are in *fifths*: sharps, or minus flats."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

STEPS = "CDEFGAB"
STEP_SEMITONES = dict(zip(STEPS, (0, 2, 4, 5, 7, 9, 11), strict=True))
_STEPS_BY_FIFTHS = "FCGDAEB"
_SIGNS = {-1: "♭", 0: "", 1: "♯"}
_ASCII_SIGNS = {-1: "b", 0: "", 1: "#"}


class SpelledPitch(NamedTuple):
    """In MusicXML's terms. As a string it is like E♭4."""

    step: str
    alter: int
    octave: int

    def __str__(self) -> str:
        return f"{self.name}{self.octave}"

    @property
    def name(self) -> str:
        return self.step + _SIGNS[self.alter]

    @property
    def ascii_name(self) -> str:
        return self.step + _ASCII_SIGNS[self.alter]

    @property
    def pitch(self) -> int:
        return 12 * (self.octave + 1) + STEP_SEMITONES[self.step] + self.alter

    @property
    def staff_position(self) -> int:
        """Counts lines and spaces from MIDI's lowest C."""
        return 7 * (self.octave + 1) + STEPS.index(self.step)


class Spelling:
    """Names every pitch as one of twelve neighbours on the line of fifths, from the flattest: -1 is F, and -6 G♭."""

    def __init__(self, flattest: int) -> None:
        self._fifths = {7 * fifths % 12: fifths for fifths in range(flattest, flattest + 12)}

    @classmethod
    def suiting(cls, pitches: Iterable[int]) -> "Spelling":
        """Around the key that has most of these pitches, short of such names as F flat."""
        counts = Counter(7 * pitch % 12 for pitch in pitches)
        key = max(sorted(range(-6, 7), key=abs), key=lambda key: sum(counts[(key + n) % 12] for n in range(-1, 6)))
        return cls(min(max(key - 3, -6), -1))

    def spell(self, pitch: int) -> SpelledPitch:
        return SpelledPitch(*step_and_alter(self._fifths[pitch % 12]), pitch // 12 - 1)


SHARPS, FLATS = Spelling(-1), Spelling(-6)
KEYLESS = Spelling(-4)  # C♯, E♭, F♯, A♭ and B♭


def fifths_of(step: str, alter: int) -> int:
    return _STEPS_BY_FIFTHS.index(step) - 1 + 7 * alter


def step_and_alter(fifths: int) -> tuple[str, int]:
    alter, index = divmod(fifths + 1, 7)
    return _STEPS_BY_FIFTHS[index], alter


def key_signature(fifths: int) -> dict[str, int]:
    """The steps that it alters, and by how much."""
    return dict.fromkeys(_STEPS_BY_FIFTHS[:fifths], 1) if fifths >= 0 else dict.fromkeys(_STEPS_BY_FIFTHS[fifths:], -1)
