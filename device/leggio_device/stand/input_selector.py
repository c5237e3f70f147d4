"""Of several audio inputs, picks the one where the music is."""

import math
from collections import deque
from dataclasses import replace

import numpy as np

from leggio.audio.activity import Activity
from leggio_device.messages.events import AudioBlock
from leggio_device.system.audio_devices import is_usb, label_of
from leggio_device.workers.channels import ChannelMixer

_REST_S = 3.0  # an input that had music this lately is not left for its equal
_BACKLOG_S = 4.0  # music is recognised a second or two after it begins


class _Candidate:
    def __init__(self) -> None:
        self.mixer = ChannelMixer(None)
        self.music_s = -math.inf
        self.activity: Activity | None = None
        self.backlog: deque[tuple[float, AudioBlock]] = deque()

    def hear(self, block: AudioBlock, end_s: float, *, is_ignored: bool) -> bool:
        """Return whether someone is playing."""
        samples = self.mixer.mix(block.samples, block.sample_rate_hz)
        if is_ignored:
            self.activity = None
            self.backlog.clear()
            return False
        self.backlog.append((end_s, block))
        while self.backlog[0][0] < end_s - _BACKLOG_S:
            self.backlog.popleft()
        self.activity = self.activity or Activity(block.sample_rate_hz)
        self.activity.hear(samples)
        if self.activity.goes_on:
            self.music_s = end_s
        return self.activity.has_begun


class InputSelector:
    def __init__(self) -> None:
        self.current: str | None = None
        self._candidates: dict[str, _Candidate] = {}
        self._played_label: str | None = None

    @property
    def names(self) -> list[str]:
        return list(self._candidates)

    def levels_of(self, name: str) -> tuple[float, ...]:
        """A lone input is not measured here."""
        return self._candidates[name].mixer.levels

    def add(self, name: str, now_s: float) -> None:
        self._candidates[name] = _Candidate()
        if self.current is None or (self._rank(name) > self._rank(self.current) and self._is_resting(now_s)):
            self.current = name

    def remove(self, name: str) -> None:
        self._candidates.pop(name, None)
        if name == self.current:
            self._played_label = self._played_label or label_of(name)
            self.current = max(self._candidates, key=self._rank, default=None)

    def admit(self, block: AudioBlock, end_s: float, *, is_ignored: bool) -> AudioBlock | None:
        """The block, if it is to be listened to. The first from a newly picked input has its last seconds in it."""
        if block.device not in self._candidates:
            self.add(block.device, end_s)
        if len(self._candidates) == 1:
            return block
        candidate = self._candidates[block.device]
        has_music = candidate.hear(block, end_s, is_ignored=is_ignored)
        if block.device == self.current:
            self._played_label = label_of(block.device) if has_music else self._played_label
            return block
        # A built-in microphone also hears the guitar that is plugged into an interface.
        is_better = is_usb(block.device) and not is_usb(self.current or "")
        if not has_music or not (is_better or self._is_resting(end_s)):
            return None
        self.current, self._played_label = block.device, label_of(block.device)
        return replace(block, samples=np.concatenate([earlier.samples for _, earlier in candidate.backlog]))

    def _is_resting(self, now_s: float) -> bool:
        return self.current is None or now_s - self._candidates[self.current].music_s > _REST_S

    def _rank(self, name: str) -> tuple[bool, bool]:
        return label_of(name) == self._played_label, is_usb(name)
