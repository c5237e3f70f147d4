"""The pitch of one voice, by McLeod and Wyvill's normalised square difference function (2005)."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from leggio.audio.frames import HIGHEST_HZ, nearest_fast_size
from leggio.base.arrays import Floats, Samples

HOP_S = 0.04
_WORK_RATE_HZ = 24000
_HIGHEST_PITCH_HZ = 2700.0
_FIRST_PEAK_SHARE = 0.88  # of the highest peak, that a shorter period must reach to be preferred


class PitchFrame(NamedTuple):
    end_s: float
    pitch: float  # a MIDI number, with A at 440 Hz; 0 in silence
    clarity: float  # 1 for a perfectly periodic sound


class PitchMeter:
    def __init__(self, sample_rate_hz: float, lowest_pitch: float) -> None:
        self._sample_rate_hz, self._hop = sample_rate_hz, round(HOP_S * sample_rate_hz)
        longest_s = 1 / (440 * 2 ** ((max(lowest_pitch, 22) - 69) / 12))
        self._size = round(max(3 * longest_s, 1.6 * HOP_S) * sample_rate_hz)
        self._fft_size = nearest_fast_size(1.5 * self._size)
        length_s = self._fft_size / sample_rate_hz
        # Rumble and hiss are left out, and so is the metronome's tick.
        bin_count = min(int(HIGHEST_HZ * length_s), self._fft_size // 2)
        self._band = np.minimum(np.arange(bin_count) / length_s * longest_s, 1).astype(np.float32) ** 2
        # From there on the sound is resampled, so that lags are as fine at any sample rate.
        self._work_size = nearest_fast_size(length_s * _WORK_RATE_HZ)
        self._work_rate_hz = self._work_size / length_s
        self._frame_size = self._work_size * self._size // self._fft_size
        self._lag_count = round(longest_s * self._work_rate_hz) + 2
        self._spectra = np.zeros((2, self._work_size // 2 + 1), np.complex64)
        self._pending = np.zeros(self._size - self._hop, np.float32)
        self._frame_count = 0

    def feed(self, samples: Samples) -> Iterator[PitchFrame]:
        self._pending = np.concatenate([self._pending, samples])
        while len(self._pending) >= self._size:
            frame, self._pending = self._pending[: self._size], self._pending[self._hop :]
            self._frame_count += 1
            spectrum = np.fft.rfft(frame, self._fft_size)[: len(self._band)] * self._band
            self._spectra[0, : len(spectrum)], self._spectra[1, : len(spectrum)] = spectrum, spectrum * spectrum.conj()
            heard, correlation = np.fft.irfft(self._spectra, self._work_size)
            energies = np.square(heard[: self._frame_size]).cumsum()
            pitch, clarity = self._find_pitch(correlation[: self._lag_count], energies)
            end_s = self._frame_count * self._hop / self._sample_rate_hz
            yield PitchFrame(end_s, pitch, clarity)

    def _find_pitch(self, correlation: Floats, energies: Floats) -> tuple[float, float]:
        total = energies.item(-1)
        if total < 1e-8:
            return 0.0, 0.0
        shared = energies[: -self._lag_count - 1 : -1] - energies[: self._lag_count] + 1.001 * total
        likeness = correlation / shared * (2 * total / correlation.item(0))
        first = max(int((likeness < 0).argmax()), int(self._work_rate_hz / _HIGHEST_PITCH_HZ))
        inner = likeness[first:-1]
        heights = inner * ((inner > likeness[first - 1 : -2]) & (inner >= likeness[first + 1 :]))
        highest = heights.item(heights.argmax())
        if highest <= 0:
            return 0.0, 0.0
        lag = first + int((heights >= _FIRST_PEAK_SHARE * highest).argmax())
        below, top, above = likeness[lag - 1 : lag + 2].tolist()
        period_s = (lag + 0.5 * (below - above) / (below - 2 * top + above)) / self._work_rate_hz
        return 69 - 12 * math.log2(440 * period_s), min(top, 1.0)
