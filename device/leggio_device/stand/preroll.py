"""The last few seconds of input, with which a take begins."""

import math
from collections import deque
from itertools import accumulate
from typing import NamedTuple

from leggio.base.arrays import Samples
from leggio.base.midi_numbers import CONTROL, PITCH_BEND, PROGRAM
from leggio_device.messages.events import AudioBlock

PREROLL_S = 5.0  # music is recognised a second or two after it begins


class Entry(NamedTuple):
    time_s: float
    kind: str
    values: tuple[object, ...]


class Preroll:
    def __init__(self) -> None:
        self._blocks: deque[tuple[float, AudioBlock]] = deque()
        self._entries: deque[Entry] = deque()
        self._standing: dict[object, Entry] = {}  # from earlier, and still in force: a pedal, a program, the place
        self._earliest_s = -math.inf

    def add_audio(self, end_s: float, block: AudioBlock) -> None:
        self._blocks.append((end_s, block))
        while self._blocks[0][0] < end_s - PREROLL_S:
            self._blocks.popleft()

    def add(self, entry: Entry) -> None:
        self._entries.append(entry)
        self._retire_until(entry.time_s - PREROLL_S)

    def begin_after(self, time_s: float) -> None:
        self._earliest_s = time_s
        self.forget_audio()
        self._retire_until(math.inf)

    def forget_audio(self) -> None:
        self._blocks.clear()

    def forget_places(self) -> None:
        self._entries = deque(entry for entry in self._entries if entry.kind != "place")
        self._standing.pop("place", None)

    def take(self, now_s: float) -> tuple[float, list[Entry], list[Samples]]:
        """When it starts, its entries and its audio."""
        lengths_s = accumulate(len(block.samples) / block.sample_rate_hz for _, block in self._blocks)
        # A block can only arrive late, so the earliest of these is the truest.
        starts_s = [end_s - length_s for (end_s, _), length_s in zip(self._blocks, lengths_s, strict=True)]
        start_s = min(starts_s, default=min(max(now_s - PREROLL_S, self._earliest_s), now_s))
        self._retire_until(start_s)
        blocks = [block.samples for _, block in self._blocks]
        self.forget_audio()
        return start_s, [*self._standing.values(), *self._entries], blocks

    def _retire_until(self, time_s: float) -> None:
        while self._entries and self._entries[0].time_s < time_s:
            match entry := self._entries.popleft():
                case Entry(_, "place", (*place, _)):
                    self._standing["place"] = entry._replace(values=(*place, ""))
                case Entry(_, "midi", (int(status), control, _)) if status & 0xF0 == CONTROL:
                    self._standing[status, control] = entry
                case Entry(_, "midi", (int(status), *_)) if status & 0xF0 in (PROGRAM, PITCH_BEND):
                    self._standing[status] = entry
