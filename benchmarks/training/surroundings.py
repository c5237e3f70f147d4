"""What else is heard in a room, during the music and between."""

import numpy as np

from . import noises
from .instruments import RATE_HZ
from .room import at_level


class Surroundings:
    def __init__(self, rng, effects):
        """`effects` are banks of a SoundFont's sound effects."""
        self._rng, self._effects = rng, effects
        self._speech = [noises.babble(rng) for _ in range(120)]

    def noise(self, sample_count, spells_s):
        """For music at 0 dB, which is played in those spells."""
        rng = self._rng
        is_playing = np.zeros(sample_count, bool)
        for start_s, end_s in spells_s:
            is_playing[int(start_s * RATE_HZ) : int(end_s * RATE_HZ)] = True
        total = at_level(noises.weather(rng, sample_count), rng.uniform(-70, -14))
        if rng.random() < 0.25:
            total += at_level(noises.hum(rng, sample_count), rng.uniform(-50, -15))
        if spells_s and rng.random() < 0.06:  # talking over the playing
            total += at_level(self._talk(sample_count), rng.uniform(-15, 3))
        start = 0
        while start < sample_count - RATE_HZ and (not spells_s or rng.random() < 0.5):
            count = min(sample_count - start, int(rng.uniform(3, 20) * RATE_HZ))
            sound = at_level(self._disturbance(count), rng.uniform(-20, 6))
            total[start : start + count] += sound * np.where(is_playing[start : start + count], 0.1, 1)
            start += count
        return total

    def _talk(self, count):
        return noises.excerpt(self._rng, self._speech[self._rng.integers(len(self._speech))], count)

    def _disturbance(self, count):
        rng = self._rng
        kind = rng.random()
        if kind < 0.45:
            voices = [
                noises.calls(rng, count) if rng.random() < 0.5 else self._talk(count)
                for _ in range(rng.choice([1, 1, 1, 2, 3]))
            ]
            return sum(at_level(voice, 0) for voice in voices)
        if kind < 0.55:
            bank = self._effects[rng.integers(len(self._effects))]
            return noises.excerpt(rng, bank[rng.integers(48, 76)], count)
        return rng.choice([noises.weather, noises.hum, noises.engine, noises.knocks])(rng, count)
