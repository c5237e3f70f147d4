"""A score: what is printed, in printed order."""

from dataclasses import dataclass
from enum import Flag, auto
from typing import Literal, NamedTuple

from leggio.score.chords import Chord
from leggio.score.key_choice import AS_WRITTEN, KeyChoice
from leggio.score.keys import Tonality
from leggio.score.metre import Metre
from leggio.score.sheet import Chart, Notation, PageImages


class Sign(Flag):
    NONE = 0
    SEGNO = auto()  # these two stand at the start of their bar, the rest at its end
    CODA = auto()
    TO_CODA = auto()
    FINE = auto()
    DA_CAPO = auto()
    DAL_SEGNO = auto()
    WITH_REPEATS = auto()  # the repeats are taken after the jump too


JUMPS = Sign.DA_CAPO | Sign.DAL_SEGNO


class Jump(NamedTuple):
    """What a D.C. or D.S. says about the way back and on."""

    segno: str = ""
    coda: str | None = None  # the name of the one that it leads to, if it says "al Coda"
    ending: int | None = None
    ends_at_fine: bool = False


class Swing(NamedTuple):
    """Pairs of equal written notes that are played long and short."""

    first_share: float
    note_quarters: float = 0.5


STRAIGHT = Swing(0.5)


@dataclass(frozen=True, slots=True)
class Bar:
    quarters: float
    tempo_qpm: float | None = None  # quarter notes a minute
    starts_repeat: bool = False
    plays: int = 1  # above 1, it ends a repeat that is played so many times
    endings: frozenset[int] = frozenset()  # the passes on which it is played; empty means all
    signs: Sign = Sign.NONE
    segno_name: str = ""  # to pair the signs, where a piece has several
    coda_name: str = ""
    label: str = ""  # its printed number, in notation
    time: tuple[int, int] | None = None
    tempo_changes: tuple[tuple[float, float], ...] = ()  # each with its offset in quarters; `tempo_qpm` is the last
    to_coda_name: str = ""
    jump: Jump = Jump()  # noqa: RUF009 - it cannot be changed
    sign_passes: frozenset[int] = frozenset()  # the times through the bar on which its jump, Fine or To Coda applies
    starts_movement: bool = False
    swings: tuple[tuple[float, Swing], ...] = ()  # each from its offset in quarters; empty if all is straight


class Note(NamedTuple):
    """A printed note. Of notes that are tied together, only the first is struck."""

    pitch: int  # the MIDI number of what sounds
    written_pitch: int
    bar: int
    quarter: float  # its printed position from the start of the piece
    quarters: float
    staff: int = 1
    voice: str = "1"
    id: str = ""
    is_grace: bool = False
    is_cue: bool = False
    is_pitched: bool = True
    is_tied_over: bool = False  # it continues an earlier note
    is_ornamented: bool = False  # by a trill, turn, mordent or tremolo
    is_staccato: bool = False
    ends_breath: bool = False  # it has a breath mark, a caesura or a fermata
    drum: int | None = None  # its General MIDI percussion key
    element: int = 0  # which of its part's <note> elements it is, from 0, rests counted
    part: int = 0  # an index into the score's parts


class Direction(NamedTuple):
    quarter: float  # its printed position
    kind: Literal["words", "wedge", "pedal", "pause"]  # a pause stands where the note or the rest under it ends
    text: str  # the words, or MusicXML's name: crescendo, start, stop, fermata and so on


@dataclass(frozen=True, slots=True)
class Part:
    name: str
    notes: tuple[Note, ...] = ()  # in order of onset
    staff_count: int = 1
    transposition: int = 0  # semitones from written to sounding, at the start
    slurs: tuple[tuple[int, int], ...] = ()  # the first and last of `notes` under each
    dynamics: tuple[tuple[float, str], ...] = ()  # each mark with its printed position
    directions: tuple[Direction, ...] = ()
    program: int = 0  # General MIDI, from 0
    tablature_of: int | None = None  # the part whose notes it prints again; it then has none of its own
    fifths: int = 0  # of its first key signature, as written

    def __repr__(self) -> str:
        return f"<Part {self.name!r}, {len(self.notes)} notes>"


class Keyboard(NamedTuple):
    """One player's instrument, whose hands are written as separate parts."""

    name: str
    parts: tuple[int, ...]  # from the top staff down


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
    key: Tonality | None = None  # that a chart states for it


@dataclass(frozen=True, slots=True)
class Section:
    name: str
    first_chord: int
    first_line: int = 0
    first_bar: int = 0  # in notation


@dataclass(frozen=True, slots=True)
class Score:
    title: str
    sheet: Chart | PageImages | Notation
    chords: tuple[PrintedChord, ...] = ()
    bars: tuple[Bar, ...] = ()
    sections: tuple[Section, ...] = ()
    parts: tuple[Part, ...] = (Part("Chords"),)
    key: str | None = None
    capo: int = 0
    tempo_qpm: float | None = None
    bar_quarters: float = 4.0
    warnings: tuple[str, ...] = ()
    keyboards: tuple[Keyboard, ...] = ()
    key_choice: KeyChoice = AS_WRITTEN  # how it differs from its file, with a named key turned into semitones
    time: tuple[int, int] | None = None  # of a chart that states it

    def __repr__(self) -> str:
        return f"<Score {self.title!r}, {len(self.bars)} bars for {', '.join(part.name for part in self.parts)}>"

    def metre_at(self, bar: int | None) -> Metre:
        time = None if bar is None else self.bars[bar].time
        return Metre.of(time or self.time or (max(round(self.bar_quarters), 1), 4))

    @property
    def written_chords(self) -> list[str]:
        """The symbols as the stand prints them, with recalled choruses written out."""
        return [chord.symbol for chord in self.chords if not chord.is_implied]
