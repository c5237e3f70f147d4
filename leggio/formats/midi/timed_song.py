"""Notes in seconds, with a tempo map, as a MIDI file whose ticks are fine enough to keep them to the millisecond."""

import io
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from operator import itemgetter
from typing import NamedTuple

import mido

from leggio.base.errors import LeggioError
from leggio.performance.performance import Control, Performance

LONGEST_DELTA = 0x0FFFFFFF
LONGEST_QUARTER_US = 0xFFFFFF
_DIVISIONS = tuple(480 << doublings for doublings in range(7))
_LONGEST_TICK_US = 1000
_RELEASE, _CONTROL, _STRIKE = range(3)  # their order at one tick


class Tone(NamedTuple):
    """Its times are in seconds or in ticks, as its user says."""

    start: float
    end: float
    channel: int
    pitch: int
    velocity: int
    off_velocity: int = 64


class TempoMap:
    """Between quarters and seconds. The first change is at 0 s, and its tempo holds before that too."""

    def __init__(self, changes: Sequence[tuple[float, float]]) -> None:
        self._quarters, self._qpms = [quarter for quarter, _ in changes], [qpm for _, qpm in changes]
        self._times_s = [0.0]
        for (start, qpm), (end, _) in pairwise(changes):
            self._times_s.append(self._times_s[-1] + (end - start) * 60 / qpm)

    def time_s(self, quarter: float) -> float:
        at = max(bisect_right(self._quarters, quarter) - 1, 0)
        return self._times_s[at] + (quarter - self._quarters[at]) * 60 / self._qpms[at]

    def quarter(self, time_s: float) -> float:
        at = max(bisect_right(self._times_s, time_s) - 1, 0)
        return self._quarters[at] + (time_s - self._times_s[at]) * self._qpms[at] / 60

    def changes_s(self) -> list[tuple[float, float]]:
        return list(zip(self._times_s, self._qpms, strict=True))


@dataclass(frozen=True, slots=True)
class TimedSong:
    title: str
    tones: Sequence[Tone]
    controls: Sequence[Control]
    tempos: Sequence[tuple[float, float]] = ((0.0, 120.0),)  # the second, and quarters a minute
    track_names: Mapping[int, str] = field(default_factory=dict)  # by channel

    @classmethod
    def of(cls, performance: Performance, title: str = "") -> "TimedSong":
        tones = [Tone(key.start_s, key.end_s, key.channel, key.pitch, key.velocity) for key in performance.notes]
        return cls(title, tones, performance.controls)

    def as_midi(self) -> mido.MidiFile:
        """Format 1, with a track for each channel. If a note comes before 0, everything waits for it."""
        wait_s = max(-min((tone.start for tone in self.tones), default=0.0), 0.0)
        tempos = [(at_s + wait_s, min(max(round(60e6 / qpm), 1), LONGEST_QUARTER_US)) for at_s, qpm in self.tempos]
        tempos[0] = 0.0, tempos[0][1]
        slowest_us = max(quarter_us for _, quarter_us in tempos)
        division = next(each for each in _DIVISIONS if slowest_us <= each * _LONGEST_TICK_US)
        changes, reached_s = [(0, tempos[0][1])], 0.0
        for time_s, quarter_us in tempos[1:]:
            tick, tick_s = changes[-1][0], changes[-1][1] / 1e6 / division
            ticks = max(round((time_s - reached_s) / tick_s), 0)
            if quarter_us != changes[-1][1]:
                changes[len(changes) - (not ticks) :] = [(tick + ticks, quarter_us)]
                reached_s += ticks * tick_s
        clock = TempoMap([(tick / division, 60e6 / quarter_us) for tick, quarter_us in changes])

        def tick_at(time_s: float) -> int:
            return max(round(clock.quarter(time_s + wait_s) * division), 0)

        tones: dict[int, list[Tone]] = defaultdict(list)
        for tone in self.tones:
            tones[tone.channel].append(tone._replace(start=tick_at(tone.start), end=tick_at(tone.end)))
        song = mido.MidiFile(type=1, ticks_per_beat=division)
        conductor = [(tick, mido.MetaMessage("set_tempo", tempo=quarter_us)) for tick, quarter_us in changes]
        song.tracks.append(track_of(self.title, [], conductor))
        for channel in sorted(tones):
            own = [(tick_at(at_s), mido.Message.from_bytes(m)) for at_s, m in self.controls if m[0] & 15 == channel]
            song.tracks.append(track_of(self.track_names.get(channel, ""), tones[channel], own))
        return song


def track_of(name: str, tones: Iterable[Tone], others: Iterable[tuple[int, mido.Message]]) -> mido.MidiTrack:
    """From times in ticks. A note of no length is still struck before it is released."""
    timed = [((0, _RELEASE), mido.MetaMessage("track_name", name=midi_text(name)))] if name else []
    timed += [((tick, _CONTROL), message) for tick, message in others]
    for start, end, channel, pitch, velocity, off_velocity in sorted(tones):
        strike = mido.Message("note_on", channel=channel, note=pitch, velocity=velocity)
        release = mido.Message("note_off", channel=channel, note=pitch, velocity=off_velocity)
        timed += [((int(start), _STRIKE), strike), (max((int(end), _RELEASE), (int(start), _STRIKE)), release)]
    track, reached = mido.MidiTrack(), 0
    for (tick, _), message in sorted(timed, key=itemgetter(0)):
        if tick - reached > LONGEST_DELTA:
            raise LeggioError("A silence is too long for MIDI. Check the tempos and the times.")
        message.time, reached = tick - reached, tick
        track.append(message)
    return track


def midi_text(text: str) -> str:
    """As mido holds it: a character for each byte of its UTF-8."""
    return text.encode(errors="replace").decode("latin-1")


def plain_text(text: str) -> str:
    """MIDI names no encoding. Japanese files, the toolkit's among them, use Shift-JIS."""
    data = text.encode("latin-1")
    try:
        return data.decode()
    except UnicodeDecodeError:
        japanese = data.decode("cp932", errors="replace")
        return japanese if any("ぁ" <= letter <= "ヿ" for letter in japanese) and "\ufffd" not in japanese else text


def song_bytes(song: mido.MidiFile) -> bytes:
    file = io.BytesIO()
    song.save(file=file)
    return file.getvalue()
