"""The part that is to be grooved, from MIDI."""

import math
from collections import deque
from pathlib import Path

from leggio.base.errors import BadFileError
from leggio.formats.midi.contents import contents_of
from leggio.formats.midi.reader import is_channel_message, parse_midi
from leggio.groove.part import Event, WrittenBar, WrittenPart, distinct
from leggio.score.metre import Metre
from leggio.score.unrolled import SAME_QUARTER

_REPLACED = ("end_of_track", "smpte_offset")
_MOST_BARS = 10_000


def read_midi_part(path: Path) -> WrittenPart:
    song = parse_midi(path)
    notes, tempos, metres, others = contents_of(song)
    if not notes:
        raise BadFileError(path, "it has no notes", "Choose the file with the written part")
    bars = _bars(metres, max(max(note.end, note.start + 1e-3) for note in notes))
    if len(bars) > _MOST_BARS:
        raise BadFileError(path, f"it has over {_MOST_BARS} bars", "Export one movement at a time")
    events = [
        Event(quarter, track, bytes(message.bytes()))
        for quarter, track, message in others
        if message.type not in _REPLACED and (message.is_meta or message.type == "sysex" or is_channel_message(message))
    ]
    events.sort(key=lambda event: event.quarter)
    names = [track.name.strip() for track in song.tracks]
    return WrittenPart(distinct(notes), events, bars, names, min(notes).start, tempos[min(tempos)] if tempos else None)


def _bars(times: dict[float, tuple[int, int]], end: float) -> list[WrittenBar]:
    changes, bars, start, time = deque(sorted(times.items())), list[WrittenBar](), 0.0, (4, 4)
    while start < end - SAME_QUARTER and len(bars) <= _MOST_BARS:
        while changes and changes[0][0] <= start + SAME_QUARTER:
            time = changes.popleft()[1]
        next_change = changes[0][0] if changes else math.inf
        bars.append(WrittenBar(start, min(start + Metre.of(time).bar_quarters, next_change), time))
        start = bars[-1].end
    return bars
