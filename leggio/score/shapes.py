"""Where the fingers go for a chord on a fretted instrument."""

from enum import StrEnum
from typing import NamedTuple

Frets = tuple[int | None, ...]  # for each string, from the left of a diagram: 0 is open, and None is not played


class Fretted(StrEnum):
    GUITAR = "guitar"
    UKULELE = "ukulele"

    @property
    def open_pitches(self) -> tuple[int, ...]:
        return (40, 45, 50, 55, 59, 64) if self is Fretted.GUITAR else (67, 60, 64, 69)


class Barre(NamedTuple):
    fret: int
    first_string: int
    last_string: int


class Shape(NamedTuple):
    frets: Frets
    fingers: tuple[str, ...] = ()  # for each string, 1 to 4, T for the thumb, or empty
    base_fret: int | None = None  # at the top of its diagram, where a chart says so

    def pitches(self, instrument: Fretted) -> list[int]:
        strings = zip(instrument.open_pitches, self.frets, strict=True)
        return [pitch + fret for pitch, fret in strings if fret is not None]

    @property
    def barres(self) -> list[Barre]:
        """Wherever one finger holds several strings at one fret."""
        held: dict[tuple[int, str], list[int]] = {}
        for string, (fret, finger) in enumerate(zip(self.frets, self.fingers, strict=False)):
            if fret and finger:
                held.setdefault((fret, finger), []).append(string)
        return [Barre(fret, strings[0], strings[-1]) for (fret, _), strings in held.items() if len(strings) > 1]


class DefinedShape(NamedTuple):
    """What a chart itself gives for a chord's name."""

    name: str
    instrument: Fretted
    shape: Shape
    chords: range = range(0)  # of its own song, in a book
