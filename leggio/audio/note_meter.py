"""Samples in; for every 40 ms, the notes that begin and those that are held. It follows the instrument's tuning."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from leggio.audio.note_network import NoteNetwork
from leggio.audio.note_spectra import HOP_S, NoteSpectrometer
from leggio.audio.tuning import Tuning, find_peaks
from leggio.base.arrays import Floats, Samples

_TUNING_EVERY_FRAMES = 3
_TUNING_RANGE_DB, _LOWEST_TUNING_HZ = 25.0, 100.0
_ASSUMED_TUNING_FRAMES = 1.5
_RETUNING_SEMITONES = 0.07


class NoteFrame(NamedTuple):
    end_s: float
    onsets: Floats  # by pitch, from the network's lowest: the log odds that a note has just begun
    held: Floats  # and that one is held
    music: float  # the probability that an instrument sounds
    tuning_semitones: float  # above the A that was given
    level_db: float


class NoteMeter:
    def __init__(self, sample_rate_hz: float, a4_hz: float = 440.0) -> None:
        self._spectrometer, self._network = NoteSpectrometer(sample_rate_hz), NoteNetwork()
        self._a4_semitones, self._tuned_to_semitones = 12 * math.log2(a4_hz / 440), 0.0
        self._tuning, self._music_count = Tuning(_ASSUMED_TUNING_FRAMES), 0
        self._spectrometer.tune(self._a4_semitones)

    def feed(self, samples: Samples) -> Iterator[NoteFrame]:
        # A frame at a time, so that the size of a block makes no difference to when the tuning changes.
        for first in range(0, len(samples), self._spectrometer.hop):
            if spectra := self._spectrometer.feed(samples[first : first + self._spectrometer.hop]):
                heard, powers = self._network.hear(spectra.levels[0]), spectra.powers[0]
                if heard.music > 0.8:
                    self._follow_tuning(powers)
                level_db = 10 * math.log10(powers.sum() + 1e-12)
                yield NoteFrame(spectra.ends_s.item(), *heard, self._tuned_to_semitones, level_db)

    def _follow_tuning(self, powers: Floats) -> None:
        self._music_count += 1
        if self._music_count % _TUNING_EVERY_FRAMES:
            return
        bin_hz, spectrum_db = self._spectrometer.bin_hz, 10 * np.log10(powers + 1e-16)
        first_bin = int(_LOWEST_TUNING_HZ / bin_hz)
        _, pitches, peaks_db = find_peaks(
            spectrum_db, bin_hz, first_bin, spectrum_db[first_bin:].max() - _TUNING_RANGE_DB
        )
        weights = 10 ** (peaks_db / 20)
        self._tuning.hear(pitches - self._a4_semitones, weights / (weights.sum() + 1e-9), _TUNING_EVERY_FRAMES * HOP_S)
        if abs(self._tuning.semitones - self._tuned_to_semitones) > _RETUNING_SEMITONES:
            self._tuned_to_semitones = self._tuning.semitones
            self._spectrometer.tune(self._a4_semitones + self._tuned_to_semitones)
