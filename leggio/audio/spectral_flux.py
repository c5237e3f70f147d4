"""How much each pitch of a take grows louder at each moment. It needs only numpy, so that the stand can run it."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from leggio.audio.frames import HIGHEST_HZ, nearest_fast_size
from leggio.audio.sound_files import AudioFile
from leggio.base.arrays import Floats
from leggio.performance.performance import KeyPress

_HOP_S, _WINDOW_S, _LAG_FRAMES = 0.008, 0.046, 3
_LOWEST_HZ = 55.0
_COMPRESSION = 12.0
_LOUDNESS_S = 0.1
_USUAL_VELOCITY = 76


class SpectralFlux(NamedTuple):
    hop_s: float
    by_pitch: Floats  # by frame and MIDI pitch
    amplitudes: Floats  # by frame

    @classmethod
    def of_keys(cls, keys: Iterable[KeyPress]) -> "SpectralFlux":
        pitches, velocities, starts_s = np.array([(key.pitch, key.velocity, key.start_s) for key in keys]).T
        frames = np.rint(starts_s / _HOP_S).astype(int)
        flux = np.zeros((frames.max() + 2, 128), np.float32)
        flux[frames, pitches.astype(int)] = velocities / 127
        return cls(_HOP_S, flux, flux.max(axis=1) ** 2)

    @classmethod
    def of_audio(cls, path: Path, a4_hz: float = 440.0) -> "SpectralFlux":
        with AudioFile(path) as audio:
            rate_hz = audio.sample_rate_hz
            hop, size = round(_HOP_S * rate_hz), nearest_fast_size(_WINDOW_S * rate_hz)
            window, bands = np.hanning(size).astype(np.float32), _bands(rate_hz / size, a4_hz)[: size // 2]
            pending = np.zeros(size // 2, np.float32)
            pieces: list[Floats] = [np.zeros((1, 128), np.float32)]
            for block in audio.mono_blocks(rate_hz):
                pending = np.concatenate([pending, block])
                if len(pending) >= size:
                    frames = sliding_window_view(pending, size)[::hop]
                    spectra = np.abs(np.fft.rfft(frames * window)[:, : len(bands)]).astype(np.float32)
                    pieces.append(spectra @ bands)
                    pending = pending[len(frames) * hop :]
        magnitudes = np.concatenate(pieces)
        levels = np.pad(compressed(magnitudes, _COMPRESSION, 1e-9), ((0, _LAG_FRAMES), (0, 0)), "edge")
        return cls(hop / rate_hz, band_flux(levels, _LAG_FRAMES), np.linalg.norm(magnitudes, axis=1))

    def velocities(self, times_s: Floats) -> Floats:
        frames = np.rint((times_s[:, None] + np.arange(0, _LOUDNESS_S, self.hop_s)) / self.hop_s).astype(int)
        return velocities_of(self.amplitudes.take(frames, mode="clip").max(axis=1))


def band_flux(levels: Floats, lag_frames: int, *, ignores_vibrato: bool = False) -> Floats:
    """By frame and band, how much the level grows in the next `lag_frames`, which the result is shorter by.

    To ignore vibrato, a band must outgrow its neighbours too (Böck and Widmer, 2013).
    """
    before = levels[:-lag_frames]
    if ignores_vibrato:
        padded = np.pad(before, ((0, 0), (1, 1)), "edge")
        before = np.maximum(before, np.maximum(padded[:, :-2], padded[:, 2:]))
    flux: Floats = np.maximum(levels[lag_frames:] - before, 0)
    return flux


def compressed(magnitudes: Floats, depth: float, silence: float) -> Floats:
    """By frame and band. They count as logarithms down to `depth` times below the loud ones."""
    loud = max(float(np.percentile(magnitudes.max(axis=1), 95)), silence)
    levels: Floats = np.log1p(magnitudes * np.float32(depth / loud))
    return levels


def velocities_of(amplitudes: Floats) -> Floats:
    """General MIDI's amplitude grows with the square of velocity. A recording's gain is unknown, so it is mezzo."""
    velocities: Floats = np.clip(_USUAL_VELOCITY * np.sqrt(amplitudes / (np.median(amplitudes) + 1e-12)), 1, 127)
    return velocities


def _bands(bin_hz: float, a4_hz: float) -> Floats:
    """By bin and pitch. A band is a semitone wide, or a bin where that is wider."""
    bins_hz = np.arange(int(HIGHEST_HZ / bin_hz))[:, None] * bin_hz
    centres_hz = a4_hz * 2 ** ((np.arange(128) - 69) / 12)
    weights = np.maximum(1 - np.abs(bins_hz - centres_hz) / np.maximum(0.06 * centres_hz, bin_hz), 0)
    bands: Floats = (weights * (centres_hz >= _LOWEST_HZ)).astype(np.float32)
    return bands
