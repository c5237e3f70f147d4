"""Invents the notes of any kind of music. They are random enough that a network cannot guess what it does not hear."""

from itertools import pairwise

import numpy as np

from leggio.audio.chord_network import QUALITIES

from .sounding import Played, with_pedal, with_slurs

_SCALES = ((0, 2, 4, 5, 7, 9, 11), (0, 2, 4, 5, 7, 9, 11), (0, 2, 3, 5, 7, 8, 11), tuple(range(12)))
_CHORDS = [QUALITIES[name] for name in ("maj", "maj", "maj", "m", "m", "7", "7", "m7", "dim7", "maj7", "sus4")]


class Improviser:
    """Parts from the same one share a beat, a key and a progression."""

    def __init__(self, rng, start_s, end_s):
        self._rng, self._start_s, self._end_s = rng, start_s, end_s
        self._pulse_s = np.exp(rng.uniform(np.log(0.075), np.log(0.55)))
        self._pulses_s = start_s + np.cumsum(self._pulse_s * rng.lognormal(0, 0.07, 400)) - self._pulse_s / 2
        self._scale = (rng.integers(12) + np.array(_SCALES[rng.integers(len(_SCALES))])) % 12
        self._pulses_per_chord = max(round(rng.uniform(0.5, 2) / self._pulse_s), 2)
        self._chords = [
            (rng.choice(self._scale) + np.array(_CHORDS[rng.integers(len(_CHORDS))])) % 12 for _ in range(200)
        ]
        self._spread_s = rng.choice([0.004, 0.01, 0.02])

    def line(self, lowest, highest, doubling=0.0):
        """A tune of steps, leaps, repeated notes and trills. `doubling` is the share with a second note below."""
        rng, pitch, notes = self._rng, int(self._rng.integers(lowest, highest + 1)), []
        leaping, repeating, direction = rng.choice([0.1, 0.3, 0.8]), rng.choice([0.05, 0.15, 0.4]), 1
        intervals = rng.choice([3, 4, 7, 8, 9, 12, 12, 16], rng.choice([1, 6]))
        for pulse, start_s, end_s, force in self._rhythm():
            direction *= rng.choice([1, 1, -1])
            if rng.random() > repeating:
                leaps = rng.random() < leaping
                tones = self._tones(self._chord(pulse) if leaps else self._scale, lowest, highest)
                index = int(np.abs(tones - pitch).argmin()) + direction * (rng.choice([1, 1, 2, 3, 4]) if leaps else 1)
                direction *= 1 if 0 <= index < len(tones) else -1
                pitch = int(tones[np.clip(index, 0, len(tones) - 1)])
            if end_s - start_s > 0.3 and rng.random() < 0.06:
                beats_s, step = np.arange(start_s, end_s, rng.uniform(0.065, 0.11)), rng.integers(1, 3)
                notes += [Played(pitch + n % 2 * step, *times_s, force) for n, times_s in enumerate(pairwise(beats_s))]
                continue
            notes.append(Played(pitch, start_s, end_s, force))
            for interval in set(rng.choice(intervals, rng.choice([1, 1, 1, 2]))):
                if rng.random() < doubling and pitch - interval >= lowest - 12:
                    notes.append(Played(pitch - interval, start_s + rng.normal(0, self._spread_s), end_s, force - 0.1))
        return notes

    def chords(self, lowest, highest):
        rng, notes, most, is_stride = self._rng, [], self._rng.integers(2, 6), self._rng.random() < 0.3
        rolled_s = rng.choice([0, 0, 0, 0.01, 0.04])
        for count, (pulse, start_s, end_s, force) in enumerate(self._rhythm(slowest=True)):
            tones = self._tones(self._chord(pulse), lowest, highest)
            if not count or rng.random() < 0.6:
                picks = rng.random(len(tones) + 20)
            pitches = np.sort(tones[picks[: len(tones)].argsort()[: rng.integers(max(most - 1, 2), most + 1)]])
            if is_stride and count % 2:
                pitches = [tones[0] - 12, tones[0]][rng.integers(2) :]
            for order, pitch in enumerate(pitches):
                at_s = start_s + order * rolled_s + rng.normal(0, self._spread_s)
                notes.append(Played(int(pitch), at_s, end_s, force + rng.normal(-0.1, 0.08)))
        return notes

    def arpeggios(self, lowest, highest):
        rng, notes = self._rng, []
        pattern, rings = rng.integers(0, 7, rng.choice([2, 3, 4, 4, 6, 8])), rng.choice([1, 1, 2, 3])
        for pulse in range(int(self._pulses_s.searchsorted(self._end_s - 0.1))):
            tones = self._tones(self._chord(pulse), lowest, highest)
            start_s, pitch = self._pulses_s[pulse], int(tones[pattern[pulse % len(pattern)] % len(tones)])
            at_s = start_s + rng.normal(0, self._spread_s)
            notes.append(Played(pitch, at_s, start_s + rings * self._pulse_s, rng.normal(0.38, 0.08)))
        return notes

    def keyboard(self, lowest, highest, *, has_pedal):
        rng, notes = self._rng, []
        middle = int(np.clip(rng.normal(60, 9), lowest + 16, highest - 14))
        hands = [
            (middle, min(middle + rng.choice([16, 24, 45]), highest)),
            (max(middle - rng.choice([16, 24, 32]), lowest), middle),
        ]
        for low, high in [hands[rng.integers(2)]] if rng.random() < 0.15 else hands:
            kind = rng.random() + (0.25 if high == middle else 0)
            if kind < 0.65:
                notes += self.line(low, high, rng.choice([0, 0, 0.2, 0.9]))
            else:
                notes += self.chords(low, high) if rng.random() < 0.5 else self.arpeggios(low, high)
        if rng.random() < 0.25:
            notes += self.line(middle - 8, middle + 8)
        if has_pedal and rng.random() < 0.55:
            with_pedal(rng, notes, self._pulses_s[:: self._pulses_per_chord * rng.choice([1, 1, 2])])
        return notes

    def guitar(self, lowest, highest):
        rng, kind = self._rng, self._rng.random()
        if kind < 0.3:
            return self.slurred_line(lowest, highest, rng.choice([0, 0.3]), slurring=0.15)
        if kind < 0.5:
            return self.strums(lowest)
        below = self.chords(lowest, lowest + 30) if kind < 0.75 else self.arpeggios(lowest, lowest + 30)
        return below + (self.line(lowest + 16, highest) if rng.random() < 0.5 else [])

    def strums(self, lowest):
        rng, notes, gap_s = self._rng, [], self._rng.uniform(0.001, 0.014)
        string_count, lowest = rng.integers(2, 7), lowest + rng.integers(8)
        for pulse, start_s, end_s, force in self._rhythm():
            tones = self._tones(self._chord(pulse), lowest, lowest + 36)
            pitches = np.delete(tones, 1)[:string_count][:: -1 if pulse % 2 else 1][: rng.choice([3, 6, 6])]
            for order, pitch in enumerate(pitches):
                notes.append(Played(int(pitch), start_s + order * gap_s, end_s, force + rng.normal(0, 0.12)))
        return notes

    def slurred_line(self, lowest, highest, doubling, slurring):
        notes = self.line(lowest, highest, doubling)
        with_slurs(self._rng, notes, slurring)
        return notes

    def _rhythm(self, *, slowest=False):
        """Each note's pulse, start, end and force."""
        rng, pulse, force = self._rng, 0, self._rng.uniform(0.4, 0.7)
        lengths = ([1, 1, 1, 1, 1, 2], [1, 1, 2, 2, 3, 4], [2, 2, 2, 4, 4, 1, 8])[rng.integers(2 if slowest else 0, 3)]
        touch = rng.choice([0.45, 0.8, 0.95, 1.0, 1.0])
        while self._pulses_s[pulse] < self._end_s - 0.1:
            after = pulse + rng.choice(lengths) * (3 if rng.random() < 0.03 else 1)
            start_s, force = (
                self._pulses_s[pulse] + rng.normal(0, self._spread_s),
                force + rng.normal(0, 0.04) + (0.55 - force) * 0.05,
            )
            length_s = (self._pulses_s[after] - start_s) * (touch if rng.random() < 0.8 else rng.uniform(0.4, 1))
            if rng.random() > 0.06:
                yield pulse, start_s, min(start_s + max(length_s, 0.05), self._end_s), force + rng.normal(0, 0.07)
            pulse = after

    def _chord(self, pulse):
        return self._chords[pulse // self._pulses_per_chord]

    @staticmethod
    def _tones(pitch_classes, lowest, highest):
        pitches = np.arange(lowest, max(highest, lowest + 12) + 1)
        return pitches[np.isin(pitches % 12, pitch_classes)]
