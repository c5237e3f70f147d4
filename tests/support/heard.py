"""Reads back what was played, and has a tune to play."""

from typing import NamedTuple

import mido
import numpy as np

from tests.support.notation import musicxml, part

# Dvořák's Largo: the four bars of the paper's worked example, after a bar of rest and before two more notes.
LARGO = (
    "r:4 | F4:3/4 Ab4:1/4 Ab4:1 F4:1/2 Eb4 Db4:1 | Eb4:3/4 F4:1/4 Ab4:3/4 F4:1/4 Eb4:2"
    " | F4:3/4 Ab4:1/4 Ab4:1 Db5:3/4 Eb5:1/4 F5:1 | Eb5:3/4 Db5:1/4 Eb5:1/2 Bb4 Db5:2 | C5:2 C4"
)
LARGO_BASS = "Db3:4 | Db3 | Ab2 | Db3 | Gb2:2 Db3 | Ab2:4"
APEX_PITCH = 77


def largo(tempo=52, *, accompanied=False, name="Oboe", **options):
    parts = [part(LARGO, name=name), *[part(LARGO_BASS, name="Cello")] * accompanied]
    return musicxml(*parts, tempo=tempo, **options)


class Struck(NamedTuple):
    start_s: float
    end_s: float
    channel: int
    pitch: int
    velocity: int


class Heard:
    """It insists that no key is struck while it is down, and that none is left down."""

    def __init__(self, timed):
        self.timed, self.notes, held = list(timed), [], {}
        for time_s, message in self.timed:
            if message.type == "note_on" and message.velocity:
                assert (message.channel, message.note) not in held, f"{message} is doubled"
                held[message.channel, message.note] = time_s, message.velocity
            elif message.type in ("note_on", "note_off"):
                start_s, velocity = held.pop((message.channel, message.note))
                self.notes.append(Struck(start_s, time_s, message.channel, message.note, velocity))
        assert not held, f"{held} is stuck"
        self.notes.sort()

    @classmethod
    def in_file(cls, path):
        messages = list(mido.MidiFile(path))
        return cls(zip(np.cumsum([message.time for message in messages]).tolist(), messages, strict=True))

    def onsets_s(self, channel=0):
        return np.array([note.start_s for note in self.notes if note.channel == channel])

    def pitches(self, channel=0):
        return [note.pitch for note in self.notes if note.channel == channel]

    def note(self, pitch):
        return next(note for note in self.notes if note.pitch == pitch)

    def curve(self, control=2, channel=0):
        return [(at_s, m.value) for at_s, m in self.timed if m.is_cc(control) and m.channel == channel]

    def value_at(self, time_s, control=2, channel=0):
        return [value for at_s, value in self.curve(control, channel) if at_s <= time_s + 1e-3][-1]
