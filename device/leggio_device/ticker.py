"""A process that sounds the metronome. Each line of input gives the beats a minute and the beats in a bar.

The tick lies wholly above the band that the listeners hear, so the stand cannot follow its own click.
"""

import os
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

_TICK_S = 0.012
_ACCENT_HZ, _PLAIN_HZ = 6400.0, 5200.0


class Ticks:
    def __init__(self, sample_rate_hz: float) -> None:
        self.bpm, self.beats_in_bar = 60, 4
        self._sample_rate_hz = sample_rate_hz
        time_s = np.arange(round(_TICK_S * sample_rate_hz)) / sample_rate_hz
        shape = np.blackman(len(time_s))
        self._sounds = [
            gain * shape * np.sin(2 * np.pi * hz * time_s) for hz, gain in ((_ACCENT_HZ, 0.9), (_PLAIN_HZ, 0.55))
        ]
        self._ringing: NDArray[np.float64] = np.zeros(0)
        self._due, self._count = 0.0, 0  # in samples from now, and in beats

    def render(self, frame_count: int) -> NDArray[np.float32]:
        samples = np.zeros(frame_count + len(self._sounds[0]))
        samples[: len(self._ringing)] = self._ringing
        while self._due < frame_count:
            sound = self._sounds[bool(self._count % self.beats_in_bar)]
            samples[int(self._due) :][: len(sound)] += sound
            self._due, self._count = self._due + 60 * self._sample_rate_hz / self.bpm, self._count + 1
        self._due -= frame_count
        self._ringing = samples[frame_count:]
        return samples[:frame_count].astype(np.float32)


def main(fragment: str) -> None:
    try:
        import sounddevice  # noqa: PLC0415 - its import starts PortAudio

        device = sounddevice.query_devices(fragment or None, "output")
        ticks = Ticks(device["default_samplerate"])
        ticks.bpm, ticks.beats_in_bar = map(int, sys.stdin.readline().split())

        def fill(block: Any, frame_count: int, *_: object) -> None:  # noqa: ANN401 - sounddevice has no types
            block[:] = ticks.render(frame_count)[:, None]

        channels = min(device["max_output_channels"], 2)
        stream = sounddevice.OutputStream(
            device["default_samplerate"], device=device["index"], channels=channels, callback=fill
        )
        stream.start()
    except Exception as error:  # noqa: BLE001 - whatever it is, the player is told
        print(f"no audio output opens ({' '.join(str(error).split())})", flush=True)
        return
    for line in sys.stdin:
        ticks.bpm, ticks.beats_in_bar = map(int, line.split())
    os._exit(0)  # closing a stream whose device is gone may never return


if __name__ == "__main__":
    main(sys.argv[1])
