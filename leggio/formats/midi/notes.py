"""Pairs note-ons with note-offs."""

from collections import Counter, defaultdict, deque
from collections.abc import Sequence

import mido

from leggio.base.midi_numbers import SILENCING_CONTROLS
from leggio.performance.timed_note import TimedNote

NOTE_TYPES = ("note_on", "note_off")


def is_stroke(message: mido.Message) -> bool:
    return bool(message.type == "note_on" and message.velocity)


def paired_notes(timed: Sequence[tuple[float, mido.Message]], shortest: float, part: int = 0) -> list[TimedNote]:
    """A note for each stroke, from messages in order of time. The times may be in any unit.

    Where a key is struck twice before it is released, the first release ends the first stroke. A stroke that is
    never released ends when its key is next struck, or else with the last message, but no sooner than `shortest`.
    """
    notes: list[TimedNote] = []
    held: dict[tuple[int, int], deque[int]] = defaultdict(deque)
    spare_releases = Counter[tuple[int, int]]()  # those still to come, less the strokes still to come
    for _, message in timed:
        if message.type in NOTE_TYPES:
            spare_releases[message.channel, message.note] += -1 if is_stroke(message) else 1

    for time, message in timed:
        if message.type == "control_change" and message.control in SILENCING_CONTROLS:
            for key in [key for key in held if key[0] == message.channel]:
                _release_all(notes, held.pop(key), time)
        if message.type not in NOTE_TYPES:
            continue
        key = (message.channel, message.note)
        if is_stroke(message):
            if spare_releases[key] < len(held[key]):  # a release was lost: pairing in turn would shift all the rest
                _release_all(notes, held[key], time)
            held[key].append(len(notes))
            notes.append(TimedNote(time, time, message.channel, message.note, message.velocity, part))
        elif held[key]:
            index = held[key].popleft()
            notes[index] = notes[index]._replace(end=time, release_velocity=message.velocity)
        spare_releases[key] += 1 if is_stroke(message) else -1
    for strokes in filter(None, held.values()):
        _release_all(notes, strokes, max(timed[-1][0], notes[strokes[-1]].start + shortest))
    return notes


def _release_all(notes: list[TimedNote], strokes: deque[int], last_end: float) -> None:
    while strokes:
        index = strokes.popleft()
        notes[index] = notes[index]._replace(end=notes[strokes[0]].start if strokes else last_end)
