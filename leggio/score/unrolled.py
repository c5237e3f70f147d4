"""A score laid out in time: its bars as they are played, and its notes with their ties joined.

A *played* position counts quarters from the start of the playing, so a repeated note has one for each pass.
"""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from leggio.score.model import Note, Score
from leggio.score.order import DEFAULT_TEMPO_QPM, bar_starts
from leggio.score.repeats import bar_order

SAME_QUARTER = 1e-6
_WIDEST_TIE_QUARTERS = 0.05  # programs round the lengths of tuplets


class PlayedBar(NamedTuple):
    bar: int
    pass_number: int  # how many times this bar has now been played, from 1
    played_quarter: float
    printed_quarter: float


class PlayedNote(NamedTuple):
    note: Note  # the one that is struck
    last: Note  # the last that is tied to it, or itself
    part: int
    pass_number: int
    played_quarter: float
    quarters: float

    @property
    def played_end(self) -> float:
        return self.played_quarter + self.quarters


class Unrolled:
    """By default with every repeat as written; `order` gives other printed bars to play, in turn."""

    def __init__(self, score: Score, order: Sequence[int] | None = None) -> None:
        self.score = score
        self.bars: list[PlayedBar] = []
        self.quarters = 0.0
        starts, passes = bar_starts(score), Counter[int]()
        for bar in bar_order(score.bars) if order is None else order:
            passes[bar] += 1
            self.bars.append(PlayedBar(bar, passes[bar], self.quarters, starts[bar]))
            self.quarters = round(self.quarters + score.bars[bar].quarters, 9)
        self._starts = [bar.played_quarter for bar in self.bars]
        self._notes: dict[int, list[PlayedNote]] = {}

    def bar_at(self, played_quarter: float) -> PlayedBar:
        return self.bars[max(bisect_right(self._starts, played_quarter + SAME_QUARTER) - 1, 0)]

    def printed(self, played_quarter: float) -> float:
        bar = self.bar_at(played_quarter)
        return round(bar.printed_quarter + played_quarter - bar.played_quarter, 9)

    def notes(self, part: int) -> list[PlayedNote]:
        """What that part's player strikes, in order. Cues are left out, except in keyboard music."""
        if part not in self._notes:
            self._notes[part] = self._join_ties(part)
        return self._notes[part]

    def tempos(self) -> list[tuple[float, float]]:
        """Each played position at which the tempo changes, with its quarters a minute. The first is at 0."""
        bars, changes = self.score.bars, {0.0: self.score.tempo_qpm or DEFAULT_TEMPO_QPM}
        first = next((bar.tempo_changes[0][1] for bar in bars if bar.tempo_changes), changes[0.0])
        for played in self.bars:
            bar = bars[played.bar]
            before = bars[played.bar - 1].tempo_qpm if played.bar else None
            changes[played.played_quarter] = (before if bar.tempo_changes else bar.tempo_qpm) or first
            changes |= {played.played_quarter + at: qpm for at, qpm in bar.tempo_changes if at < bar.quarters}
        ordered = sorted(changes.items())
        return [change for index, change in enumerate(ordered) if not index or change[1] != ordered[index - 1][1]]

    def _join_ties(self, part: int) -> list[PlayedNote]:
        in_bar: dict[int, list[Note]] = defaultdict(list)
        for note in self.score.parts[part].notes:
            if not note.is_cue or self.score.parts[part].staff_count > 1:
                in_bar[note.bar].append(note)
        played: list[PlayedNote] = []
        latest: dict[int, list[int]] = defaultdict(list)  # for each pitch, the last few of `played`
        for bar in self.bars:
            for note in in_bar[bar.bar]:
                at = round(bar.played_quarter + note.quarter - bar.printed_quarter, 9)
                recent = latest[note.pitch]
                held = [i for i in recent if abs(played[i].played_end - at) < _WIDEST_TIE_QUARTERS]
                if held and note.is_tied_over:
                    first = played[held[-1]]
                    played[held[-1]] = first._replace(last=note, quarters=at + note.quarters - first.played_quarter)
                else:  # also the end of a tie that a jump has parted from its start
                    recent[:] = [*recent[-2:], len(played)]
                    played.append(PlayedNote(note, note, part, bar.pass_number, at, note.quarters))
        return played
