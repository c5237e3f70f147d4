"""Measures an input's channels and makes one signal of them."""

import math

import numpy as np

from leggio.base.arrays import Floats, Samples

_METER_RANGE_DB = 60.0
_METER_STEPS = 30
_METER_FALL_S = 0.25
_MEMORY_S = 3.0
_WILDEST_SAMPLE = 1e10
_AUDIBLE_POWER = 10 ** (-50 / 10)


class ChannelMixer:
    """Takes one channel (counted from 1), or with None all of them, so that any socket works."""

    def __init__(self, channel: int | None) -> None:
        self._channel = channel
        self._peaks: Floats = np.zeros(0)
        self._powers: Floats = np.zeros(0)
        self._mixed_power = 0.0

    @property
    def levels(self) -> tuple[float, ...]:
        """From 0 to 1 in coarse steps, so that a steady sound redraws nothing."""
        levels = (1 + 20 * math.log10(peak + 1e-9) / _METER_RANGE_DB for peak in self._peaks.tolist())
        return tuple(round(min(max(level, 0), 1) * _METER_STEPS) / _METER_STEPS for level in levels)

    @property
    def advice(self) -> str:
        """What to tell a player whose instrument is not on the chosen channel."""
        if not self._channel or not len(self._powers):
            return ""
        if self._channel > len(self._powers):
            return f"The input has no channel {self._channel}, so the stand listens to all {len(self._powers)}."
        loudest = int(np.argmax(self._powers))
        if self._powers[loudest] > max(_AUDIBLE_POWER, 3000 * self._powers[self._channel - 1]):
            return f"Channel {self._channel} is silent, and there is sound on channel {loudest + 1}."
        return ""

    def mix(self, block: Samples, sample_rate_hz: float) -> Samples:
        channels = np.ascontiguousarray(block.T)
        peaks = np.abs(channels).max(axis=1)
        if not peaks.max() < _WILDEST_SAMPLE:  # also true of NaN
            channels = np.where(np.abs(channels) < _WILDEST_SAMPLE, channels, 0)
            peaks = np.abs(channels).max(axis=1)
        if len(channels) != len(self._powers):
            self._peaks, self._powers = np.zeros((2, len(channels)))
        length_s = len(block) / sample_rate_hz
        share = min(length_s / _MEMORY_S, 1.0)
        self._peaks = np.maximum(peaks, self._peaks * 0.5 ** (length_s / _METER_FALL_S))
        if len(channels) > 1 or self._channel:
            self._powers += share * (np.square(channels, dtype=float).mean(axis=1) - self._powers)
        if len(channels) == 1 or (self._channel and self._channel <= len(channels)):
            chosen: Samples = channels[min(self._channel or 1, len(channels)) - 1]
            return chosen
        mixed: Samples = channels.sum(axis=0)
        self._mixed_power += share * (float(np.square(mixed, dtype=float).mean()) - self._mixed_power)
        # Channels wired in opposite phase cancel each other.
        return mixed if self._mixed_power >= 0.2 * self._powers.max() else channels[np.argmax(self._powers)]
