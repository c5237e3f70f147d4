"""A written part. Positions are in quarters from its start, with any repeats written out."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from leggio.base.midi_numbers import LYRIC, MARKER
from leggio.performance.timed_note import TimedNote
from leggio.score.metre import Metre
from leggio.score.unrolled import SAME_QUARTER

Span: TypeAlias = tuple[float, float]
_TIMED = MARKER, LYRIC


class Event(NamedTuple):
    """Anything but a note, a tempo or a time signature, as its MIDI bytes."""

    quarter: float
    track: int
    data: bytes


class WrittenBar(NamedTuple):
    start: float
    end: float
    time: tuple[int, int]

    @property
    def is_short(self) -> bool:
        return self.end - self.start < Metre.of(self.time).bar_quarters - SAME_QUARTER


@dataclass(frozen=True, slots=True)
class WrittenPart:
    notes: list[TimedNote]  # in order, like the events and the bars; the part of each is its track
    events: list[Event]
    bars: list[WrittenBar]
    track_names: list[str]
    opening: float = 0.0  # the first note of its piece, which may be another part's
    tempo_qpm: float | None = None

    @property
    def metre(self) -> Metre:
        """That of the second bar, because a MIDI file gives an upbeat a time signature of its own."""
        return Metre.of(self.bars[:2][-1].time)

    @property
    def upbeat_quarters(self) -> float:
        """The length of its first bar, if that is incomplete."""
        first, *others = self.bars[:2]
        is_upbeat = bool(others) and (first.is_short or first.end < others[0].end - others[0].start - SAME_QUARTER)
        return first.end if is_upbeat else 0.0

    @property
    def whole_bars(self) -> list[WrittenBar]:
        return self.bars[1:] if self.upbeat_quarters else self.bars

    @property
    def section_starts(self) -> list[float]:
        return [event.quarter for event in self.events if event.data.startswith(MARKER)]

    def looped(self, quarters: float) -> "WrittenPart":
        """Its whole bars from the first note to the last, repeated until the part is this long."""
        start = max(self.upbeat_quarters, *(bar.start for bar in self.bars if bar.start <= self.notes[0].start))
        end = next((bar.end for bar in self.bars if bar.end > self.notes[-1].start + SAME_QUARTER), start)
        if end <= start or quarters <= end:
            return self
        return self.spliced([(0.0, end), *[(start, end)] * math.ceil((quarters - end) / (end - start))])

    def spliced(self, spans: Sequence[Span]) -> "WrittenPart":
        """These stretches of it, one after another. It rests in what they have before its start or after its end."""
        notes, events, bars, reached = list[TimedNote](), list[Event](), list[WrittenBar](), 0.0
        for start, wanted_end in spans:
            end = wanted_end if math.isfinite(wanted_end) else max(self.bars[-1].end, start)
            shift, low, high = reached - start, start - SAME_QUARTER, end - SAME_QUARTER
            kept = (note for note in self.notes if low <= note.start < high)
            notes += [note._replace(start=note.start + shift, end=min(note.end, end) + shift) for note in kept]
            passed = (each for each in self.events if low <= each.quarter < min(high, self.bars[-1].end))
            # A name, a copyright or a reset is not said again.
            again = (each for each in passed if not reached or each.data[0] < 0xF0 or each.data.startswith(_TIMED))
            events += [each._replace(quarter=each.quarter + shift) for each in again]
            inside = (bar for bar in self._bars_over(start, end) if bar.end > start + SAME_QUARTER and bar.start < high)
            bars += [WrittenBar(max(bar.start, start) + shift, min(bar.end, end) + shift, bar.time) for bar in inside]
            reached += end - start
        # What closes the part, such as a pedal that is lifted, comes after its last bar line.
        events += [each._replace(quarter=reached) for each in self.events if each.quarter >= self.bars[-1].end]
        return replace(self, notes=notes, events=events, bars=bars)

    def _bars_over(self, start: float, end: float) -> list[WrittenBar]:
        """With bars of rest where it has none."""
        first, last = self.bars[0], self.bars[-1]
        length = Metre.of(last.time).bar_quarters
        lines = [last.end + count * length for count in range(math.ceil((end - last.end) / length) + 1)]
        before = [WrittenBar(start, first.start, first.time)] if start < first.start else []
        return [*before, *self.bars, *(WrittenBar(low, high, last.time) for low, high in pairwise(lines))]


def distinct(notes: Iterable[TimedNote]) -> list[TimedNote]:
    """In order. Of a key that two voices strike together, the longer note."""
    return sorted({(n.start, n.part, n.channel, n.pitch): n for n in sorted(notes)}.values())
