"""The stand's end of one capture process, from its start until its device falls silent."""

import json
import threading
from collections.abc import Iterator
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any, Self

import numpy as np

from leggio.base.errors import LeggioError
from leggio_device.inputs import capture
from leggio_device.messages.events import AudioBlock
from leggio_device.system.audio_devices import AudioDevice
from leggio_device.system.children import dismiss_child, start_child

_OPENING_LIMIT_S, _LEAVING_LIMIT_S = 20.0, 1.0


class AudioStream:
    def __init__(self) -> None:
        self.name, self.sample_rate_hz, self.channel_count, self.overflow_count = "", 0.0, 0, 0
        self._lines: SimpleQueue[bytes] = SimpleQueue()
        self._blocks: SimpleQueue[tuple[bytes, bool] | None] = SimpleQueue()
        self._process = start_child(capture.__name__)
        threading.Thread(target=self._read, name="capture", daemon=True).start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Any thread may call it, and more than once."""
        dismiss_child(self._process, _LEAVING_LIMIT_S)

    def list_devices(self) -> list[AudioDevice]:
        """Call it once, and first."""
        return [AudioDevice(**facts) for facts in self._answer()["devices"]]

    def open(self, device: AudioDevice, channel: int | None) -> None:
        self._ask(index=device.index, least_channels=channel or 1)
        facts = self._answer()
        self.name, self.sample_rate_hz, self.channel_count = device.name, facts["rate_hz"], facts["channels"]

    def hurry(self, is_on: bool) -> None:
        """Once it is open."""
        self._ask(is_hurried=is_on)

    def blocks(self) -> Iterator[AudioBlock]:
        with suppress(Empty):
            while block := self._blocks.get(timeout=capture.SILENCE_LIMIT_S):
                data, has_overflowed = block
                if has_overflowed:
                    self.overflow_count += 1
                samples = np.frombuffer(data, np.float32).reshape(-1, self.channel_count)
                yield AudioBlock(samples, self.sample_rate_hz, has_overflowed, self.name)

    def _ask(self, **wanted: object) -> None:
        assert self._process.stdin
        with suppress(OSError, ValueError):  # it has gone, and so does not answer
            self._process.stdin.write(f"{json.dumps(wanted)}\n".encode())
            self._process.stdin.flush()

    def _answer(self) -> dict[str, Any]:
        try:
            facts: dict[str, Any] = json.loads(self._lines.get(timeout=_OPENING_LIMIT_S))
        except (Empty, ValueError):
            raise LeggioError("the sound system does not answer. Plug the interface in again") from None
        if "fault" in facts:
            raise LeggioError(facts["fault"])
        return facts

    def _read(self) -> None:
        """On a thread, because Windows cannot wait on a pipe with a time limit."""
        assert self._process.stdout
        with self._process.stdout as pipe:
            for _ in ("the devices", "the stream"):
                self._lines.put(pipe.readline())
            while len(header := pipe.read(capture.BLOCK_HEADER.size)) == capture.BLOCK_HEADER.size:
                length, has_overflowed = capture.BLOCK_HEADER.unpack(header)
                if len(data := pipe.read(length)) == length:
                    self._blocks.put((data, has_overflowed))
        self._blocks.put(None)
