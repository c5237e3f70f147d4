"""A small recurrent network that names the chord in a frame's partials, and says if it is music.

The same weights judge all twelve roots, each seeing the partials shifted to itself. They are trained
on synthetic sound alone, by benchmarks/training.
"""

from typing import NamedTuple

import numpy as np

from leggio.audio.layers import Layers, sigmoid
from leggio.audio.partials import LOWEST_PITCH, SEMITONE_COUNT, TRAIT_COUNT
from leggio.base.arrays import Floats

# The order is that of the network's outputs.
QUALITIES: dict[str, tuple[int, ...]] = {
    "maj": (0, 4, 7),
    "maj7": (0, 4, 7, 11),
    "7": (0, 4, 7, 10),
    "6": (0, 4, 7, 9),
    "add9": (0, 2, 4, 7),
    "m": (0, 3, 7),
    "m7": (0, 3, 7, 10),
    "m6": (0, 3, 7, 9),
    "dim": (0, 3, 6),
    "m7b5": (0, 3, 6, 10),
    "dim7": (0, 3, 6, 9),
    "aug": (0, 4, 8),
    "sus4": (0, 5, 7),
    "sus2": (0, 2, 7),
    "7sus4": (0, 5, 7, 10),
    "5": (0, 7),
}
VIEW_WIDTH = SEMITONE_COUNT + 11
PADDED_WIDTH = VIEW_WIDTH + 11
# Row r lists the columns of the padded traits that root r sees.
ROOT_VIEWS = (np.arange(12)[:, None] - LOWEST_PITCH) % 12 + np.arange(VIEW_WIDTH)


class ChordFrame(NamedTuple):
    music: float  # the probability that an instrument sounds
    change: float  # the probability that a chord began in this frame or the one before
    singing: float  # the probability that a voice goes with the instrument
    chords: Floats  # likelihoods, by root and quality; the greatest is 1
    basses: Floats  # the probability of each pitch class as the bass


class ChordNetwork:
    def __init__(self) -> None:
        self._layers = Layers("chord_network.npz")
        self._memory: Floats = np.zeros((12, len(self._layers.weights["recall"])), np.float32)
        self._padded = np.zeros((PADDED_WIDTH, TRAIT_COUNT), np.float32)

    def hear(self, traits: Floats) -> ChordFrame:
        layers = self._layers
        self._padded[11 : 11 + SEMITONE_COUNT] = traits
        seen = layers.rectified("see", self._padded.take(ROOT_VIEWS, axis=0).reshape(12, -1))
        mixed = np.maximum(layers.apply("mix", seen) + layers.apply("pool", seen.max(axis=0)), 0)
        self._remember(mixed)
        logits = layers.apply("judge", self._memory)
        quality_logits, bass_logits = logits[:, : len(QUALITIES)], logits[:, len(QUALITIES)]
        chords = quality_logits - layers.weights["log_quality_share"]
        basses = np.exp(bass_logits - bass_logits.max())
        music, change, singing = sigmoid(layers.apply("sum_up", self._memory.max(axis=0))).tolist()
        return ChordFrame(music, change, singing, np.exp(chords - chords.max()), basses / basses.sum())

    def _remember(self, values: Floats) -> None:
        """One step of a gated recurrent unit (Cho et al. 2014)."""
        size = self._memory.shape[1]
        fresh, recalled = self._layers.apply("enter", values), self._layers.apply("recall", self._memory)
        gates = sigmoid(fresh[:, : 2 * size] + recalled[:, : 2 * size])
        candidate = np.tanh(fresh[:, 2 * size :] + gates[:, :size] * recalled[:, 2 * size :])
        self._memory = candidate + gates[:, size:] * (self._memory - candidate)
