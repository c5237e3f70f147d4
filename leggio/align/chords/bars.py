"""Where the chords that were played lie in the score's bars."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from leggio.align.chords.changes import ChordChange
from leggio.score.model import Score
from leggio.score.order import chord_order
from leggio.score.unrolled import SAME_QUARTER, PlayedBar, Unrolled


class ChordInBar(NamedTuple):
    bar: PlayedBar
    offset_quarters: float  # from the start of the bar
    quarters: float
    start_s: float
    end_s: float


class ChordBars:
    def __init__(self, score: Score) -> None:
        unrolled, offsets = Unrolled(score), defaultdict(list)
        for chord in score.chords:
            offsets[chord.bar].append(chord.offset_quarters)
        starts = [bar.played_quarter + offset for bar in unrolled.bars for offset in offsets[bar.bar]]
        steps = [step for step, played in enumerate(chord_order(score)) if played.length_s is not None]
        self._spans = dict(zip(steps, pairwise([*starts, unrolled.quarters]), strict=True))
        self._bars, self._edges = unrolled.bars, [*(bar.played_quarter for bar in unrolled.bars), unrolled.quarters]

    def split(self, change: ChordChange) -> Iterator[ChordInBar]:
        """At the bar lines, in an even tempo. A chord that is in no bar gives nothing."""
        first, last = self._spans.get(change.step, (0, 0))
        if last - first < SAME_QUARTER:
            return
        quarter_s, edges = (change.end_s - change.start_s) / (last - first), self._edges
        for index in range(bisect_right(edges, first + SAME_QUARTER) - 1, bisect_right(edges, last - SAME_QUARTER)):
            start, end = max(edges[index], first), min(edges[index + 1], last)
            start_s, end_s = (change.start_s + (quarter - first) * quarter_s for quarter in (start, end))
            yield ChordInBar(self._bars[index], start - edges[index], end - start, start_s, end_s)
