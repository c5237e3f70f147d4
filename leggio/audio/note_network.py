"""A small causal network that hears which notes begin and which are held, and says if it is music.

The same weights judge every pitch, each seeing the spectrum at its own partials, as in Basic Pitch (Bittner et al.
2022). They are trained on synthetic sound alone, by benchmarks/training/notes.
"""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from leggio.audio.layers import Layers, sigmoid
from leggio.audio.note_spectra import BAND_COUNT, BANDS_PER_SEMITONE, SEMITONE_COUNT
from leggio.base.arrays import Floats, Ints

PITCH_COUNT = 82  # from the lowest C of a piano to its highest A
DELAY_S = 0.07  # a note's onset is reported by the first frame that ends so long after it
USUAL_ONSET_LOG_ODDS, USUAL_HELD_LOG_ODDS = math.log(0.004), math.log(0.025)  # for a pitch and a frame, in training

# What each layer sees beside its own pitch and frame.
SEEN_BANDS, SEEN_FRAMES = 7, (0, 1, 2)
PARTIAL_SEMITONES = (-24, -19, -12, -7, -1, 0, 1, 12, 19, 24, 28, 31, 34, 36)
EARLIER_FRAMES = (0, 1, 2)
RIVAL_SEMITONES = (-28, -24, -19, -12, -5, -2, -1, 0, 1, 2, 7, 12)
LATER_FRAMES = (0, 1, 3)


class NoteOdds(NamedTuple):
    onsets: Floats  # by pitch: the log odds that a note has just begun
    held: Floats  # and that one is held
    music: float  # the probability that an instrument sounds


class _Past:
    """Sets each frame beside earlier ones."""

    def __init__(self, delays: tuple[int, ...]) -> None:
        self._delays, self._frames = delays, deque[Floats](maxlen=max(delays) + 1)

    def beside(self, values: Floats) -> Floats:
        if not self._frames:
            self._frames.extend([np.zeros_like(values)] * max(self._delays))
        self._frames.appendleft(values)
        return np.concatenate([self._frames[delay] for delay in self._delays], axis=1)


class _Neighbours:
    """Sets each row beside others, with zeros beyond the ends."""

    def __init__(self, rows: Ints, row_count: int) -> None:
        self._rows = np.where((rows >= 0) & (rows < row_count), rows, row_count)

    def beside(self, values: Floats) -> Floats:
        padded = np.zeros((len(values) + 1, values.shape[1]), np.float32)
        padded[:-1] = values
        return padded.take(self._rows, axis=0).reshape(len(self._rows), -1)


class NoteNetwork:
    def __init__(self) -> None:
        self._layers = Layers("note_network.npz")
        self._memory: Floats = np.zeros(len(self._layers.weights["recall"]), np.float32)
        self._cells = self._memory.copy()
        self._seen, self._earlier, self._later = _Past(SEEN_FRAMES), _Past(EARLIER_FRAMES), _Past(LATER_FRAMES)
        bands, pitches = np.arange(SEEN_BANDS) - (SEEN_BANDS - BANDS_PER_SEMITONE) // 2, np.arange(PITCH_COUNT)[:, None]
        self._bands = _Neighbours(BANDS_PER_SEMITONE * np.arange(SEMITONE_COUNT)[:, None] + bands, BAND_COUNT)
        self._partials = _Neighbours(pitches + PARTIAL_SEMITONES, SEMITONE_COUNT)
        self._rivals = _Neighbours(pitches + RIVAL_SEMITONES, PITCH_COUNT)

    def hear(self, levels: Floats) -> NoteOdds:
        """Take the next frame of a `NoteSpectrometer`."""
        layers = self._layers
        traits = layers.rectified("see", self._seen.beside(self._bands.beside(levels) - 0.5))
        stacked = np.maximum(layers.apply("stack", self._partials.beside(traits)) + layers.weights["register"], 0)
        hidden = stacked + layers.rectified("earlier", self._earlier.beside(stacked))
        self._remember(hidden.max(axis=0))
        rivals = layers.apply("rivals", self._rivals.beside(layers.apply("share", hidden)))
        hidden += np.maximum(rivals + layers.apply("setting", self._memory), 0)
        onsets, held = layers.apply("judge", layers.rectified("later", self._later.beside(hidden))).T
        return NoteOdds(onsets, held, sigmoid(layers.apply("sum_up", self._memory)).item())

    def _remember(self, values: Floats) -> None:
        """One step of a long short-term memory (Hochreiter and Schmidhuber 1997)."""
        sums = (self._layers.apply("enter", values) + self._layers.apply("recall", self._memory)).reshape(4, -1)
        entering, kept, _, leaving = sigmoid(sums)
        self._cells = kept * self._cells + entering * np.tanh(sums[2])
        self._memory = leaving * np.tanh(self._cells)
