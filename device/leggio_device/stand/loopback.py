"""Finds the channels on which an interface returns what the computer plays.

Nothing in a driver marks them. So the stand plays a tone too faint to be heard, or to rise above the noise of any
analogue input, and a channel that carries that tone alone is a loopback.
"""

import logging
from dataclasses import replace

import numpy as np

from leggio.base.arrays import Samples
from leggio_device.messages.events import AudioBlock
from leggio_device.messages.orders import SineTone

_log = logging.getLogger(__name__)
PROBE = SineTone(frequency_hz=11_000.0, length_s=0.4, gain=0.0005)
_PURE_SHARE = 0.9  # of a block's energy


def may_have_loopbacks(block: AudioBlock) -> bool:
    """They come after the sockets, as a pair."""
    return bool(block.samples.shape[1] > 2)


class LoopbackFilter:
    """One for each input. It spares the channel, counted from 1, that the settings name."""

    def __init__(self, spared_channel: int | None) -> None:
        self.channels: set[int] = set()  # counted from 1
        self._spared_channel = spared_channel

    def silence(self, block: AudioBlock) -> AudioBlock:
        if not may_have_loopbacks(block):
            return block
        peaks = np.abs(block.samples).max(axis=0)
        for index in np.flatnonzero((peaks > 0) & (peaks < 2 * PROBE.gain)).tolist():
            is_undecided = index + 1 not in (*self.channels, self._spared_channel)
            if is_undecided and _is_probe(block.samples[:, index], block.sample_rate_hz):
                _log.info("Channel %d is a loopback, so it is not listened to.", index + 1)
                self.channels.add(index + 1)
        if not self.channels:
            return block
        samples = block.samples.copy()
        samples[:, [channel - 1 for channel in self.channels]] = 0
        return replace(block, samples=samples)


def _is_probe(samples: Samples, sample_rate_hz: float) -> bool:
    energies = np.abs(np.fft.rfft(samples * np.hanning(len(samples)))) ** 2
    probe_bin = round(PROBE.frequency_hz * len(samples) / sample_rate_hz)
    return bool(energies[probe_bin - 2 : probe_bin + 3].sum() > _PURE_SHARE * energies.sum())
