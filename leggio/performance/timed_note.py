"""A note with a start and an end."""

from typing import NamedTuple

from leggio.performance.performance import KeyPress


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

    @classmethod
    def of(cls, key: KeyPress, part: int = 0, *, is_melody: bool = False) -> "TimedNote":
        return cls(key.start_s, key.end_s, key.channel, key.pitch, key.velocity, part, is_melody)
