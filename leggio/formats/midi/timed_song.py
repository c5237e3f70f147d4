"""Notes in seconds, with a tempo map, as a MIDI file whose ticks are fine enough to keep them to the millisecond."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import mido

from leggio.formats.midi.writer import quarter_us_of, song_by_channel, tempo_event
from leggio.performance.performance import Control, Performance
from leggio.performance.tempo_map import TempoMap
from leggio.performance.timed_note import TimedNote

_DIVISIONS = tuple(480 << doublings for doublings in range(7))
_LONGEST_TICK_US = 1000
_PLAIN_RELEASE = 64


@dataclass(frozen=True, slots=True)
class TimedSong:
    title: str
    tones: Sequence[TimedNote]
    controls: Sequence[Control]
    tempos: Sequence[tuple[float, float]] = ((0.0, 120.0),)  # the second, and quarters a minute
    track_names: Mapping[int, str] = field(default_factory=dict)  # by channel

    @classmethod
    def of(cls, performance: Performance, title: str = "") -> "TimedSong":
        tones = [TimedNote.of(key)._replace(release_velocity=_PLAIN_RELEASE) for key in performance.notes]
        return cls(title, tones, performance.controls)

    def as_midi(self) -> mido.MidiFile:
        """Format 1, with a track for each channel. If a note comes before 0, everything waits for it."""
        wait_s = max(-min((tone.start for tone in self.tones), default=0.0), 0.0)
        tempos = [(at_s + wait_s, quarter_us_of(qpm)) for at_s, qpm in self.tempos]
        tempos[0] = 0.0, tempos[0][1]
        slowest_us = max(quarter_us for _, quarter_us in tempos)
        division = next(each for each in _DIVISIONS if slowest_us <= each * _LONGEST_TICK_US)
        changes, reached_s = [(0, tempos[0][1])], 0.0
        for time_s, quarter_us in tempos[1:]:
            tick, tick_s = changes[-1][0], changes[-1][1] / 1e6 / division
            ticks = max(round((time_s - reached_s) / tick_s), 0)
            if quarter_us != changes[-1][1]:
                if not ticks:
                    changes.pop()
                changes.append((tick + ticks, quarter_us))
                reached_s += ticks * tick_s
        clock = TempoMap.of_tempos([(tick / division, 60e6 / quarter_us) for tick, quarter_us in changes])

        def tick_at(time_s: float) -> int:
            return max(round(clock.quarter(time_s + wait_s) * division), 0)

        notes = [tone._replace(start=tick_at(tone.start), end=tick_at(tone.end)) for tone in self.tones]
        played = {note.channel for note in notes}
        events = [(tick, tempo_event(quarter_us)) for tick, quarter_us in changes]
        events += [(tick_at(at_s), message) for at_s, message in self.controls if message[0] & 15 in played]
        return song_by_channel(self.title, notes, events, self.track_names, division)
