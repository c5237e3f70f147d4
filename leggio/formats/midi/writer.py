"""Writes standard MIDI files."""

import io
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import mido

TICKS_PER_QUARTER = 1920
_LONGEST_QUARTER_US = 0xFFFFFF


def midi_bytes(
    title: str,
    messages: Iterable[tuple[float, bytes]],
    track_names: Mapping[int, str],
    tempos: Sequence[tuple[float, float]] = ((0.0, 120.0),),
    metres: Sequence[tuple[float, tuple[int, int]]] = (),
) -> bytes:
    """Format 1, with a track for each channel. Every position is in quarters, and the messages are in order."""
    conductor = [(0.0, _name(title))]
    conductor += [
        (at, mido.MetaMessage("set_tempo", tempo=min(round(60e6 / qpm), _LONGEST_QUARTER_US))) for at, qpm in tempos
    ]
    conductor += [
        (at, mido.MetaMessage("time_signature", numerator=count, denominator=unit))
        for at, (count, unit) in metres
        if count < 256 and unit.bit_count() == 1
    ]
    tracks: dict[int, list[tuple[float, mido.Message]]] = defaultdict(list)
    for quarter, message in messages:
        tracks[message[0] & 15].append((quarter, mido.Message.from_bytes(message)))
    song = mido.MidiFile(type=1, ticks_per_beat=TICKS_PER_QUARTER, charset="utf-8")
    song.tracks.append(_track(sorted(conductor, key=lambda timed: timed[0])))
    song.tracks += [_track([(0.0, _name(track_names.get(n, ""))), *tracks[n]]) for n in sorted(tracks)]
    file = io.BytesIO()
    song.save(file=file)
    return file.getvalue()


def _name(text: str) -> mido.MetaMessage:
    return mido.MetaMessage("track_name", name=text.encode(errors="replace").decode())


def _track(messages: list[tuple[float, mido.Message]]) -> mido.MidiTrack:
    track, reached = mido.MidiTrack(), 0
    for quarter, message in messages:
        tick = max(round(quarter * TICKS_PER_QUARTER), reached)
        message.time, reached = tick - reached, tick
        track.append(message)
    return track
