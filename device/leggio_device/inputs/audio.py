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

_log = logging.getLogger(__name__)
_OPENING_LIMIT_S = 10.0
_RETRY_S = 1.0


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
            yield AudioBlock(np.frombuffer(data, np.float32).reshape(-1, self.channel_count), self.sample_rate_hz)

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
    def __init__(self, fragment: str = "", channel: int | None = None) -> None:
        super().__init__()
        self._fragment, self._channel = fragment, channel
        self._stream: AudioStream | None = None

    def close(self) -> None:
        self._stopping.set()
        if self._stream:
            self._stream.interrupt()
        super().close()

    def _run(self, post: Post) -> None:
        complaint = ""
        while not self._stopping.is_set():
            try:
                with AudioStream(self._fragment, self._channel) as self._stream:
                    self._stream.open()
                    self._relay(self._stream, post)
            except (LeggioError, OSError) as error:
                if str(error) != complaint and not self._stopping.is_set():
                    complaint = str(error)
                    _log.info("No audio input: %s.", complaint)
            self._stopping.wait(_RETRY_S)

    def _relay(self, stream: AudioStream, post: Post) -> None:
        name = f"{stream.name}, {stream.sample_rate_hz:.0f} Hz"
        post(Connection("Audio", name, is_up=True))
        for block in stream.blocks():
            if self._stopping.is_set():
                break
            post(block)
        if stream.overflow_count:
            _log.warning("The audio input overflowed %d times.", stream.overflow_count)
        if not self._stopping.is_set():
            post(Connection("Audio", name, is_up=False))
