"""A small network that hears an expected note begin, some 50 ms sooner than the note network can.

It is told which pitch to wait for, which is held until then, and what the stand itself is playing. It is trained on
synthetic sound alone, by benchmarks/training/attacks.
"""

from typing import NamedTuple

import numpy as np

from leggio.audio.attack_spectra import HOP_S
from leggio.audio.layers import Layers
from leggio.base.arrays import Floats

AGE_COUNT = 12  # frames for which a note counts as having just begun
NOT_BEGUN, RELEASED = AGE_COUNT, AGE_COUNT + 1  # the outputs after those for each age
LAYERS = ("see", "combine", "weigh")
_AGES_S = (np.arange(AGE_COUNT) + 0.5) * HOP_S


class AttackOdds(NamedTuple):
    """Each is by pair of pitches."""

    begun: Floats  # the log odds that the player has just begun the expected pitch
    ages_s: Floats  # and how long ago, if so
    released: Floats  # the log odds that they have let the held pitch go


class AttackNetwork:
    def __init__(self) -> None:
        self._layers = Layers("attack_network.npz")

    def hear(self, traits: Floats) -> AttackOdds:
        """Take what a `PitchWatch` sees."""
        for name in LAYERS:
            traits = self._layers.rectified(name, traits)
        judged = self._layers.apply("judge", traits)
        odds = np.exp(np.clip(judged[:, :AGE_COUNT] - judged[:, NOT_BEGUN, None], -40, 40))
        totals = odds.sum(axis=1)
        return AttackOdds(np.log(totals), odds @ _AGES_S / totals, judged[:, RELEASED])
