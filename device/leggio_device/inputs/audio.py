"""An audio input, through sounddevice in a process of its own. The device may come and go."""

import json
import logging
import os
import select
import subprocess
import sys
from collections.abc import Iterator
from typing import Self

import numpy as np

from leggio.errors import LeggioError
from leggio_device.events import AudioBlock, Connection, Post
from leggio_device.inputs import capture
from leggio_device.inputs.threaded import ThreadedInput
from leggio_device.midi_ports import hardware_stamp

_log = logging.getLogger(__name__)
_OPENING_LIMIT_S = 10.0
_RETRY_S, _LOOK_S = 0.8, 0.2
_EAGER_TRIES = 3  # a new card needs a moment to get its permissions


class AudioStream:
    """One capture process, from its start until its device falls silent."""

    def __init__(self, fragment: str, channel: int | None) -> None:
        self.name, self.sample_rate_hz, self.channel_count, self.overflow_count = "", 0.0, 0, 0
        self._received = bytearray()
        command = [sys.executable, "-P", capture.__file__, fragment, str(channel or 1)]
        self._process = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.interrupt()
        self._process.communicate()

    def interrupt(self) -> None:
        self._process.kill()

    def open(self) -> None:
        while b"\n" not in self._received:
            if not self._receive(_OPENING_LIMIT_S):
                raise LeggioError("the sound system does not answer. Plug the interface in again")
        line, _, self._received = self._received.partition(b"\n")
        facts = json.loads(line)
        if "fault" in facts:
            raise LeggioError(facts["fault"])
        self.name, self.sample_rate_hz, self.channel_count = facts["name"], facts["rate_hz"], facts["channels"]

    def blocks(self) -> Iterator[AudioBlock]:
        while header := self._take(capture.BLOCK_HEADER.size):
            length, has_overflowed = capture.BLOCK_HEADER.unpack(header)
            self.overflow_count += has_overflowed
            if not (data := self._take(length)):
                return
            samples = np.frombuffer(data, np.float32).reshape(-1, self.channel_count)
            yield AudioBlock(samples, self.sample_rate_hz, has_overflowed)

    def _take(self, length: int) -> bytes:
        while len(self._received) < length:
            if not self._receive(capture.SILENCE_LIMIT_S):
                return b""
        taken = bytes(self._received[:length])
        del self._received[:length]
        return taken

    def _receive(self, limit_s: float) -> bool:
        pipe = self._process.stdout
        data = os.read(pipe.fileno(), 1 << 16) if pipe and select.select([pipe], [], [], limit_s)[0] else b""
        self._received += data
        return bool(data)


class AudioInput(ThreadedInput):
    def __init__(self, fragment: str = "", channel: int | None = None, patience_s: float = _RETRY_S) -> None:
        """With no input it tries again when a sound card is plugged in, and otherwise after `patience_s`."""
        super().__init__()
        self._fragment, self._channel, self._patience_s = fragment, channel, patience_s
        self._stream: AudioStream | None = None

    def close(self) -> None:
        self._stopping.set()
        if self._stream:
            self._stream.interrupt()
        super().close()

    def _run(self, post: Post) -> None:
        complaint, failure_count = "", 0
        while not self._stopping.is_set():
            stamp, wait_s = hardware_stamp(), _LOOK_S
            try:
                with AudioStream(self._fragment, self._channel) as self._stream:
                    self._stream.open()
                    failure_count = 0
                    self._relay(self._stream, post, stamp)
            except (LeggioError, OSError) as error:
                failure_count += 1
                wait_s = self._patience_s if failure_count > _EAGER_TRIES else _RETRY_S
                if str(error) != complaint and not self._stopping.is_set():
                    complaint = str(error)
                    _log.info("No audio input: %s.", complaint)
            for _ in range(round(wait_s / _LOOK_S)):
                if self._stopping.wait(_LOOK_S) or hardware_stamp() != stamp:
                    failure_count = 0
                    break

    def _relay(self, stream: AudioStream, post: Post, stamp: int) -> None:
        is_makeshift = not self._fragment and "usb" not in stream.name.lower()  # an interface would be preferred
        name = f"{stream.name}, {stream.sample_rate_hz:.0f} Hz"
        post(Connection("Audio", name, is_up=True))
        for block in stream.blocks():
            if self._stopping.is_set() or (is_makeshift and hardware_stamp() != stamp):
                break
            post(block)
        if stream.overflow_count:
            _log.warning("The audio input overflowed %d times.", stream.overflow_count)
        if not self._stopping.is_set():
            post(Connection("Audio", name, is_up=False))
