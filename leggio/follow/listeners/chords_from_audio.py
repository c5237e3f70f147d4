"""The chord listener for audio."""

from collections.abc import Iterator

from leggio.audio.chord_network import QUALITIES, ChordFrame, ChordNetwork
from leggio.audio.frames import Framer, Thinner
from leggio.audio.partials import PartialMeter
from leggio.base.arrays import Floats, Samples
from leggio.follow.charts.chart_tracker import ChartTracker
from leggio.follow.listeners.chord_fits import ChordFits
from leggio.follow.listeners.chord_table import TRIADS, ChordTable
from leggio.follow.listeners.kinds import AudioKind, suits_chords
from leggio.follow.tracking.observation import Observation

_FRAME_WEIGHT = 0.65  # observations, since frames overlap
_UNHEARD_CHANGE, _USUAL_CHANGE = 0.18, 0.03  # probabilities for a frame; a change to a like chord may pass unheard
# A chord that only goes on is reported every few frames, which saves the tracker's time.
_HELD_BELOW_CHANGE, _SETTLING_FRAMES, _STEADY_FRAMES = 0.25, 1, 3
_DOUBTFUL_TUNING = 0.35  # semitones; beyond it, the nearest semitone may be the wrong one
_LEAST_FIT = 0.018  # of any chord at all
# The network remembers, so most of what it says has been counted already. The fits before are divided out.
_REMEMBERED_SHARE, _LEAST_REMEMBERED = 0.77, 0.07


class AudioChordListener:
    def __init__(self, table: ChordTable, sample_rate_hz: float) -> None:
        self._table, self._fits = table, ChordFits(table.chords)
        self._framer = Framer(sample_rate_hz)
        self._meter = PartialMeter(self._framer.bin_hz)
        self._network, self._thinner = ChordNetwork(), Thinner(_SETTLING_FRAMES, _STEADY_FRAMES)
        self._earlier_fits: Floats | float = 1.0

    def hear(self, samples: Samples) -> Iterator[Observation]:
        for frame in self._framer.feed(samples):
            heard = self._network.hear(self._meter.measure(frame.magnitudes))
            yield from self._report(frame.end_s, heard, self._meter.tuning.semitones)

    def _report(self, time_s: float, heard: ChordFrame, tuning_semitones: float) -> Iterator[Observation]:
        root = int(heard.chords.argmax()) // len(QUALITIES)
        is_held = heard.music > 0.9 and heard.change < _HELD_BELOW_CHANGE
        if frame_count := self._thinner.count(root if is_held else "silence" if heard.music < 0.1 else None):
            yield self._judge(time_s, heard, tuning_semitones, frame_count)

    def _judge(self, time_s: float, heard: ChordFrame, tuning_semitones: float, frame_count: int) -> Observation:
        earlier, self._earlier_fits = self._earlier_fits, self._fits.of(heard)
        fits = self._earlier_fits / (earlier + _LEAST_REMEMBERED) ** _REMEMBERED_SHARE
        fits = _LEAST_FIT + fits * ((1 - _LEAST_FIT) / fits.max())
        variants = self._table.variants
        if abs(tuning_semitones) > _DOUBTFUL_TUNING:
            variants = variants | {11 if tuning_semitones > 0 else 1: 0.2}
        change = (_UNHEARD_CHANGE + heard.change) / (_UNHEARD_CHANGE + _USUAL_CHANGE)
        return Observation(
            time_s,
            self._table.lookup(fits[: -len(TRIADS)]),
            fits[-len(TRIADS) :].ravel(),
            heard.music,
            _FRAME_WEIGHT * frame_count,
            heard.music * change,
            variants=variants,
            singing=heard.singing,
        )


AUDIO = AudioKind(
    suits_chords,
    lambda sequence, sample_rate_hz, _a4_hz: AudioChordListener(ChordTable(sequence), sample_rate_hz),
    lambda sequence: ChartTracker(sequence, hears_late=True),
)
