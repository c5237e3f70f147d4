"""A take while it is being recorded, in a form that can be cut off anywhere.

It is a journal of JSON lines, the first of which describes it, and raw 24-bit samples. Both only grow.
"""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from leggio.base.arrays import Samples
from leggio.base.atomic import BINARY, sync_file, sync_folder
from leggio.base.locks import lock_folder
from leggio.library.takes import UNTRANSPOSED_VERSION, VERSION, with_version

JOURNAL_NAME, SAMPLES_NAME = "journal.jsonl", "samples.raw"
SAMPLE_BYTES, FULL_SCALE = 3, 2**23


class Header(NamedTuple):
    number: int
    layers: str  # the folder of its piece, from the library
    title: str
    part: str
    score: str
    a4_hz: float
    sample_rate_hz: int  # these two are 0 without an audio input
    channel_count: int
    key: str = ""  # as in `TakeFacts`


class Spool:
    """Its folder stays locked until it is released, so that another stand on this library leaves it alone."""

    def __init__(self, folder: Path) -> None:
        """Raises `BlockingIOError` if it is in use."""
        self.folder = folder
        self._lock = lock_folder(folder)
        self._files: dict[str, int] = {}
        self.sample_bytes = 0

    def begin(self, header: Header) -> None:
        for name in (JOURNAL_NAME, SAMPLES_NAME):
            self._files[name] = os.open(self.folder / name, os.O_WRONLY | os.O_CREAT | os.O_EXCL | BINARY, 0o666)
        self.add(with_version(header._asdict()))
        self.sync()
        for folder in (self.folder, self.folder.parent):
            sync_folder(folder)

    def add(self, entry: object) -> None:
        self._append(JOURNAL_NAME, json.dumps(entry).encode() + b"\n")

    def add_samples(self, samples: Samples) -> None:
        """What a converter of up to 24 bits gave is kept exactly."""
        scaled = np.clip(np.rint(np.nan_to_num(samples).clip(-1, 1) * FULL_SCALE), -FULL_SCALE, FULL_SCALE - 1)
        words = np.ascontiguousarray(scaled, "<i4").view(np.uint8).reshape(-1, 4)
        self.add_sample_bytes(words[:, :SAMPLE_BYTES].tobytes())

    def add_sample_bytes(self, data: bytes) -> None:
        self.sample_bytes += len(data)
        self._append(SAMPLES_NAME, data)

    def sync(self) -> None:
        for descriptor in self._files.values():
            sync_file(descriptor)

    def release(self) -> None:
        """It may be called again."""
        while self._files:
            with suppress(OSError):
                os.close(self._files.popitem()[1])
        with suppress(OSError):
            self._lock.close()

    def read_journal(self) -> tuple[Header | None, list[list[Any]]]:
        """As far as it is whole. Raises `ValueError` if another version wrote it."""
        entries = []
        with suppress(FileNotFoundError), (self.folder / JOURNAL_NAME).open("rb") as journal:
            for line in journal:
                with suppress(ValueError):
                    entries.append(json.loads(line))
        if not entries:
            return None, []
        if not isinstance(entries[0], dict) or entries[0].pop("version", None) not in (UNTRANSPOSED_VERSION, VERSION):
            raise ValueError("it is damaged, or a newer Leggio began it")
        return Header(**entries[0]), entries[1:]

    def _append(self, name: str, data: bytes) -> None:
        while data:
            data = data[os.write(self._files[name], data) :]
