"""Strikes and releases notes, so that none is left sounding."""

import math
from collections.abc import Callable, Mapping

from leggio.base.midi_numbers import NOTE_OFF, NOTE_ON, PROGRAM
from leggio.performance.note_sequence import Channel


class Voices:
    """A note's end is a position, in whatever unit its player counts."""

    def __init__(self, send: Callable[[bytes], None]) -> None:
        self._send = send
        self._ends: dict[tuple[int, int], float] = {}  # by channel and pitch
        self._pedals: set[bytes] = set()
        self.struck_s: dict[tuple[int, int], float] = {}

    @property
    def next_end(self) -> float:
        return min(self._ends.values(), default=math.inf)

    @property
    def is_sounding(self) -> bool:
        return bool(self._ends)

    def choose_instruments(self, channels: Mapping[int, Channel]) -> None:
        for number, channel in channels.items():
            self._send(bytes((PROGRAM | number, channel.program)))

    def strike(self, channel: int, pitch: int, velocity: int, end: float, now_s: float) -> None:
        self.release(channel, pitch)
        self._send(bytes((NOTE_ON | channel, pitch, velocity)))
        self._ends[channel, pitch], self.struck_s[channel, pitch] = end, now_s

    def pedal(self, message: bytes) -> None:
        self._pedals.add(message[:2])
        self._send(message)

    def release(self, channel: int, pitch: int) -> None:
        if self._ends.pop((channel, pitch), None) is not None:
            self._send(bytes((NOTE_OFF | channel, pitch, 0)))

    def release_until(self, position: float) -> None:
        for channel, pitch in [key for key, end in self._ends.items() if end <= position]:
            self.release(channel, pitch)

    def silence(self) -> None:
        self.release_until(math.inf)
        while self._pedals:
            self._send(self._pedals.pop() + b"\0")
