"""A grooved part, alone or with the take, as a MIDI file or as messages for a synthesiser."""

import struct
from collections.abc import Iterator
from operator import itemgetter

import numpy as np

from leggio.base.arrays import Floats, Ints
from leggio.base.midi_numbers import DRUM_CHANNEL, NOTE_OFF, NOTE_ON
from leggio.groove.midi_events import TEMPO, TIME_SIGNATURE, TRACK_NAME, file_of, sized, text_event
from leggio.groove.part import WrittenBar, WrittenPart
from leggio.groove.transfer import Grooved, restrikes
from leggio.performance.performance import Performance
from leggio.performance.timeline import Timeline

_TICKS = 1920  # to a quarter
_FASTEST_QUARTER_US, _SLOWEST_QUARTER_US = 10_000, 0xFFFFFF
_SHORTEST_LEAD_IN_S, _SAME_TEMPO_S = 0.06, 0.0002
_BAR, _RELEASE, _EVENT, _STROKE = range(4)  # their order within a tick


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
        self._tracks: list[list[tuple[int, int, bytes]]] = [[] for _ in range(len(part.track_names) + bool(take.notes))]
        self._clock = self._add_bars(part.bars, grooved.bar_lines_s - self.zero_s)
        for event, tick in zip(part.events, self._ticks(grooved.events_s).tolist(), strict=True):
            self._tracks[event.track].append((tick if event.quarter else 0, _EVENT, event.data))
        if take.notes:
            self._tracks[-1].append((0, _EVENT, text_event(TRACK_NAME, "Take")))
            ticks = self._ticks(np.array([control.time_s for control in take.controls])).tolist()
            self._tracks[-1] += [(tick, _EVENT, each.message) for tick, each in zip(ticks, take.controls, strict=True)]
        self._add_notes(part, grooved, take)
        for track in self._tracks:
            track.sort(key=itemgetter(0, 1))

    def midi_bytes(self) -> bytes:
        return file_of([[(tick, data) for tick, _, data in track] for track in self._tracks], _TICKS)

    def messages(self) -> list[tuple[float, bytes]]:
        """Those of its channels, in seconds from its start."""
        sent = sorted((each for track in self._tracks for each in track if each[2][0] < 0xF0), key=itemgetter(0, 1))
        times_s = self._clock.time_s([tick / _TICKS for tick, _, _ in sent]).tolist()
        return [(time_s, data) for time_s, (_, _, data) in zip(times_s, sent, strict=True)]

    def _ticks(self, times_s: Floats) -> Ints:
        ticks: Ints = np.rint(self._clock.quarter(times_s - self.zero_s) * _TICKS).astype(int).clip(0)
        return ticks

    def _add_bars(self, bars: list[WrittenBar], lines_s: Floats) -> Timeline:
        ticks, times_s, tempo_us, signature = [0], [0.0], 0, b""
        for length, time, end_s in _with_lead_in(bars, lines_s):
            quarters, left_s = length / _TICKS, end_s - times_s[-1]
            if not tempo_us or abs(quarters * tempo_us / 1e6 - left_s) > _SAME_TEMPO_S:
                tempo_us = min(max(round(1e6 * left_s / quarters), _FASTEST_QUARTER_US), _SLOWEST_QUARTER_US)
                self._tracks[0].append((ticks[-1], _BAR, sized(TEMPO, tempo_us.to_bytes(3))))
            if signature != (signature := _signature(length, time)):
                self._tracks[0].append((ticks[-1], _BAR, signature))
            ticks.append(ticks[-1] + length)
            times_s.append(times_s[-1] + quarters * tempo_us / 1e6)
        far_quarters = 1e7  # whatever follows the last bar has its tempo
        positions = np.array(ticks) / _TICKS
        return Timeline(
            np.append(positions, positions[-1] + far_quarters),
            np.append(times_s, times_s[-1] + far_quarters * tempo_us / 1e6),
        )

    def _add_notes(self, part: WrittenPart, grooved: Grooved, take: Performance) -> None:
        onsets_s, of_note = np.unique(grooved.starts_s, return_inverse=True)
        counted = np.arange(len(onsets_s))
        starts = (np.maximum.accumulate(self._ticks(onsets_s) - counted) + counted)[of_note]  # none share a tick
        sounds = zip(part.notes, starts.tolist(), self._ticks(grooved.ends_s).tolist(), grooved.velocities, strict=True)
        rows = [(start, end, n.track, n.channel, n.pitch, hit, n.release_velocity) for n, start, end, hit in sounds]
        struck = {(start, channel, pitch) for start, _, _, channel, pitch, _, _ in rows}
        spans = self._ticks(np.array([(key.start_s, key.end_s) for key in take.notes])).tolist()
        for key, (start, end) in zip(take.notes, spans, strict=True):
            while (start, key.channel, key.pitch) in struck:  # two drummers share one channel
                start += 1
            struck.add((start, key.channel, key.pitch))
            rows.append((start, end, len(self._tracks) - 1, key.channel, key.pitch, key.velocity, 0))
        notes = np.array(sorted(rows, key=itemgetter(0)))
        starts, ends, _, channels, pitches, *_ = notes.T
        limits = np.append(starts, np.iinfo(int).max)[restrikes(starts, channels * 128 + pitches)]
        notes[:, 1] = np.minimum(np.maximum(ends, starts + 1), limits)
        for start, end, track, channel, pitch, velocity, release_velocity in notes.tolist():
            self._tracks[track] += [
                (start, _STROKE, bytes((NOTE_ON | channel, pitch, velocity))),
                (end, _RELEASE, bytes((NOTE_OFF | channel, pitch, release_velocity))),
            ]


def _with_lead_in(bars: list[WrittenBar], lines_s: Floats) -> Iterator[tuple[int, tuple[int, int], float]]:
    """Each bar's length in ticks, its time signature and its end."""
    if lines_s[0] > _SHORTEST_LEAD_IN_S:
        quarter_s = (lines_s[-1] - lines_s[0]) / (bars[-1].end - bars[0].start)
        count = max(round(2 * lines_s[0] / quarter_s), 1)
        yield count * _TICKS // 2, bars[0].time, float(lines_s[0])
    for bar, end_s in zip(bars, lines_s[1:].tolist(), strict=True):
        yield max(round(bar.end * _TICKS) - round(bar.start * _TICKS), 1), bar.time, end_s


def _signature(length_ticks: int, time: tuple[int, int]) -> bytes:
    """An upbeat, or a bar that was cut short, gets one that fits it."""
    units = (time[1], 4, 8, 16, 32)
    fitting = ((length_ticks * unit // (4 * _TICKS), unit) for unit in units if not length_ticks * unit % (4 * _TICKS))
    count, unit = next((each for each in fitting if each[0] < 256), time)
    return sized(TIME_SIGNATURE, struct.pack("4B", min(count, 255), unit.bit_length() - 1, 24, 8))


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
