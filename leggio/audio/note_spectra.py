"""What the note network sees: a long and a short spectrum, three bands to a semitone, whatever the level."""

from typing import NamedTuple

import numpy as np

from leggio.audio.frames import nearest_fast_size
from leggio.base.arrays import Floats, Samples

HOP_S = 0.04
LOWEST_PITCH, SEMITONE_COUNT, BANDS_PER_SEMITONE = 24, 86, 3  # up to 4.5 kHz, under the metronome's tick
BAND_COUNT = SEMITONE_COUNT * BANDS_PER_SEMITONE

# The long window parts low semitones. It leans towards the present, so that a note is heard sooner.
_LONG_S, _LONG_PEAK_SHARE = 0.17, 0.65
_SHORT_S, _SHORT_PEAK_SHARE = 0.06, 0.5
_HIGHEST_HZ = 4900.0
_RANGE_DB = 70.0
_QUIETEST_REFERENCE_DB = -75.0
_REFERENCE_FALL_DB_PER_S = 3.0


class NoteSpectra(NamedTuple):
    ends_s: Floats
    levels: Floats  # by frame, band and window; from 0 for silence to 1 for the loudest sound lately
    powers: Floats  # by frame and bin of the long window; 1 is a sine at full scale


class AnalysisWindow:
    def __init__(self, length_s: float, peak_share: float, sample_rate_hz: float) -> None:
        self.size = nearest_fast_size(length_s * sample_rate_hz)
        rising = round(peak_share * self.size)
        shape = np.concatenate(
            [np.hanning(2 * rising)[:rising], np.hanning(2 * (self.size - rising))[-self.size + rising :]]
        )
        self._shape = (shape * 2 / shape.sum()).astype(np.float32)
        self.bin_hz = sample_rate_hz / self.size
        self._bin_count = min(int(_HIGHEST_HZ / self.bin_hz), self.size // 2)
        self.tune(0.0)

    def tune(self, semitones: float) -> None:
        pitches = LOWEST_PITCH + semitones + (np.arange(BAND_COUNT) - 1) / BANDS_PER_SEMITONE
        centres = 440 * 2 ** ((pitches - 69) / 12) / self.bin_hz
        widths = np.maximum(centres * (2 ** (1 / 12 / BANDS_PER_SEMITONE) - 1), 1)
        # Each band is a triangle over a few bins. They lie end to end here, since a matrix would be mostly zeros.
        firsts, ends = np.floor(centres - widths).astype(np.intp), np.ceil(centres + widths).astype(np.intp)
        self._starts = np.concatenate([[0], np.cumsum(ends - firsts)[:-1]])
        band = np.repeat(np.arange(BAND_COUNT), ends - firsts)
        bins = np.arange(len(band)) + (firsts - self._starts)[band]
        shares = np.maximum(1 - np.abs(bins - centres[band]) / widths[band], 0) * (bins < self._bin_count)
        self._bins, self._shares = np.minimum(bins, self._bin_count - 1), shares.astype(np.float32)

    def bands(self, powers: Floats) -> Floats:
        bands: Floats = np.add.reduceat(powers.take(self._bins, axis=1) * self._shares, self._starts, axis=1)
        return bands

    def powers(self, frames: Floats) -> Floats:
        spectra = np.fft.rfft(frames[:, -self.size :] * self._shape)[:, : self._bin_count]
        powers: Floats = np.square(np.abs(spectra))
        return powers


class NoteSpectrometer:
    def __init__(self, sample_rate_hz: float) -> None:
        self._sample_rate_hz, self.hop = sample_rate_hz, round(HOP_S * sample_rate_hz)
        self._long = AnalysisWindow(_LONG_S, _LONG_PEAK_SHARE, sample_rate_hz)
        self._short = AnalysisWindow(_SHORT_S, _SHORT_PEAK_SHARE, sample_rate_hz)
        self.bin_hz = self._long.bin_hz
        self._pending = np.zeros(self._long.size - self.hop, np.float32)
        self._frame_count, self._reference_db = 0, _QUIETEST_REFERENCE_DB

    def tune(self, semitones: float) -> None:
        """Centre the bands on an A that lies so far above 440 Hz."""
        self._long.tune(semitones)
        self._short.tune(semitones)

    def feed(self, samples: Samples) -> NoteSpectra | None:
        """The frames that these samples complete, if any."""
        self._pending = np.concatenate([self._pending, samples])
        if len(self._pending) < self._long.size:
            return None
        firsts = range(0, len(self._pending) - self._long.size + 1, self.hop)
        frames = np.array([self._pending[first : first + self._long.size] for first in firsts])
        self._pending = self._pending[len(frames) * self.hop :]
        ends_s = (self._frame_count + 1 + np.arange(len(frames))) * (self.hop / self._sample_rate_hz)
        self._frame_count += len(frames)

        powers, bands = self._long.powers(frames), np.empty((len(frames), BAND_COUNT, 2), np.float32)
        bands[..., 0], bands[..., 1] = self._long.bands(powers), self._short.bands(self._short.powers(frames))
        bands_db = 10 * np.log10(bands + 1e-16)
        for frame_db in bands_db:
            fallen_db = self._reference_db - _REFERENCE_FALL_DB_PER_S * HOP_S
            self._reference_db = max(float(frame_db.max()), fallen_db, _QUIETEST_REFERENCE_DB)
            frame_db -= self._reference_db
        return NoteSpectra(ends_s, np.maximum(1 + bands_db / _RANGE_DB, 0), powers)
