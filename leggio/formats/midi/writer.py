"""Writes standard MIDI files. An event is given as its bytes."""

import io
from collections.abc import Iterable, Mapping, Sequence
from operator import itemgetter
from typing import TypeAlias

import mido

from leggio.base.errors import LeggioError
from leggio.base.midi_numbers import META, NOTE_OFF, NOTE_ON
from leggio.formats.midi.text import midi_text
from leggio.performance.timed_note import TimedNote

Ticked: TypeAlias = tuple[int, bytes]

TICKS_PER_QUARTER = 1920
LONGEST_DELTA = 0x0FFFFFFF
_LONGEST_QUARTER_US = 0xFFFFFF
_RELEASE, _EVENT, _STROKE = range(3)  # their order at one tick


def midi_bytes(
    title: str,
    messages: Iterable[tuple[float, bytes]],
    track_names: Mapping[int, str],
    tempos: Sequence[tuple[float, float]] = ((0.0, 120.0),),
    metres: Sequence[tuple[float, tuple[int, int]]] = (),
) -> bytes:
    """Every position is in quarters, and the messages are in order."""
    events = [(quarter, tempo_event(quarter_us_of(qpm))) for quarter, qpm in tempos]
    events += [(at, metre_event(count, unit)) for at, (count, unit) in metres if count < 256 and unit.bit_count() == 1]
    ticked = [(max(round(quarter * TICKS_PER_QUARTER), 0), data) for quarter, data in (*events, *messages)]
    return song_bytes(song_by_channel(title, [], ticked, track_names))


def song_by_channel(
    title: str,
    notes: Sequence[TimedNote],
    events: Iterable[Ticked],
    track_names: Mapping[int, str],
    ticks_per_quarter: int = TICKS_PER_QUARTER,
) -> mido.MidiFile:
    """Format 1: a track for the meta events, and then one for each channel."""
    conductor: list[Ticked] = []
    channels: dict[int, list[Ticked]] = {note.channel: [] for note in notes}
    for tick, data in events:
        (conductor if data[0] == META else channels.setdefault(data[0] & 15, [])).append((tick, data))
    tracks = [
        track_of(track_names.get(channel, ""), (note for note in notes if note.channel == channel), own)
        for channel, own in sorted(channels.items())
    ]
    return mido.MidiFile(ticks_per_beat=ticks_per_quarter, tracks=[track_of(title, [], conductor), *tracks])


def song_bytes(song: mido.MidiFile) -> bytes:
    file = io.BytesIO()
    song.save(file=file)
    return file.getvalue()


def track_of(name: str, notes: Iterable[TimedNote], events: Iterable[Ticked]) -> mido.MidiTrack:
    """From times in ticks."""
    track, reached = mido.MidiTrack(), 0
    named = [(0, name_event(name))] if name else []
    for tick, data in (*named, *in_order(notes, events)):
        if tick - reached > LONGEST_DELTA:
            raise LeggioError("A silence is too long for MIDI. Check the tempos and the times.")
        message = mido.MetaMessage.from_bytes(list(data)) if data[0] == META else mido.Message.from_bytes(data)
        message.time, reached = tick - reached, tick
        track.append(message)
    return track


def in_order(notes: Iterable[TimedNote], events: Iterable[Ticked]) -> list[Ticked]:
    """The events, with the strokes and releases among them. A note of no length is struck before it is released."""
    ranked = [((tick, _EVENT), data) for tick, data in events]
    for note in sorted(notes):
        stroke, release = (int(note.start), _STROKE), (int(note.end), _RELEASE)
        ranked.append((stroke, bytes((NOTE_ON | note.channel, note.pitch, note.velocity))))
        ranked.append((max(stroke, release), bytes((NOTE_OFF | note.channel, note.pitch, note.release_velocity))))
    return [(tick, data) for (tick, _), data in sorted(ranked, key=itemgetter(0))]


def quarter_us_of(qpm: float) -> int:
    """The nearest tempo that MIDI can hold."""
    return min(max(round(60e6 / qpm), 1), _LONGEST_QUARTER_US)


def tempo_event(quarter_us: int) -> bytes:
    return bytes(mido.MetaMessage("set_tempo", tempo=quarter_us).bytes())


def metre_event(count: int, unit: int) -> bytes:
    return bytes(mido.MetaMessage("time_signature", numerator=count, denominator=unit).bytes())


def name_event(name: str) -> bytes:
    return bytes(mido.MetaMessage("track_name", name=midi_text(name)).bytes())


def text_event(kind: str, text: str) -> bytes:
    """`kind` is mido's name for it, such as "marker"."""
    return bytes(mido.MetaMessage(kind, text=midi_text(text)).bytes())
