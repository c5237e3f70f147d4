"""The chord listener for audio."""

import math
from collections.abc import Iterator
from functools import cache

import numpy as np

from leggio.audio.chord_network import QUALITIES, ChordFrame, ChordNetwork
from leggio.audio.frames import Framer, Thinner
from leggio.audio.partials import PartialMeter
from leggio.base.arrays import Floats, Samples
from leggio.follow.listeners.chord_table import SHIFTED, TRIADS, ChordTable
from leggio.follow.listeners.kinds import AudioKind, suits_chords
from leggio.follow.tracking.constants import CHORDS
from leggio.follow.tracking.observation import Observation
from leggio.follow.tracking.tracker import Tracker
from leggio.follow.tracking.transitions import TransitionModel
from leggio.score.chords import Chord

_FRAME_WEIGHT = 0.5  # observations, since frames overlap
_UNHEARD_CHANGE, _USUAL_CHANGE = 0.1, 0.05  # probabilities for a frame; a change to a like chord may pass unheard
_DOUBTFUL_TUNING = 0.35  # semitones; beyond it, the nearest semitone may be the wrong one
_LEAST_FIT = 0.08  # of any chord at all
_BASS_DOUBT = 0.7  # added to the bass's probability, since the written one is often not the lowest note played
_SHARPNESS = 0.7  # an exponent: real playing is less clear-cut than what the network was trained on
_OMISSION_COST, _COLOUR_COST, _CLASH_COST, _OTHER_ROOT_COST = 0.5, 0.5, 2.0, 1.5  # in nats, for each note
_CLASHES = (1, 3, 4, 6, 8)  # semitones above the root


class AudioChordListener:
    def __init__(self, table: ChordTable, sample_rate_hz: float) -> None:
        self._table = table
        self._framer = Framer(sample_rate_hz)
        self._meter = PartialMeter(self._framer.bin_hz)
        self._network, self._thinner = ChordNetwork(), Thinner(settling_frames=2, steady_frames=3)
        chords = [*table.chords, *TRIADS]
        self._renditions = np.array([_renditions(chord).ravel() for chord in chords], np.float32)
        self._basses = SHIFTED[[chord.bass for chord in chords]]

    def hear(self, samples: Samples) -> Iterator[Observation]:
        for frame in self._framer.feed(samples):
            heard = self._network.hear(self._meter.measure(frame.magnitudes))
            yield from self._report(frame.end_s, heard, self._meter.tuning_semitones)

    def _report(self, time_s: float, heard: ChordFrame, tuning_semitones: float) -> Iterator[Observation]:
        root = int(heard.chords.argmax()) // len(QUALITIES)
        is_held = heard.music > 0.9 and heard.change < _UNHEARD_CHANGE
        if frame_count := self._thinner.count(root if is_held else "silence" if heard.music < 0.1 else None):
            yield self._judge(time_s, heard, tuning_semitones, frame_count)

    def _judge(self, time_s: float, heard: ChordFrame, tuning_semitones: float, frame_count: int) -> Observation:
        fits = self._renditions @ (heard.chords**_SHARPNESS)[SHIFTED].reshape(12, -1).T
        fits *= _BASS_DOUBT + heard.basses[self._basses]
        fits = _LEAST_FIT + fits * ((1 - _LEAST_FIT) / fits.max())
        written, triads = self._table.lookup(fits[: -len(TRIADS)]), fits[-len(TRIADS) :].ravel()
        variants = self._table.variants
        if abs(tuning_semitones) > _DOUBTFUL_TUNING:
            variants = variants | {11 if tuning_semitones > 0 else 1: 0.2}
        change = heard.music * (_UNHEARD_CHANGE + heard.change) / (_UNHEARD_CHANGE + _USUAL_CHANGE)
        return Observation(time_s, written, triads, heard.music, _FRAME_WEIGHT * frame_count, change, variants=variants)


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


AUDIO = AudioKind(
    suits_chords,
    lambda sequence, sample_rate_hz, _a4_hz: AudioChordListener(ChordTable(sequence), sample_rate_hz),
    lambda sequence: Tracker(TransitionModel(sequence), CHORDS),
)
