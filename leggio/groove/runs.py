"""A take whose place in a score is known, cut into unbroken runs through the music."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from leggio.align.notes.attempt import Alignment
from leggio.base.arrays import Floats
from leggio.groove.feel import Feel
from leggio.groove.grid import FEWEST_ONSETS
from leggio.performance.performance import Control, KeyPress, Performance
from leggio.score.metre import Metre
from leggio.score.unrolled import Unrolled


class Run(NamedTuple):
    unrolled: Unrolled  # the bars as it played them
    quarters: Floats  # of each key
    keys: Sequence[KeyPress]
    end_quarter: float
    controls: Sequence[Control] = ()

    def feel(self) -> Feel:
        bar = self.unrolled.bars[:2][-1]
        metre = Metre.of(self.unrolled.score.bars[bar.bar].time)
        return Feel.of(self.quarters, self.keys, self.controls, metre, bar.played_quarter)


def aligned_runs(performance: Performance, alignment: Alignment) -> list[Run]:
    """Those of its attempts that are long enough to have a groove."""
    runs = []
    for attempt in alignment.attempts:
        matches = [(played, performance.notes[key]) for played, key in attempt.matches if not played.note.is_grace]
        quarters = np.array([played.played_quarter for played, _ in matches])
        if len(np.unique(quarters)) >= FEWEST_ONSETS:
            keys, end_quarter = [key for _, key in matches], max(played.played_end for played, _ in matches)
            runs.append(Run(attempt.unrolled, quarters, keys, end_quarter, performance.controls))
    return runs
