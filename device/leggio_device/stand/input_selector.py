"""Of several audio inputs, picks the one where the music is."""

import math
from collections import deque
from dataclasses import replace

import numpy as np

from leggio_device.messages.events import AudioBlock, AudioHeard
from leggio_device.system.audio_devices import is_usb, label_of

_REST_S = 3.0  # an input that had music this lately is not left for its equal
_BACKLOG_S = 4.0  # music is recognised a second or two after it begins


class InputSelector:
    def __init__(self) -> None:
        self.current: str | None = None
        self.backlogs: dict[str, deque[tuple[float, AudioBlock]]] = {}  # one for each input
        self._music_s = -math.inf  # on the current one
        self._played_label: str | None = None

    def add(self, name: str, now_s: float) -> None:
        self.backlogs[name] = deque()
        if self.current is None or (self._rank(name) > self._rank(self.current) and now_s - self._music_s > _REST_S):
            self.current, self._music_s = name, -math.inf

    def remove(self, name: str) -> None:
        self.backlogs.pop(name, None)
        if name == self.current:
            self._played_label = self._played_label or label_of(name)
            self.current, self._music_s = max(self.backlogs, key=self._rank, default=None), -math.inf

    def keep(self, block: AudioBlock, end_s: float) -> None:
        backlog = self.backlogs[block.device]
        backlog.append((end_s, block))
        while backlog[0][0] < end_s - _BACKLOG_S:
            backlog.popleft()

    def consider(self, heard: AudioHeard) -> AudioBlock | None:
        """If this makes it pick another input, return the last seconds of that as one block."""
        if heard.device == self.current and heard.goes_on:
            self._music_s, self._played_label = heard.end_s, label_of(heard.device)
        if heard.device == self.current or not heard.has_begun or not (backlog := self.backlogs.get(heard.device)):
            return None
        # A built-in microphone also hears the guitar that is plugged into an interface.
        is_better = is_usb(heard.device) and not is_usb(self.current or "")
        if not is_better and heard.end_s - self._music_s <= _REST_S:
            return None
        self.current, self._music_s, self._played_label = heard.device, heard.end_s, label_of(heard.device)
        blocks = [block for _, block in backlog]
        backlog.clear()
        return replace(blocks[-1], samples=np.concatenate([block.samples for block in blocks]))

    def _rank(self, name: str) -> tuple[bool, bool]:
        return label_of(name) == self._played_label, is_usb(name)
