"""A player on keys or on a wind instrument, with the accompanist."""

import mido
import numpy as np

from leggio.accompany.manner import Manner
from leggio.accompany.partner import prepare
from leggio.accompany.rehearsal import RecordedKey, Rehearsal
from leggio.follow.sequence import make_sequence
from leggio.score.parts import choose_part
from tests.support.echoing_room import in_blocks
from tests.support.heard import Heard
from tests.support.wind import RATE_HZ, blow, perform


class Duo:
    def __init__(self, score, *, part=None, staff=None, loop=None, latency_s=0.0, **manner):
        self.score, self.manner, self.latency_s = score, Manner(**manner), latency_s
        self.solo, self.music = prepare(make_sequence(score, part=choose_part(score, part), loop=loop), staff)

    def notes(self, bars=None, quarter_s=0.5, start_s=1.0):
        return perform(self.score, bars or range(1, len(self.score.bars) + 1), quarter_s, start_s)

    def rehearsal(self):
        return Rehearsal(self.solo, self.music, self.manner, latency_s=self.latency_s)

    def play(self, sounds):
        self.last = self.rehearsal()
        self.last.hear_all(sounds)
        return heard_of(self.last)

    def strike(self, notes, velocity=76):
        return self.play(keys_of(notes, velocity))

    def blow(self, notes, **options):
        return self.play(blocks_of(notes, **options))


def heard_of(rehearsal):
    """`Heard` insists that no note hangs."""
    rehearsal.finish()
    return Heard((at_s, mido.Message.from_bytes(message)) for at_s, message in rehearsal.messages)


def keys_of(notes, velocity=76):
    keys = [RecordedKey(at_s, note.pitch, velocity) for at_s, _, note in notes]
    return sorted(keys + [RecordedKey(at_s + 0.95 * length_s, note.pitch, 0) for at_s, length_s, note in notes])


def blocks_of(notes, **options):
    return in_blocks(blow([(at_s, length_s - 0.04, note) for at_s, length_s, note in notes], **options), RATE_HZ)


def warped(notes, warp):
    return [(warp(at_s), warp(at_s + length_s) - warp(at_s), note) for at_s, length_s, note in notes]


def delayed(notes, from_s, by_s):
    """The note before that time is held on."""
    return warped(notes, lambda at_s: at_s + by_s if at_s >= from_s - 1e-6 else at_s)


def starts_s(heard):
    """By pitch."""
    return {note.pitch: note.start_s for note in heard.notes}


def errors_s(heard, expected_s, first_pitch=36):
    """Of the piano's rising notes, against when each is expected. NaN for one that was not played."""
    found_s = starts_s(heard)
    return np.array([found_s.get(first_pitch + count, np.nan) - at_s for count, at_s in enumerate(expected_s)])
