"""A note with a start and an end."""

from typing import NamedTuple


class TimedNote(NamedTuple):
    """What holds it gives the unit of its times: seconds, quarters or ticks. `KeyPress` is its public form."""

    start: float
    end: float
    channel: int
    pitch: int
    velocity: int
    part: int = 0  # of the score, or the track of a MIDI file
    is_melody: bool = False
    release_velocity: int = 0
