"""Plays a recording from the disk, which a thread reads ahead of the output."""

import threading
from collections import deque
from contextlib import suppress

import numpy as np
import soundfile
import soxr

from leggio.audio.sound_files import open_sound_file
from leggio.base.arrays import Samples
from leggio.base.errors import BadFileError
from leggio_device.pieces.sounds import Clip

_READ_S = 0.25
_READS_AHEAD = 8


class ClipPlayer:
    def __init__(self, clip: Clip, from_s: float, sample_rate_hz: float) -> None:
        try:
            self._file = file = open_sound_file(clip.path)
            file.seek(min(round(from_s * file.samplerate), file.frames - 1))
        except soundfile.LibsndfileError as error:
            raise BadFileError(clip.path, "the recording cannot be read", "Check the disk") from error
        self._resampler = soxr.ResampleStream(file.samplerate, sample_rate_hz, 1)
        self._gain = clip.gain
        self._ahead: deque[Samples] = deque()
        self._stopping = threading.Event()
        self._read()
        threading.Thread(target=self._read_ahead, name="clip", daemon=True).start()

    def close(self) -> None:
        self._stopping.set()

    def render(self, frame_count: int) -> Samples:
        """On PortAudio's thread."""
        samples, done = np.zeros(frame_count, np.float32), 0
        while done < frame_count and self._ahead:
            chunk = self._ahead.popleft()
            count = min(len(chunk), frame_count - done)
            samples[done : done + count], done = chunk[:count], done + count
            if count < len(chunk):
                self._ahead.appendleft(chunk[count:])
        return samples

    def _read(self) -> bool:
        """The channels are mixed, because an instrument on one of them would sound in one ear."""
        with suppress(soundfile.LibsndfileError):
            block = self._file.read(round(_READ_S * self._file.samplerate), "float32", always_2d=True)
            mixed = block.sum(axis=1) * np.float32(self._gain / np.sqrt(block.shape[1]))
            self._ahead.append(self._resampler.resample_chunk(mixed, last=not len(block)))
            return bool(len(block))
        return False

    def _read_ahead(self) -> None:
        with self._file:
            while not self._stopping.wait(_READ_S if len(self._ahead) >= _READS_AHEAD else 0):
                if len(self._ahead) < _READS_AHEAD and not self._read():
                    return
