"""The grid as Nakagawa, Takashima, Yamamoto, Kurakawa and Nakakoji found it for CAPADY."""

import numpy as np

from leggio.groove.grid import FEWEST_ONSETS, Grid, NoPulseError, TooFewNotesError
from leggio.groove.onsets import Onsets
from leggio.performance.performance import Performance
from leggio.score.metre import Metre

_USUAL_SIXTEENTH_S = 0.125


def published_grid(take: Performance, bpm: float | None, metre: Metre, *, uses_every_group: bool = False) -> Grid:
    """Intervals are grouped by their nearest number of sixteenths, and the mean of group 1 is the grid's step.

    The authors' own refinement takes every group's mean over its number. It also serves where group 1 is empty.
    """
    if (onset_count := len(Onsets.of(take.notes))) < FEWEST_ONSETS:
        raise TooFewNotesError(onset_count)
    steps_per_beat = 4 * metre.beat_quarters
    intervals_s = np.diff([note.start_s for note in take.notes])
    groups = np.floor(intervals_s / (60 / bpm / steps_per_beat if bpm else _USUAL_SIXTEENTH_S) + 0.5)
    counted = groups > 0 if uses_every_group or 1 not in groups else groups == 1
    if not counted.any():
        raise NoPulseError
    step_s = np.mean(intervals_s[counted] / groups[counted])
    steps = np.concatenate([[0.0], np.cumsum(np.floor(intervals_s / step_s + 0.5))])
    return Grid(steps / steps_per_beat, np.ones(len(steps), dtype=bool))
