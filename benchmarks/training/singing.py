"""Invents a singer: a tune in the key and on the beat, with scoops, drift, vibrato and changing vowels."""

import numpy as np

from leggio.audio.chord_network import QUALITIES

from .instruments import RATE_HZ
from .noises import wander

_MAJOR_SCALE = (0, 2, 4, 5, 7, 9, 11)
_FORMANTS_HZ = np.array([[750, 1200, 2700], [500, 1850, 2600], [300, 2200, 2950], [480, 850, 2600], [330, 800, 2400]])
_TABLE_SIZE = 1024


class Singer:
    def __init__(self, rng, tonic):
        self._rng = rng
        self._scale = {(tonic + rng.choice([0, 0, 0, 3]) + step) % 12 for step in _MAJOR_SCALE}
        self._centre = self._pitch = int(rng.integers(48, 72))
        self._formant_scale = rng.uniform(0.9, 1.1) + (self._centre - 48) / 120
        self._slope, self._breath = rng.uniform(0.5, 1.8), 10 ** rng.uniform(-2.2, -0.9)
        self._drift_semitones, self._mistuning_semitones = rng.uniform(0.03, 0.25), rng.uniform(0.02, 0.25)
        self._vibrato_semitones = rng.choice([0, 0.1, 0.25, 0.5])
        self._chord_tone_share, self._gap_share = rng.uniform(0.1, 0.8), rng.choice([0.05, 0.15, 0.3])

    def sing(self, samples, harmonies, between_s, beat_s):
        """Add a phrase to the samples."""
        rng, (now_s, end_s) = self._rng, between_s
        while now_s < end_s - 0.15:
            length_s = min(beat_s * rng.choice([0.5, 0.5, 0.5, 1, 1, 1, 1.5, 2, 3]), end_s - now_s)
            harmony = next((harmony for harmony in harmonies if harmony.end_s > now_s + 0.1), harmonies[-1])
            if rng.random() > self._gap_share:
                earlier, self._pitch = self._pitch, self._next_pitch(harmony)
                note = self._note(earlier, max(int(length_s * rng.uniform(0.75, 1.05) * RATE_HZ), 600))
                room = samples[int(now_s * RATE_HZ) :][: len(note)]
                room += note[: len(room)]
            now_s += length_s

    def _next_pitch(self, harmony):
        tones = {(harmony.root + interval) % 12 for interval in QUALITIES[harmony.quality]}
        allowed = tones if self._rng.random() < self._chord_tone_share else self._scale
        pitches = np.array([pitch for pitch in range(self._centre - 7, self._centre + 10) if pitch % 12 in allowed])
        weights = np.exp(-np.abs(pitches - self._pitch) / 3)
        return int(self._rng.choice(pitches, p=weights / weights.sum()))

    def _note(self, earlier, count):
        rng, time_s = self._rng, np.arange(count) / RATE_HZ
        scoop = (earlier - self._pitch if rng.random() < 0.5 else rng.normal(-0.7, 0.8)) * np.exp(
            -time_s / rng.uniform(0.015, 0.07)
        )
        vibrato = self._vibrato_semitones * np.minimum(time_s / 0.5, 1) * np.sin(rng.uniform(30, 42) * time_s)
        unsteadiness = self._drift_semitones * (wander(rng, count, 0.2) + 0.4 * wander(rng, count, 0.03))
        pitches = self._pitch + rng.normal(0, self._mistuning_semitones) + scoop + vibrato + unsteadiness
        hz = 440 * 2 ** ((pitches - 69) / 12)
        places = (np.cumsum(hz) * (_TABLE_SIZE / RATE_HZ)).astype(int) % _TABLE_SIZE
        first, second = (self._vowel(hz[count // 2])[places] for _ in range(2))
        note = first + (second - first) * rng.uniform(0, 1) * time_s / time_s[-1]
        note += self._breath * rng.normal(size=count)
        edges = np.minimum(np.minimum(time_s / rng.uniform(0.01, 0.08), (time_s[-1] - time_s) / 0.04), 1)
        return note * edges * np.exp(0.2 * wander(rng, count, 0.15)) * rng.lognormal(0, 0.25)

    def _vowel(self, fundamental_hz):
        """One period of it."""
        rng, numbers = self._rng, np.arange(1, int(4800 / fundamental_hz) + 1)
        formants_hz = _FORMANTS_HZ[rng.integers(len(_FORMANTS_HZ))] * self._formant_scale * rng.lognormal(0, 0.08, 3)
        ratios = numbers[:, None] * fundamental_hz / formants_hz
        resonances = (1 / np.hypot(1 - ratios**2, ratios * rng.uniform(0.08, 0.3))) @ [1, 0.6, 0.4]
        spectrum = np.zeros(_TABLE_SIZE // 2 + 1, complex)
        gains = resonances * rng.lognormal(0, 0.4, len(numbers)) / numbers**self._slope
        spectrum[numbers] = gains * np.exp(2j * np.pi * rng.random(len(numbers)))
        table = np.fft.irfft(spectrum)
        return table / table.std()
