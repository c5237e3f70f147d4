"""How well what the chord network hears suits each written chord, in every key."""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from leggio.audio.chord_network import QUALITIES, ChordFrame
from leggio.base.arrays import Floats
from leggio.follow.listeners.chord_table import SHIFTED, TRIADS
from leggio.score.chords import Chord

_BASS_DOUBT = 4.0  # added to the bass's probability, since the written one is often not the lowest note played
_SHARPNESS = 0.7  # an exponent: real playing is less clear-cut than what the network was trained on
_OMISSION_COST, _COLOUR_COST, _CLASH_COST, _OTHER_ROOT_COST = 0.7, 1.6, 4.0, 1.1  # in nats, for each note
_CLASHES = (1, 3, 4, 6, 8)  # semitones above the root


class ChordFits:
    def __init__(self, written: Sequence[Chord]) -> None:
        chords = [*written, *TRIADS]
        self._renditions = np.array([_renditions(chord).ravel() for chord in chords], np.float32)
        self._basses = SHIFTED[[chord.bass for chord in chords]]

    def of(self, heard: ChordFrame) -> Floats:
        """By chord, with the `TRIADS` last, and by semitones above it. The greatest is 1."""
        fits = self._renditions @ (heard.chords**_SHARPNESS)[SHIFTED].reshape(12, -1).T
        fits *= _BASS_DOUBT + heard.basses[self._basses]
        scaled: Floats = fits / fits.max()
        return scaled


@cache
def _renditions(written: Chord) -> Floats:
    """How likely each chord that the network knows is to be played for a written one, by root and quality."""
    costs = [[_cost(written, root, intervals) for intervals in QUALITIES.values()] for root in range(12)]
    shares: Floats = np.exp(-np.array(costs))
    return shares / math.sqrt(shares.sum())  # so that a chord with many near neighbours is not favoured


def _cost(written: Chord, root: int, intervals: tuple[int, ...]) -> float:
    """Players leave notes out and add colours freely, but seldom contradict the third or the fifth."""
    played = {(root + interval - written.root) % 12 for interval in intervals}
    wanted = written.intervals | {(written.bass - written.root) % 12}
    added = sum(_CLASH_COST if interval in _CLASHES else _COLOUR_COST for interval in played - wanted)
    return _OMISSION_COST * len(wanted - played) + added + (0.0 if root == written.root else _OTHER_ROOT_COST)
