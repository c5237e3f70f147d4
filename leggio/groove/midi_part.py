"""The part that is to be grooved, from MIDI."""

from collections import defaultdict, deque
from collections.abc import Iterator
from pathlib import Path

import mido

from leggio.base.errors import BadFileError
from leggio.base.files import open_file
from leggio.formats.load import MIDI_SUFFIXES
from leggio.formats.midi.reader import parse_midi, tick_s
from leggio.groove.midi_events import SYSEX, sized
from leggio.groove.part import Event, WrittenBar, WrittenNote, WrittenPart, distinct
from leggio.score.unrolled import SAME_QUARTER

_REPLACED = ("set_tempo", "time_signature", "end_of_track", "smpte_offset")
_UNRELEASED_QUARTERS = 0.25
_MOST_BARS = 10_000


def is_midi(path: Path) -> bool:
    """By its content, or else by its name. Raises `BadFileError` if it cannot be opened."""
    with open_file(path) as file:
        return file.read(4) == b"MThd" or path.suffix.lower() in MIDI_SUFFIXES


def read_midi_part(path: Path) -> WrittenPart:
    song = parse_midi(path)
    tick_quarters = 2 * tick_s(song.ticks_per_beat, quarter_us=500_000)  # SMPTE time is read at 120 a minute
    notes, events, times, tempos, tick = list[WrittenNote](), list[Event](), {0.0: (4, 4)}, dict[float, float](), 0
    for track, messages in enumerate(song.tracks):
        tick, keys = tick if song.type == 2 else 0, []  # the tracks of format 2 follow one another
        for message in messages:
            tick += message.time
            quarter = round(tick * tick_quarters, 9)
            if message.type in ("note_on", "note_off"):
                keys.append((quarter, message))
            elif message.type == "time_signature" and message.numerator and message.denominator <= 64:
                times[quarter] = (message.numerator, message.denominator)
            elif message.type == "set_tempo" and message.tempo:
                tempos[quarter] = 60e6 / message.tempo
            elif message.type == "sysex":
                events.append(Event(quarter, track, sized(SYSEX, bytes((*message.data, 0xF7)))))
            elif message.type not in _REPLACED and (message.is_meta or hasattr(message, "channel")):
                events.append(Event(quarter, track, bytes(message.bytes())))
        notes += _paired(keys, track)
    if not notes:
        raise BadFileError(path, "it has no notes", "Choose the file with the written part")
    bars = _bars(times, max(max(note.end, note.start + 1e-3) for note in notes))
    if len(bars) > _MOST_BARS:
        raise BadFileError(path, f"it has over {_MOST_BARS} bars", "Export one movement at a time")
    events.sort(key=lambda event: event.quarter)
    names = [track.name.strip() for track in song.tracks]
    return WrittenPart(distinct(notes), events, bars, names, min(notes).start, tempos[min(tempos)] if tempos else None)


def _paired(keys: list[tuple[float, mido.Message]], track: int) -> Iterator[WrittenNote]:
    held: dict[tuple[int, int], deque[tuple[float, int]]] = defaultdict(deque)
    for quarter, message in keys:
        strokes = held[message.channel, message.note]
        if message.type == "note_on" and message.velocity:
            strokes.append((quarter, message.velocity))
        elif strokes:
            start, velocity = strokes.popleft()
            yield WrittenNote(start, quarter, track, message.channel, message.note, velocity, message.velocity)
    for (channel, pitch), strokes in held.items():
        yield from (WrittenNote(at, at + _UNRELEASED_QUARTERS, track, channel, pitch, hit) for at, hit in strokes)


def _bars(times: dict[float, tuple[int, int]], end: float) -> list[WrittenBar]:
    changes, bars, start, time = deque(sorted(times.items())), list[WrittenBar](), 0.0, (4, 4)
    while start < end - SAME_QUARTER and len(bars) <= _MOST_BARS:
        while changes and changes[0][0] <= start + SAME_QUARTER:
            time = changes.popleft()[1]
        bars.append(WrittenBar(start, min(start + 4 * time[0] / time[1], changes[0][0] if changes else 1e9), time))
        start = bars[-1].end
    return bars
