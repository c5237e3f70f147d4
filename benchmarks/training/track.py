"""Sounds the notes of one guitar, whose strings each hold one note at a time."""

from dataclasses import dataclass

import numpy as np

from .instruments import RATE_HZ


@dataclass
class Pluck:
    pitch: int
    at_s: float
    until_s: float
    gain: float


class Track:
    def __init__(self, rng, bank, length_s):
        self._rng, self._bank = rng, bank
        self._samples = np.zeros(int(length_s * RATE_HZ), np.float32)
        self.plucks, self._last_on_string, self._detuned = [], {}, {}
        self._string_gains = rng.lognormal(0, 0.35, 8)
        self._mistuning_cents = rng.choice([2, 4, 7, 12, 16])

    def pluck(self, string, pitch, at_s, until_s, force):
        if earlier := self._last_on_string.get(string):
            earlier.until_s = min(earlier.until_s, at_s)
        gain = force * self._string_gains[string] * self._rng.lognormal(0, 0.35)
        self._last_on_string[string] = Pluck(int(pitch), max(at_s, 0), until_s, gain)
        self.plucks.append(self._last_on_string[string])

    def scratch(self, at_s):
        burst = self._rng.normal(size=600) * np.exp(-np.arange(600) / 150)
        self._add(np.convolve(burst, np.ones(self._rng.integers(2, 12)) / 3), at_s)

    def strum(self, pitches, at_s, until_s, spread_s=0.005):
        """On the highest strings."""
        force = self._rng.lognormal(0, 0.3)
        for order, pitch in enumerate(pitches):
            self.pluck(6 - len(pitches) + order, pitch, at_s + order * spread_s, until_s, force)

    def bass_between(self, from_s, to_s):
        """The pitch class of the lowest note that begins in the first part of that time."""
        until_s = from_s + min(to_s - from_s, 1.0) - 0.1
        return min((pluck.pitch for pluck in self.plucks if from_s - 0.1 < pluck.at_s < until_s), default=0) % 12

    def render(self):
        fade = np.linspace(1, 0, self._rng.integers(150, 900), dtype=np.float32)
        for pluck in self.plucks:
            length = int(max(pluck.until_s - pluck.at_s, 0.04) * RATE_HZ) + len(fade)
            note = self._note(pluck.pitch)[:length] * np.float32(pluck.gain)
            note[-len(fade) :] *= fade
            self._add(note, pluck.at_s)
        return self._samples

    def _note(self, pitch):
        if pitch not in self._detuned:
            source = int(np.clip(pitch + self._rng.integers(-1, 2), min(self._bank), max(self._bank)))
            semitones = pitch - source + self._rng.normal(0, self._mistuning_cents) / 100
            note = self._bank[source]
            places = np.arange(0, len(note) - 1, 2 ** (semitones / 12))
            self._detuned[pitch] = np.interp(places, np.arange(len(note)), note).astype(np.float32)
        return self._detuned[pitch]

    def _add(self, sound, at_s):
        room = self._samples[max(0, int(at_s * RATE_HZ)) :][: len(sound)]
        room += sound[: len(room)]
