"""Where a take's notes fall, in beats."""

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from leggio.base.arrays import Floats
from leggio.base.errors import LeggioError

Flags: TypeAlias = NDArray[np.bool_]

SLOWEST_BPM, FASTEST_BPM = 20, 400
FEWEST_ONSETS = 4


class TooFewNotesError(LeggioError):
    def __init__(self, onset_count: int) -> None:
        super().__init__(onset_count)
        self.onset_count = onset_count

    def __str__(self) -> str:
        return f"The take has too few notes for a groove ({self.onset_count}). Play a bar or two more."


class NoPulseError(LeggioError):
    def __str__(self) -> str:
        return "No pulse can be found in the take. Play it more steadily, or give its tempo."


class Metre(NamedTuple):
    beats: int = 4
    beat_quarters: float = 1.0

    @classmethod
    def of(cls, time: tuple[int, int]) -> "Metre":
        """The beat is a dotted quarter in 6/8, 9/8 and 12/8, and otherwise a quarter."""
        count, unit = time
        if unit == 8 and count % 3 == 0:
            return cls(count // 3, 1.5)
        return cls(max(round(4 * count / unit), 1), 1.0)

    @property
    def is_compound(self) -> bool:
        return self.beat_quarters == 1.5

    @property
    def bar_quarters(self) -> float:
        return self.beats * self.beat_quarters


@dataclass(frozen=True, slots=True, eq=False)
class Grid:
    """Each array has an item for each note of the take. Whole numbers are beats, and the first note is in beat 0."""

    beats: Floats
    is_on_grid: Flags  # an ornament is not
    swung_beats: frozenset[int] = frozenset()  # in these, the late eighth is counted as the half
