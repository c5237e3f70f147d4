"""Cuts a stream of samples into spectra, the same way at any sample rate and block size."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from leggio.base.arrays import Floats, Samples

HOP_S = 0.12
WINDOW_S = 0.186  # long enough to part the semitones of a guitar's low strings
HIGHEST_HZ = 4100.0


class Frame(NamedTuple):
    end_s: float
    magnitudes: Floats  # 1.0 is a sine at full scale


class Framer:
    def __init__(self, sample_rate_hz: float) -> None:
        self._sample_rate_hz = sample_rate_hz
        self._hop = round(HOP_S * sample_rate_hz)
        size = nearest_fast_size(WINDOW_S * sample_rate_hz)
        window = np.hanning(size + 1)[:-1]
        self._window = (window * 2 / window.sum()).astype(np.float32)
        self.bin_hz = sample_rate_hz / size
        self._bin_count = int(HIGHEST_HZ / self.bin_hz)
        self._pending = np.zeros(size - self._hop, np.float32)
        self._frame_count = 0

    def feed(self, samples: Samples) -> Iterator[Frame]:
        size = len(self._window)
        self._pending = np.concatenate([self._pending, samples])
        while len(self._pending) >= size:
            spectrum = np.fft.rfft(self._pending[:size] * self._window)
            self._pending = self._pending[self._hop :]
            self._frame_count += 1
            end_s = self._frame_count * self._hop / self._sample_rate_hz
            yield Frame(end_s, np.abs(spectrum[: self._bin_count]))


class Thinner:
    """Lets a sound that only goes on be reported every few frames, and any change at once."""

    def __init__(self, settling_frames: int, steady_frames: int) -> None:
        self._settling_frames, self._steady_frames = settling_frames, steady_frames
        self._sound: object = None
        self._steady_count = self._unreported_count = 0

    def count(self, sound: object) -> int:
        """Take what a frame holds, or None if it is unsteady. Return how many frames to report now, if any."""
        self._steady_count = self._steady_count + 1 if sound is not None and sound == self._sound else 0
        self._sound = sound
        self._unreported_count += 1
        if not self._steady_count:  # the frames held back were of another sound
            self._unreported_count = 1
        if self._steady_count >= self._settling_frames and self._unreported_count < self._steady_frames:
            return 0
        count, self._unreported_count = self._unreported_count, 0
        return count


@cache
def nearest_fast_size(size: float) -> int:
    fast_sizes = (2**a * 3**b * 5**c for a in range(1, 20) for b in range(5) for c in range(4))
    return int(min(fast_sizes, key=lambda fast: abs(fast - size)))
