"""Where the stand shows the player to be."""

from dataclasses import dataclass
from enum import StrEnum


class State(StrEnum):
    LISTENING = "listening"
    UNSURE = "unsure"
    PAUSED = "paused"


@dataclass(frozen=True, slots=True)
class Position:
    page: int  # from 0; during a half-page turn, the new one
    state: State
    line: int = 0
    chord: int | None = None  # an index into `Score.chords`, when following chords
    bar: int | None = None  # these two in notation
    quarter: float | None = None
    next_chord: int | None = None
    next_bar: int | None = None  # in playing order
    page_ahead: int | None = None  # the page after the one being played, in playing order
    line_ahead: int | None = None  # where that page is entered
    is_half_turned: bool = False
    line_behind: int | None = None  # the last of the page before, while the first line of this one is played
