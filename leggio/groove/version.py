"""A grooved part, alone or with the take, as a MIDI file or as messages for a synthesiser."""

from collections.abc import Iterator
from itertools import chain

import mido
import numpy as np

from leggio.base.arrays import Floats, Ints
from leggio.base.midi_numbers import DRUM_CHANNEL
from leggio.formats.midi import writer
from leggio.formats.midi.writer import TICKS_PER_QUARTER, Ticked
from leggio.groove.part import WrittenBar, WrittenPart
from leggio.groove.transfer import Grooved, restrikes
from leggio.performance.performance import Performance
from leggio.performance.tempo_map import TempoMap
from leggio.performance.timed_note import TimedNote

_FASTEST_QPM = 6000
_SHORTEST_LEAD_IN_S, _SAME_TEMPO_S = 0.06, 0.0002


class Version:
    """Each bar has the tempo that puts its bar lines where they were played, so a sequencer's grid fits the music.

    `zero_s` is the moment of the take at which the file starts. That is the part's start, or `latest_zero_s`.
    """

    def __init__(
        self, part: WrittenPart, grooved: Grooved, take: Performance | None = None, latest_zero_s: float = np.inf
    ) -> None:
        take = _on_free_channels(take or Performance(()), part)
        firsts_s = [grooved.bar_lines_s[0], grooved.starts_s.min(), *(key.start_s for key in take.notes[:1])]
        self.zero_s = float(min(*firsts_s, latest_zero_s))
        self._events: list[list[Ticked]] = [[] for _ in part.track_names]  # by track
        self._clock = self._add_bars(part.bars, grooved.bar_lines_s - self.zero_s)
        for event, tick in zip(part.events, self._ticks(grooved.events_s).tolist(), strict=True):
            self._events[event.track].append((tick if event.quarter else 0, event.data))
        if take.notes:
            ticks = self._ticks(np.array([control.time_s for control in take.controls])).tolist()
            controls = [(tick, control.message) for tick, control in zip(ticks, take.controls, strict=True)]
            self._events.append([(0, writer.name_event("Take")), *controls])
        self._notes = self._notes_in_ticks(part, grooved, take)

    def midi_bytes(self) -> bytes:
        tracks = [
            writer.track_of("", [note for note in self._notes if note.part == track], events)
            for track, events in enumerate(self._events)
        ]
        return writer.song_bytes(mido.MidiFile(ticks_per_beat=TICKS_PER_QUARTER, tracks=tracks))

    def messages(self) -> list[tuple[float, bytes]]:
        """Those of its channels, in seconds from its start."""
        sent = writer.in_order(self._notes, chain(*self._events))
        return [(self._clock.time_s(tick / TICKS_PER_QUARTER), data) for tick, data in sent if data[0] < 0xF0]

    def _ticks(self, times_s: Floats) -> Ints:
        ticks: Ints = np.rint(self._clock.quarter(times_s - self.zero_s) * TICKS_PER_QUARTER).astype(int).clip(0)
        return ticks

    def _add_bars(self, bars: list[WrittenBar], lines_s: Floats) -> TempoMap:
        ticks, times_s, tempo_us, signature = [0], [0.0], 0, b""
        for length, time, end_s in _with_lead_in(bars, lines_s):
            quarters, left_s = length / TICKS_PER_QUARTER, end_s - times_s[-1]
            if not tempo_us or abs(quarters * tempo_us / 1e6 - left_s) > _SAME_TEMPO_S:
                tempo_us = writer.quarter_us_of(60 / max(left_s / quarters, 60 / _FASTEST_QPM))
                self._events[0].append((ticks[-1], writer.tempo_event(tempo_us)))
            if signature != (signature := _signature(length, time)):
                self._events[0].append((ticks[-1], signature))
            ticks.append(ticks[-1] + length)
            times_s.append(times_s[-1] + quarters * tempo_us / 1e6)
        last_quarter_s = tempo_us / 1e6
        return TempoMap(np.array(ticks) / TICKS_PER_QUARTER, times_s, (last_quarter_s, last_quarter_s))

    def _notes_in_ticks(self, part: WrittenPart, grooved: Grooved, take: Performance) -> list[TimedNote]:
        onsets_s, of_note = np.unique(grooved.starts_s, return_inverse=True)
        counted = np.arange(len(onsets_s))
        starts = (np.maximum.accumulate(self._ticks(onsets_s) - counted) + counted)[of_note]  # none share a tick
        ends = self._ticks(grooved.ends_s)
        sounds = zip(part.notes, starts.tolist(), ends.tolist(), grooved.velocities.tolist(), strict=True)
        notes = [note._replace(start=start, end=end, velocity=velocity) for note, start, end, velocity in sounds]
        struck = {(note.start, note.channel, note.pitch) for note in notes}
        spans = self._ticks(np.array([(key.start_s, key.end_s) for key in take.notes])).tolist()
        for key, (start, end) in zip(take.notes, spans, strict=True):
            while (start, key.channel, key.pitch) in struck:  # two drummers share one channel
                start += 1
            struck.add((start, key.channel, key.pitch))
            notes.append(TimedNote(start, end, key.channel, key.pitch, key.velocity, len(part.track_names)))
        notes.sort()
        starts, ends, channels, pitches, *_ = np.array(notes).T
        limits = np.append(starts, np.iinfo(int).max)[restrikes(starts, channels * 128 + pitches)]
        ends = np.minimum(np.maximum(ends, starts + 1), limits)
        return [note._replace(end=end) for note, end in zip(notes, ends.tolist(), strict=True)]


def _with_lead_in(bars: list[WrittenBar], lines_s: Floats) -> Iterator[tuple[int, tuple[int, int], float]]:
    """Each bar's length in ticks, its time signature and its end."""
    if lines_s[0] > _SHORTEST_LEAD_IN_S:
        quarter_s = (lines_s[-1] - lines_s[0]) / (bars[-1].end - bars[0].start)
        count = max(round(2 * lines_s[0] / quarter_s), 1)
        yield count * TICKS_PER_QUARTER // 2, bars[0].time, float(lines_s[0])
    for bar, end_s in zip(bars, lines_s[1:].tolist(), strict=True):
        yield max(round(bar.end * TICKS_PER_QUARTER) - round(bar.start * TICKS_PER_QUARTER), 1), bar.time, end_s


def _signature(length_ticks: int, time: tuple[int, int]) -> bytes:
    """An upbeat, or a bar that was cut short, gets one that fits it."""
    units, whole = (time[1], 4, 8, 16, 32), 4 * TICKS_PER_QUARTER
    fitting = ((length_ticks * unit // whole, unit) for unit in units if not length_ticks * unit % whole)
    count, unit = next((each for each in fitting if each[0] < 256), time)
    return writer.metre_event(min(count, 255), 1 << (unit.bit_length() - 1))


def _on_free_channels(take: Performance, part: WrittenPart) -> Performance:
    """So that neither gets the other's program or pedal. Drums have only the one channel."""
    taken = {note.channel for note in part.notes} | {each.data[0] & 15 for each in part.events if each.data[0] < 0xF0}
    own = sorted({key.channel for key in take.notes})
    free = [channel for channel in range(16) if channel not in {DRUM_CHANNEL, *taken, *own}]
    moved = {each: free.pop(0) if free and each in taken - {DRUM_CHANNEL} else each for each in own}
    controls = (
        each._replace(message=bytes((each.message[0] & 0xF0 | moved[each.message[0] & 15],)) + each.message[1:])
        for each in take.controls
        if each.message[0] & 15 in own
    )
    return Performance(tuple(key._replace(channel=moved[key.channel]) for key in take.notes), tuple(controls))
