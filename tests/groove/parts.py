"""Written parts to groove, and what became of them."""

import io
from itertools import accumulate

import mido
import numpy as np

from leggio.base.midi_numbers import DRUM_CHANNEL
from leggio.formats.midi.reader import read_performance
from leggio.groove.part import WrittenBar, WrittenPart
from leggio.performance.timed_note import TimedNote

KICK, SNARE, HAT = 36, 38, 42
TICKS = 480


def hits(quarters, pitch=HAT, velocity=70, length=0.125, channel=DRUM_CHANNEL):
    return [TimedNote(at, at + length, channel, pitch, velocity) for at in quarters]


def rock_beat(bar_count, first=0):
    quarters = np.arange(first, first + 4 * bar_count, 0.5).tolist()
    return sorted(hits(quarters) + hits(quarters[::8], KICK, 100) + hits(quarters[2::4], SNARE, 90))


def part_of(notes, events=()):
    bars = [WrittenBar(4.0 * n, 4.0 * n + 4, (4, 4)) for n in range(int(max(notes).start // 4) + 1)]
    return WrittenPart(sorted(notes), list(events), bars, ["Part"], min(notes).start)


def part_bytes(notes, bpm=132, others=()):
    """`others` are a quarter, a track and a message each."""
    timed = [(0, 0, mido.MetaMessage("set_tempo", tempo=mido.bpm2tempo(bpm))), *others]
    for kind, field in (("note_off", "end"), ("note_on", "start")):
        for n in notes:
            velocity = n.velocity if kind == "note_on" else n.release_velocity
            timed.append(
                (getattr(n, field), n.part, mido.Message(kind, channel=n.channel, note=n.pitch, velocity=velocity))
            )
    song = mido.MidiFile(ticks_per_beat=TICKS)
    for number in range(max(track for _, track, _ in timed) + 1):
        own = sorted(((round(at * TICKS), m) for at, track, m in timed if track == number), key=lambda each: each[0])
        deltas = np.diff([tick for tick, _ in own], prepend=0).tolist()
        song.tracks.append(mido.MidiTrack(m.copy(time=delta) for (_, m), delta in zip(own, deltas, strict=True)))
    file = io.BytesIO()
    song.save(file=file)
    return file.getvalue()


def starts_s(path, pitch=None, channel=None):
    notes = read_performance(path).notes
    return np.array([n.start_s for n in notes if pitch in (None, n.pitch) and channel in (None, n.channel)])


def ticked(track):
    return list(zip(accumulate(message.time for message in track), track, strict=True))
