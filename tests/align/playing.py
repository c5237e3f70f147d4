"""Made-up pieces, and takes of them in which the note behind every key is known."""

import math
import random

import mido

from leggio.performance.performance import KeyPress, Performance
from leggio.score.unrolled import Unrolled

SCALE = [f"{step}{octave}" for octave in range(2, 7) for step in "CDEFGAB"]


def random_bars(count, seed, low=14, high=28, notes=8):
    """Bars of equal notes in no pattern, as text."""
    chance = random.Random(seed)
    return [" ".join(f"{name}:4/{notes}" for name in chance.sample(SCALE[low:high], notes)) for _ in range(count)]


def piano_staves(count, seed=0):
    return " | ".join(random_bars(count, seed)), " | ".join(random_bars(count, seed + 1000, 0, 12, notes=2))


class Take:
    """Built up passage by passage. `truth` has each key that is a written note, with that note."""

    def __init__(self, score, seed=0):
        self.score, self.end_s = score, 1.0
        self._played, self._chance = [], random.Random(seed)

    def play(self, bars=None, *, parts=(0,), keep=lambda _: True, change=None, pause_s=0, quarter_s=0.5, loose_s=0.01):
        """With rubato. `change` may turn a written note's key into another."""
        unrolled, start_s = Unrolled(self.score, bars), self.end_s + pause_s

        def time_s(quarter):
            return start_s + quarter_s * (quarter + 0.6 * math.sin(quarter / 3))

        for channel, part in enumerate(parts):
            for note in filter(keep, unrolled.notes(part)):
                at_s = time_s(note.played_quarter) + self._chance.uniform(-loose_s, loose_s) - 0.07 * note.note.is_grace
                key = KeyPress(note.note.pitch, 64, at_s, max(time_s(note.played_end), at_s + 0.05), channel)
                key = change(note, key) if change else key
                self._played.append((key, note if key.pitch == note.note.pitch else None))
        self.end_s = time_s(unrolled.quarters)
        return self

    def add(self, pitch, start_s, channel=0):
        self._played.append((KeyPress(pitch, 64, start_s, start_s + 0.05, channel), None))
        self.end_s = max(self.end_s, start_s + 0.05)
        return self

    def time_of(self, played_quarter):
        return min(key.start_s for key, note in self._played if note and note.played_quarter == played_quarter)

    @property
    def performance(self):
        return Performance(tuple(key for key, _ in self._in_order()))

    @property
    def truth(self):
        return {index: (note.part, note.note) for index, (_, note) in enumerate(self._in_order()) if note}

    def save(self, path):
        timed = []
        for key in self.performance.notes:
            timed.append((key.start_s, mido.Message("note_on", note=key.pitch, velocity=64, channel=key.channel)))
            timed.append((key.end_s, mido.Message("note_off", note=key.pitch, channel=key.channel)))
        return save_midi(path, timed)

    def _in_order(self):
        return sorted(self._played, key=lambda pair: pair[0].start_s)


def save_midi(path, *tracks):
    """Each track is messages with their times in seconds."""
    song = mido.MidiFile(ticks_per_beat=500)
    for timed in tracks:
        track, reached = song.add_track(), 0
        for time_s, message in sorted(timed, key=lambda pair: pair[0]):
            track.append(message.copy(time=round(time_s * 1000) - reached))
            reached = round(time_s * 1000)
    song.save(path)
    return path


def matched(alignment):
    return {key: (note.part, note.note) for attempt in alignment.attempts for note, key in attempt.matches}


def bars_of(alignment):
    return [[bar.bar for bar in attempt.unrolled.bars] for attempt in alignment.attempts]
