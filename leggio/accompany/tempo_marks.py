"""What a score's words and signs say of the tempo, beyond its metronome marks."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from leggio.score.model import Score
from leggio.score.order import bar_starts
from leggio.score.unrolled import SAME_QUARTER

_SLOWER = re.compile(r"(?i)\b(rit|riten\w*|ritard\w*|rall\w*|allarg\w*|slentando|calando|smorz\w*|morendo|retenu)\b")
_FASTER = re.compile(r"(?i)\b(accel\w*|string(endo)?|stretto|affrett\w*|animando)\b")
_IN_TEMPO = re.compile(r"(?i)\b((a|in|au?) (tempo|mouv\w*)|tempo (i|1|primo)|(pi[uù]|meno) (mosso|lento))\b")
_LAST_STRETCHES = {_SLOWER: 1.35, _FASTER: 0.85}
_LITTLE = re.compile(r"(?i)\bpoco\b(?! a poco)")
_USUAL_BARS, _MOST_BARS = 2, 4  # that such a word lasts with no end marked, and up to a marked end


class Bend(NamedTuple):
    """A gradual change, between printed positions."""

    start: float
    end: float
    last_stretch: float  # of the length of a beat

    def stretch_at(self, quarter: float) -> float:
        return 1 + (self.last_stretch - 1) * (quarter - self.start) / (self.end - self.start)


class TempoMarks:
    """Every position is a printed one."""

    def __init__(self, score: Score) -> None:
        directions = sorted({direction for part in score.parts for direction in part.directions})
        words = [direction for direction in directions if direction.kind == "words"]
        starts = bar_starts(score)
        self.pauses = {each.quarter for each in directions if each.kind == "pause"}
        self.new_tempos = {each.quarter for each in words if _IN_TEMPO.search(each.text)}
        changes = [(starts[n] + at, qpm) for n, bar in enumerate(score.bars) for at, qpm in bar.tempo_changes]
        self.new_tempos |= {
            at for (_, before), (at, qpm) in pairwise(changes) if max(qpm / before, before / qpm) > 1.15
        }
        ends = sorted({*self.new_tempos, *self.pauses, starts[-1]})

        def bends() -> Iterator[Bend]:
            for quarter, _, text in words:
                stretch = next((last for pattern, last in _LAST_STRETCHES.items() if pattern.search(text)), None)
                if stretch and quarter < starts[-1] - SAME_QUARTER:
                    bar, end = bisect_right(starts, quarter) - 1, ends[bisect_right(ends, quarter + SAME_QUARTER)]
                    furthest, usual = (starts[min(bar + count, len(starts) - 1)] for count in (_MOST_BARS, _USUAL_BARS))
                    end = end if end <= furthest else usual
                    # Some programs write the change out in hidden metronome marks.
                    if end > quarter and not any(quarter <= at < end and at for at, _ in changes):
                        yield Bend(quarter, end, (1 + stretch) / 2 if _LITTLE.search(text) else stretch)

        self._bends = list(bends())
        self._bend_starts = [bend.start for bend in self._bends]
        self.new_tempos |= {bend.end for bend in self._bends}

    def stretch_before(self, quarter: float) -> float:
        """By how much the time that leads up to there is longer than the metronome mark says."""
        index = bisect_left(self._bend_starts, quarter - SAME_QUARTER) - 1
        is_bent = index >= 0 and quarter <= self._bends[index].end + SAME_QUARTER
        return self._bends[index].stretch_at(quarter) if is_bent else 1.0
