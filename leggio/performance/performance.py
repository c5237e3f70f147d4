"""A performance: the keys that were pressed, and everything else that the instrument sent."""

from dataclasses import dataclass
from typing import NamedTuple

from leggio.base.midi_numbers import DRUM_CHANNEL


class KeyPress(NamedTuple):
    pitch: int
    velocity: int
    start_s: float
    end_s: float  # when the key comes up, whatever the pedal does
    channel: int = 0


class Control(NamedTuple):
    """Any channel message but a note: a pedal, breath, a program, a bend."""

    time_s: float
    message: bytes


@dataclass(frozen=True, slots=True)
class Performance:
    notes: tuple[KeyPress, ...]  # in order of onset
    controls: tuple[Control, ...] = ()  # in order of time

    def __repr__(self) -> str:
        return f"<Performance of {len(self.notes)} keys>"

    def transposed(self, semitones: int) -> "Performance":
        notes = (press._replace(pitch=min(max(press.pitch + semitones, 0), 127)) for press in self.notes)
        return Performance(tuple(notes), self.controls)


def part_channel(index: int) -> int:
    """The channel for the part that is so many from the first. That of the drums is passed over."""
    channel = index % 15
    return channel if channel < DRUM_CHANNEL else channel + 1
