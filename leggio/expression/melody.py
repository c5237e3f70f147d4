"""The line that a phrase is made of: the top notes of a part."""

import math
from collections import defaultdict
from itertools import groupby
from typing import NamedTuple

from leggio.score.unrolled import SAME_QUARTER, PlayedNote, Unrolled


class Anchor(NamedTuple):
    """Points at a printed note of a melody. Anchors sort in printed order."""

    bar: int
    offset_quarters: float
    pitch: int  # in the file's own key, so that a changed score is noticed


class Melody:
    def __init__(self, unrolled: Unrolled, part: int, span: tuple[float, float] = (0.0, math.inf)) -> None:
        self.unrolled, self.part = unrolled, part
        self.notes = [top for top in _top_notes(unrolled.notes(part)) if span[0] <= top.played_quarter < span[1]]
        self.anchors = [self.anchor_of(played) for played in self.notes]
        self._in_bar: dict[int, list[int]] = defaultdict(list)
        for index, anchor in enumerate(self.anchors):
            self._in_bar[anchor.bar].append(index)

    def anchor_of(self, played: PlayedNote) -> Anchor:
        offset = played.played_quarter - self.unrolled.bar_at(played.played_quarter).played_quarter
        return Anchor(played.note.bar, round(offset, 6), played.note.pitch - self.unrolled.score.key_choice.semitones)

    def in_bars(self, bars: range) -> list[int]:
        return sorted(index for bar in bars for index in self._in_bar.get(bar, ()))

    def passes(self, first: Anchor, last: Anchor) -> list[range]:
        """The indices of the notes from `first` to `last`, for each time that the playing goes through them."""
        runs: list[range] = []
        for index in self.in_bars(range(first.bar, last.bar + 1)):
            if not first[:2] <= self.anchors[index][:2] <= last[:2]:
                continue
            if runs and runs[-1].stop == index and self.anchors[index - 1] < self.anchors[index]:
                runs[-1] = range(runs[-1].start, index + 1)
            else:
                runs.append(range(index, index + 1))
        return runs


def _top_notes(notes: list[PlayedNote]) -> list[PlayedNote]:
    """The highest note of each onset on the top staff, unless another voice holds a higher one over it."""
    pitched = [played for played in notes if played.note.is_pitched and played.quarters > 0]
    top_staff = min((played.note.staff for played in pitched), default=1)
    line: list[PlayedNote] = []
    for onset, chord in groupby((p for p in pitched if p.note.staff == top_staff), lambda p: p.played_quarter):
        top = max(chord, key=lambda played: (played.note.pitch, played.quarters))
        if not line or line[-1].played_end <= onset + 0.05 + SAME_QUARTER or top.note.pitch > line[-1].note.pitch:
            line.append(top)
    return line
