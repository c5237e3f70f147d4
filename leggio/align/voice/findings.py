"""What the analysis of a wind take finds."""

from dataclasses import dataclass
from typing import NamedTuple

from leggio.align.notes.attempt import Alignment
from leggio.performance.performance import Performance


class Tone(NamedTuple):
    cents: float  # above equal temperament on `WindTake.reference_hz`
    level_db: float  # below full scale
    curve_db: tuple[float, ...]  # the level every 50 ms


@dataclass(frozen=True, slots=True)
class WindTake:
    alignment: Alignment
    performance: Performance  # at the score's pitch
    tones: tuple[Tone, ...]  # one for each of the performance's notes
    a4_hz: float  # the tuning that half of the notes lie above
    reference_hz: float
    semitones: int  # by how much it sounds above what the score says, the tuning aside
