"""One run's written notes and played keys, as the arrays that a method of matching works on."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from leggio.arrays import Floats, Ints
from leggio.score.unrolled import PlayedNote


@dataclass(frozen=True, slots=True)
class Passage:
    notes: Sequence[PlayedNote]  # in order; a unison within a part is one note
    note_pitches: Ints
    note_quarters: Floats
    key_pitches: Ints
    starts_s: Floats
    ends_s: Floats
    key_quarters: Floats  # where the route puts each key


def medians(groups: Ints, values: Floats) -> tuple[Ints, Floats]:
    """The groups that have values, in order, and the median of each."""
    order = np.lexsort((values, groups))
    present, firsts, counts = np.unique(groups[order], return_index=True, return_counts=True)
    return present, (values[order][firsts + (counts - 1) // 2] + values[order][firsts + counts // 2]) / 2
