"""What the analysis of a wind take finds."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from leggio.align.notes.attempt import NoteTake

_LOUDEST_VELOCITY = 100


class MeasuredNote(NamedTuple):
    cents: float  # above equal temperament on `WindTake.reference_hz`
    level_db: float  # below full scale
    curve_db: tuple[float, ...]  # the level every 50 ms


@dataclass(frozen=True, slots=True, kw_only=True)
class WindTake(NoteTake):
    tones: tuple[MeasuredNote, ...]  # one for each of the performance's notes
    a4_hz: float  # the tuning that half of the notes lie above
    reference_hz: float


def velocities_of(levels_db: Sequence[float]) -> list[int]:
    """Velocity follows the level as in General MIDI, from the take's loudest note down."""
    velocities = _LOUDEST_VELOCITY * 10 ** ((np.array(levels_db) - max(levels_db, default=0)) / 40)
    return list(np.ceil(velocities).astype(int).tolist())
