"""Where a take's notes fall, in beats."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from leggio.base.arrays import Floats
from leggio.base.errors import LeggioError

Flags: TypeAlias = NDArray[np.bool_]

SLOWEST_BPM, FASTEST_BPM = 20, 400
FEWEST_ONSETS = 4


class TooFewNotesError(LeggioError):
    def __init__(self, onset_count: int) -> None:
        super().__init__(f"The take has too few notes for a groove ({onset_count})", "Play a bar or two more")
        self.onset_count = onset_count


class NoPulseError(LeggioError):
    def __init__(self) -> None:
        super().__init__("No pulse can be found in the take", "Play it more steadily, or give its tempo")


@dataclass(frozen=True, slots=True, eq=False)
class Grid:
    """Each array has an item for each note of the take. Whole numbers are beats, and the first note is in beat 0."""

    beats: Floats
    is_on_grid: Flags  # an ornament is not
    swung_beats: frozenset[int] = frozenset()  # in these, the late eighth is counted as the half
