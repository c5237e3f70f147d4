"""The metronome's sound.

The tick lies wholly above the band that the listeners hear, so the stand cannot follow its own click.
"""

import numpy as np
from numpy.typing import NDArray

_TICK_S = 0.012
_ACCENT_HZ, _PLAIN_HZ = 6400.0, 5200.0


class Ticks:
    def __init__(self, sample_rate_hz: float, start_number: int = 0) -> None:
        self.start_number = start_number
        self.beat_count: int | None = None
        self.bpm, self.beats_in_bar = 60, 4
        self._sample_rate_hz = sample_rate_hz
        time_s = np.arange(round(_TICK_S * sample_rate_hz)) / sample_rate_hz
        shape = np.blackman(len(time_s))
        self._accent, self._plain = [
            gain * shape * np.sin(2 * np.pi * hz * time_s) for hz, gain in ((_ACCENT_HZ, 0.9), (_PLAIN_HZ, 0.55))
        ]
        self._ringing: NDArray[np.float64] = np.zeros(0)
        self._due, self._count = 0.0, 0  # in samples from now, and in beats

    def render(self, frame_count: int) -> NDArray[np.float32]:
        samples = np.zeros(frame_count + len(self._plain))
        samples[: len(self._ringing)] = self._ringing
        while self._due < frame_count:
            sound = self._plain if self._count % self.beats_in_bar else self._accent
            if self.beat_count is None or self._count < self.beat_count:
                samples[int(self._due) :][: len(sound)] += sound
            self._due, self._count = self._due + 60 * self._sample_rate_hz / self.bpm, self._count + 1
        self._due -= frame_count
        self._ringing = samples[frame_count:]
        return samples[:frame_count].astype(np.float32)
