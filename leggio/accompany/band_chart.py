"""A chart as a bass player and a drummer read it, and the simple pattern that they play."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from leggio.base.errors import LeggioError
from leggio.base.midi_numbers import DRUM_CHANNEL
from leggio.follow.sequence import EventSequence
from leggio.performance.note_sequence import Channel
from leggio.score.chords import Chord
from leggio.score.metre import Metre
from leggio.score.order import DEFAULT_TEMPO_QPM

BASS_CHANNEL = 1
KICK, SIDE_STICK, HI_HAT = 36, 37, 42
_FINGERED_BASS = 33
_QUICKEST_HI_HAT_S = 0.2


class BandChord(NamedTuple):
    chord: Chord | None  # as it sounds
    beats: float | None  # None where the chart has no bars
    first_beat: float  # in its bar, from 0


@dataclass(frozen=True, slots=True, eq=False)
class BandChart:
    chords: list[BandChord]  # by step
    metre: Metre
    beat_s: float  # at the tempo that the follower takes as written
    states_tempo: bool

    @property
    def channels(self) -> dict[int, Channel]:
        return {BASS_CHANNEL: Channel("Bass", 0, _FINGERED_BASS), DRUM_CHANNEL: Channel("Drums", 1, 0)}

    @property
    def ticks_in_beat(self) -> int:
        return 3 if self.metre.is_compound else 2


class BassNote(Enum):
    NONE = auto()
    ROOT = auto()
    FIFTH = auto()


class BandTick(NamedTuple):
    drums: dict[int, int]  # velocities by key
    bass: BassNote


def band_chart(sequence: EventSequence) -> BandChart:
    score = sequence.score
    if not any(score.chords[index].chord for index in sequence.order):
        raise LeggioError("There are no chords for a bass to play", "Open a chart with chords")
    metre = score.metre_at(next((index for index, bar in enumerate(score.bars) if bar.time), None))
    chords = []
    for step, index in enumerate(sequence.order):
        printed = score.chords[index]
        qpm = (printed.bar is not None and score.bars[printed.bar].tempo_qpm) or score.tempo_qpm or DEFAULT_TEMPO_QPM
        beats = sequence.lengths_s[step] * qpm / 60 / metre.beat_quarters if sequence.is_timed[step] else None
        chord = printed.chord and printed.chord.raised(printed.capo)
        chords.append(BandChord(chord, beats, printed.offset_quarters / metre.beat_quarters))
    beat_s = 60 * metre.beat_quarters / (score.tempo_qpm or DEFAULT_TEMPO_QPM)
    return BandChart(chords, metre, beat_s, bool(score.tempo_qpm))


def pattern_at(chart: BandChart, tick: int, beat_s: float) -> BandTick:
    """A waltz has its bass on one alone. Any other bar has it on the strong beats, with a stick between."""
    beat, part = divmod(tick % (chart.metre.beats * chart.ticks_in_beat), chart.ticks_in_beat)
    if part:
        return BandTick({HI_HAT: 48} if beat_s / chart.ticks_in_beat > _QUICKEST_HI_HAT_S else {}, BassNote.NONE)
    if not beat:
        return BandTick({KICK: 88, HI_HAT: 68}, BassNote.ROOT)
    if beat % 2 or beat == chart.metre.beats - 1:
        return BandTick({SIDE_STICK: 76, HI_HAT: 62}, BassNote.FIFTH if chart.metre.is_compound else BassNote.NONE)
    return BandTick({KICK: 76, HI_HAT: 62}, BassNote.FIFTH)
