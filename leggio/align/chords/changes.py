"""What the analysis of a chart's take finds."""

from dataclasses import dataclass
from typing import NamedTuple


class ChordChange(NamedTuple):
    """One chord of the chart, as it was played."""

    chord: int  # an index into `Score.chords`
    step: int  # its place in the playing order
    start_s: float
    end_s: float
    heard: str  # the triad that sounded in its place, named as the chart would; empty if it was as written
    late_s: float  # 0 unless it came clearly later than the pulse asks
    is_whole: bool  # the chord that is written next followed it
    loudness: float | None  # in dB below full scale, or as a velocity


class ChordAttempt(NamedTuple):
    """One unbroken way through the chart."""

    changes: tuple[ChordChange, ...]
    missed: tuple[tuple[int, float], ...]  # each chord that was left out, and when
    reaches_end: bool


@dataclass(frozen=True, slots=True)
class ChordTake:
    attempts: tuple[ChordAttempt, ...]
    semitones: int  # by how much it sounds above the chart, as with a capo that the chart does not state
