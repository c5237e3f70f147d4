"""A piece made ready to be played on the stand. Making one reads the disk and takes a moment."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from pathlib import Path

from leggio.base.midi_numbers import DRUM_CHANNEL
from leggio.expression.history import History
from leggio.expression.phrasing import Phrasing
from leggio.library.interpretations import InterpretationFile, OpenInterpretation
from leggio.library.places import layers_of
from leggio.performance.note_sequence import Channel, NoteSequence, one_at_a_time
from leggio.performance.timed_note import TimedNote
from leggio.score.metre import Metre
from leggio.score.model import Score
from leggio.score.parts import PartChoice
from leggio.score.unrolled import SAME_QUARTER
from leggio_device.pieces.sounds import CLICK_PITCH, Loop

CLICKS = -2  # the part that keeps time for a muted player who has no accompaniment
_CLICK_S = 0.02


@dataclass(frozen=True, slots=True)
class PlaybackPlan:
    phrasing: Phrasing
    sequence: NoteSequence
    history: History
    file: InterpretationFile
    of_score: Phrasing  # which differs where the source is a performance

    def loop(self, start: float, end: float) -> Loop:
        """It comes round after a whole number of bars, so that the player can keep the beat."""
        clock, bar_quarters = self.sequence.clock, self._metre_at(start).bar_quarters
        bars = (end - start) / bar_quarters
        spare_quarters = (math.ceil(bars - 1e-3) - bars) * bar_quarters
        from_s, to_s = clock.time_s(start), clock.time_s(end)
        return Loop(from_s, to_s, max(spare_quarters, 0.0) * (to_s - from_s) / (end - start))

    def count_in_s(self, start: float) -> tuple[float, ...]:
        """The beats of a bar before this position."""
        clock, (count, beat_quarters, _) = self.sequence.clock, self._metre_at(start)
        quarter_s = (clock.time_s(start + beat_quarters) - clock.time_s(start)) / beat_quarters
        bar = self.phrasing.unrolled.bar_at(start)
        bar_end = bar.played_quarter + self.phrasing.score.bars[bar.bar].quarters
        nearest = -round(bar_end - start, 6) % beat_quarters or beat_quarters
        return tuple((nearest + beat * beat_quarters) * quarter_s for beat in reversed(range(max(count, 2))))

    def span_of(self, bars: range) -> tuple[float, float] | None:
        """The played positions of the longest run through these printed bars."""
        runs: list[tuple[float, float]] = []
        for before, bar in pairwise([None, *self.phrasing.unrolled.bars]):
            if bar and bar.bar in bars:
                end = bar.played_quarter + self.phrasing.score.bars[bar.bar].quarters
                goes_on = before and bars.start <= before.bar < bar.bar
                runs.append((runs.pop()[0] if goes_on else bar.played_quarter, end))
        return max(reversed(runs), key=lambda run: run[1] - run[0], default=None)

    def _metre_at(self, played_quarter: float) -> Metre:
        return Metre.of(self.phrasing.score.bars[self.phrasing.unrolled.bar_at(played_quarter).bar].time)


def make_playback_plan(score: Score, part: PartChoice, path: Path, library: Path) -> tuple[PlaybackPlan, list[str]]:
    """A fault in the markings, the interpretation or its performance costs only that, and is returned."""
    faults: list[str] = []
    saved = OpenInterpretation(layers_of(path, library), faults, proposes_if_unsaved=True)
    phrasing = saved.phrased(partial(Phrasing, score, part.index, saved.markings(library)))
    faults += [f"{warning[0].upper()}{warning[1:]}." for warning in phrasing.warnings(saved.present)]
    phrasing.passages(saved.present, fills_gaps=True)  # worked out here, and remembered
    sequence = phrasing.sequence
    if all(tone.part in part.indices for tone in sequence.tones):
        tones, channels = one_at_a_time([*sequence.tones, *_clicks(phrasing)]), {DRUM_CHANNEL: Channel("", CLICKS, 0)}
        sequence = replace(sequence, tones=tones, channels=channels | sequence.channels)
    of_score = Phrasing(score, part.index, phrasing.markings) if saved.present.performance else phrasing
    return PlaybackPlan(phrasing, sequence, saved.history, saved.file, of_score), faults


def _clicks(phrasing: Phrasing) -> Iterator[TimedNote]:
    sequence = phrasing.sequence
    first_s, end_s = min((tone.start for tone in sequence.tones), default=0.0), sequence.end_s
    for played in phrasing.unrolled.bars:
        bar = phrasing.score.bars[played.bar]
        count, beat_quarters, _ = Metre.of(bar.time)
        for beat in range(count):  # from the end, so that an upbeat is right
            offset = bar.quarters - (beat + 1) * beat_quarters
            at_s = sequence.clock.time_s(played.played_quarter + offset)
            if offset > -SAME_QUARTER and first_s - SAME_QUARTER <= at_s < end_s:
                yield TimedNote(
                    at_s, at_s + _CLICK_S, DRUM_CHANNEL, CLICK_PITCH, 100 if beat == count - 1 else 64, CLICKS
                )
