"""A performance: the keys that were pressed, and everything else that the instrument sent."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import mido

from leggio.base.errors import BadFileError
from leggio.base.files import check_length
from leggio.base.midi_numbers import (
    DRUM_CHANNEL,
    SILENCING_CONTROLS,
)
from leggio.formats.midi.reader import parse_midi, timed_messages

_SHORTEST_UNRELEASED_S = 0.5
_NOTE_TYPES = ("note_on", "note_off")


class KeyPress(NamedTuple):
    pitch: int
    velocity: int
    start_s: float
    end_s: float  # when the key comes up, whatever the pedal does
    channel: int = 0


class Control(NamedTuple):
    """Any channel message but a note: a pedal, breath, a program, a bend."""

    time_s: float
    message: bytes


@dataclass(frozen=True, slots=True)
class Performance:
    notes: tuple[KeyPress, ...]  # in order of onset
    controls: tuple[Control, ...] = ()  # in order of time

    def __repr__(self) -> str:
        return f"<Performance of {len(self.notes)} keys>"

    def transposed(self, semitones: int) -> "Performance":
        notes = (press._replace(pitch=min(max(press.pitch + semitones, 0), 127)) for press in self.notes)
        return Performance(tuple(notes), self.controls)


def part_channel(index: int) -> int:
    """The channel for the part that is so many from the first. That of the drums is passed over."""
    return index % 15 + (index % 15 >= DRUM_CHANNEL)


def read_performance(path: Path) -> Performance:
    """Read a MIDI file. Raises `BadFileError` if it cannot be read or has no notes."""
    return performance_in(path, parse_midi(path))


def performance_in(path: Path, song: mido.MidiFile) -> Performance:
    performance = performance_of(timed_messages(song))
    if not performance.notes:
        raise BadFileError(path, "it has no notes", "Check that the keyboard is connected, and record it again")
    check_length(path, max(press.end_s for press in performance.notes))
    return performance


def performance_of(messages: Iterable[tuple[float, mido.Message]]) -> Performance:
    """Pair note-ons with note-offs, in messages that are in order of time.

    Where a key is struck twice before it is released, the first release ends the first stroke. A stroke
    that is never released ends when its key is next struck, or else with the performance.
    """
    timed = list(messages)
    notes: list[KeyPress] = []
    controls: list[Control] = []
    held: dict[tuple[int, int], deque[int]] = defaultdict(deque)
    spare_releases = Counter[tuple[int, int]]()  # those still to come, less the strokes still to come
    for _, message in timed:
        if message.type in _NOTE_TYPES:
            spare_releases[message.channel, message.note] += -1 if _is_stroke(message) else 1

    for time_s, message in timed:
        if message.type not in _NOTE_TYPES:
            controls.append(Control(time_s, bytes(message.bytes())))
            if message.type == "control_change" and message.control in SILENCING_CONTROLS:
                for key in [key for key in held if key[0] == message.channel]:
                    _release_all(notes, held.pop(key), time_s)
            continue
        key = (message.channel, message.note)
        if _is_stroke(message):
            if spare_releases[key] < len(held[key]):  # a release was lost: pairing in turn would shift all the rest
                _release_all(notes, held[key], time_s)
            held[key].append(len(notes))
            notes.append(KeyPress(message.note, message.velocity, time_s, time_s, message.channel))
        elif held[key]:
            index = held[key].popleft()
            notes[index] = notes[index]._replace(end_s=time_s)
        spare_releases[key] += 1 if _is_stroke(message) else -1
    for strokes in filter(None, held.values()):
        _release_all(notes, strokes, max(timed[-1][0], notes[strokes[-1]].start_s + _SHORTEST_UNRELEASED_S))
    return Performance(tuple(notes), tuple(controls))


def _release_all(notes: list[KeyPress], strokes: deque[int], last_end_s: float) -> None:
    while strokes:
        index = strokes.popleft()
        notes[index] = notes[index]._replace(end_s=notes[strokes[0]].start_s if strokes else last_end_s)


def _is_stroke(message: mido.Message) -> bool:
    return bool(message.type == "note_on" and message.velocity)
