"""The listeners of Suzuki and Noda's method: the chroma of each stretch of beats, against templates."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from leggio.audio.frames import HOP_S, Framer
from leggio.base.arrays import Floats, Samples
from leggio.follow.listeners.chord_table import SHIFTED, ChordTable, tones_of
from leggio.follow.listeners.kinds import AudioKind, KeysKind
from leggio.follow.sequence import EventSequence
from leggio.follow.tracking.dp_matcher import DpMatcher
from leggio.follow.tracking.observation import Observation
from leggio.score.order import DEFAULT_TEMPO_QPM

_LOWEST_HZ = 65.0
_SILENT_MAGNITUDE = 3e-4  # of full scale
_TEMPO_MEMORY_FRAMES = 100
_TEMPO_RATIOS = np.linspace(0.75, 1.33, 59)  # the beats that are tried, over the written one


def chroma_weights(bin_hz: float, bin_count: int) -> Floats:
    """By pitch class and bin: 1 where the bin is nearest to that class."""
    frequencies_hz = np.maximum(np.arange(bin_count) * bin_hz, 1.0)
    classes = np.rint(69 + 12 * np.log2(frequencies_hz / 440)) % 12
    weights: Floats = ((classes == np.arange(12)[:, None]) & (frequencies_hz >= _LOWEST_HZ)).astype(float)
    return weights


def _compare(table: ChordTable, time_s: float, chroma: Floats) -> Observation:
    """The fit is the cosine similarity to a template whose notes weigh the same."""
    tones = tones_of(table.chords)
    similarity = tones @ chroma[SHIFTED] / np.linalg.norm(tones, axis=1, keepdims=True) / np.linalg.norm(chroma)
    return Observation(time_s, table.lookup(similarity, unknown_fit=0.0))


def _stretch(sequence: EventSequence) -> tuple[float, float]:
    """The beats that make one estimate, and the written length of a beat."""
    score = sequence.score
    return score.sheet.beats_per_estimate, 60 / (score.tempo_qpm or DEFAULT_TEMPO_QPM)


class BeatChromaListener:
    def __init__(self, sequence: EventSequence, sample_rate_hz: float) -> None:
        self._table = ChordTable(sequence)
        self._beats, self._written_beat_s = _stretch(sequence)
        self._framer = Framer(sample_rate_hz)
        self._beat_s = self._written_beat_s
        self._weights: Floats | None = None
        self._chroma: Floats = np.zeros(12)
        self._stretch_start_s = 0.0
        self._earlier: Floats | float = 0.0
        self._onsets: deque[float] = deque(maxlen=_TEMPO_MEMORY_FRAMES)

    def hear(self, samples: Samples) -> Iterator[Observation]:
        for frame in self._framer.feed(samples):
            if self._weights is None:
                self._weights = chroma_weights(self._framer.bin_hz, len(frame.magnitudes))
            self._onsets.append(float(np.maximum(frame.magnitudes - self._earlier, 0).sum()))
            self._earlier = frame.magnitudes
            if frame.magnitudes.max() < _SILENT_MAGNITUDE and not self._chroma.any():
                self._stretch_start_s = frame.end_s
                continue
            self._chroma += self._weights @ frame.magnitudes**2
            if frame.end_s >= self._stretch_start_s + self._beats * self._beat_s:
                self._stretch_start_s += self._beats * self._beat_s
                yield _compare(self._table, frame.end_s, self._chroma)
                self._chroma = np.zeros(12)
                self._follow_tempo()

    def _follow_tempo(self) -> None:
        """Take the beat near the written one at which the onsets best repeat."""
        if len(self._onsets) < _TEMPO_MEMORY_FRAMES:
            return
        onsets = np.array(self._onsets) - np.mean(self._onsets)
        correlation = np.correlate(onsets, onsets, "full")[len(onsets) - 1 :]
        beats_s = self._written_beat_s * _TEMPO_RATIOS
        lags = np.outer(beats_s / HOP_S, (1, 2, 4))
        self._beat_s = float(beats_s[np.argmax(np.interp(lags, np.arange(len(onsets)), correlation).sum(axis=1))])


class BeatKeyListener:
    """The paper has no keyboard. Here the chroma is that of the keys struck within the latest stretch."""

    def __init__(self, sequence: EventSequence) -> None:
        beats, beat_s = _stretch(sequence)
        self._table, self._stretch_s = ChordTable(sequence), beats * beat_s
        self._struck_s = np.full(12, -np.inf)

    def hear(self, time_s: float, pitch: int) -> Iterator[Observation]:
        self._struck_s[pitch % 12] = time_s
        chroma = (self._struck_s > time_s - 0.9 * self._stretch_s).astype(float)
        if chroma.sum() >= 3:
            yield _compare(self._table, time_s, chroma)


def _suits(sequence: EventSequence, method: str) -> int:
    return 2 if sequence.part.by_chords and method == "dp" else 0


AUDIO = AudioKind(_suits, lambda sequence, rate_hz, _a4_hz: BeatChromaListener(sequence, rate_hz), DpMatcher)
KEYS = KeysKind(_suits, BeatKeyListener, DpMatcher)
