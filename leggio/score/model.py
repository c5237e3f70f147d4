"""A score: what is printed, in printed order."""

from dataclasses import dataclass

from leggio.score.chords import Chord
from leggio.score.sheet import Chart, PageImages


@dataclass(frozen=True, slots=True)
class Bar:
    quarters: float
    tempo_qpm: float | None = None  # quarter notes a minute
    starts_repeat: bool = False
    plays: int = 1  # above 1, it ends a repeat that is played so many times
    endings: frozenset[int] = frozenset()  # the passes on which it is played; empty means all


@dataclass(frozen=True, slots=True)
class PrintedChord:
    """A chord symbol in its place.

    An implied chord is one that is played but not written out, as in a second verse that has only its
    words. Its `written_index` is that of the chord that it repeats.
    """

    symbol: str
    chord: Chord | None  # None for N.C. and for a name that is not known
    written_index: int
    is_implied: bool = False
    capo: int = 0
    bar: int | None = None  # None outside a grid
    bars_before: int = 0
    offset_quarters: float = 0.0  # from the start of its bar


@dataclass(frozen=True, slots=True)
class Section:
    name: str
    first_chord: int
    first_line: int = 0


@dataclass(frozen=True, slots=True)
class Score:
    title: str
    sheet: Chart | PageImages
    chords: tuple[PrintedChord, ...] = ()
    bars: tuple[Bar, ...] = ()
    sections: tuple[Section, ...] = ()
    parts: tuple[str, ...] = ("Chords",)
    key: str | None = None
    capo: int = 0
    tempo_qpm: float | None = None
    bar_quarters: float = 4.0
    warnings: tuple[str, ...] = ()

    @property
    def written_chords(self) -> list[str]:
        """The symbols as the stand prints them, with recalled choruses written out."""
        return [chord.symbol for chord in self.chords if not chord.is_implied]
