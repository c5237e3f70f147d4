"""What the analysis of a wind take finds."""

from dataclasses import dataclass
from typing import NamedTuple

from leggio.align.notes.attempt import NoteTake


class MeasuredNote(NamedTuple):
    cents: float  # above equal temperament on `WindTake.reference_hz`
    level_db: float  # below full scale
    curve_db: tuple[float, ...]  # the level every 50 ms


@dataclass(frozen=True, slots=True, kw_only=True)
class WindTake(NoteTake):
    tones: tuple[MeasuredNote, ...]  # one for each of the performance's notes
    a4_hz: float  # the tuning that half of the notes lie above
    reference_hz: float
