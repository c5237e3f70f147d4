"""Everything that can happen to the stand. Times are seconds on one monotonic clock."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol, TypeAlias

from leggio.arrays import Samples
from leggio.library.shelf import ShelvedPiece
from leggio_device.programme import Programme
from leggio_device.reading import Reading
from leggio_device.sound.orders import Report


@dataclass(frozen=True, slots=True)
class AudioBlock:
    samples: Samples  # by frame and channel
    sample_rate_hz: float


@dataclass(frozen=True, slots=True)
class KeyStruck:
    pitch: int
    velocity: int
    is_drum: bool = False


@dataclass(frozen=True, slots=True)
class Switch:
    """Anything that can be bound to a pedal, such as `gpio:17`, `key:pagedown` or `cc:80`."""

    name: str
    is_down: bool


@dataclass(frozen=True, slots=True)
class Touched:
    zone: str | int


@dataclass(frozen=True, slots=True)
class Connection:
    kind: str  # audio or MIDI
    name: str
    is_up: bool


@dataclass(frozen=True, slots=True)
class Notice:
    text: str


@dataclass(frozen=True, slots=True)
class PieceOpened:
    reading: Reading


@dataclass(frozen=True, slots=True)
class ShelfRead:
    pieces: list[ShelvedPiece]


@dataclass(frozen=True, slots=True)
class ProgrammeReady:
    reading: Reading
    programme: Programme | None
    faults: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Tick:
    pass


_Sensed: TypeAlias = AudioBlock | KeyStruck | Switch | Touched | Connection | Tick
Event: TypeAlias = _Sensed | Notice | PieceOpened | ShelfRead | ProgrammeReady | Report
Timed: TypeAlias = tuple[float, Event]
Post: TypeAlias = Callable[[Event], None]
"""Stamps an event and queues it. Any thread may call it, and it never blocks."""


class Input(Protocol):
    def start(self, post: Post) -> None:
        """Begin on a thread of its own, whether or not the hardware is there."""

    def close(self) -> None: ...
