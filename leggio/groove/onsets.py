"""A take's notes gathered into chords, with how much each stands out."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from leggio.arrays import Floats, Ints
from leggio.expression.source import DRUM_CHANNEL
from leggio.performance.performance import KeyPress

_CHORD_GAP_S, _WIDEST_CHORD_S = 0.035, 0.07
_NEIGHBOURS = 8  # on each side, against which an onset is judged
KICKS = (35, 36)


@dataclass(frozen=True, slots=True, eq=False)
class Onsets:
    times_s: Floats
    of_note: Ints  # each note's onset
    stress: Floats  # about 0 for a usual onset, and 1 for one that is clearly louder, fuller, lower or longer
    weight: Floats  # the same without loudness, which marks a backbeat as often as a downbeat
    sounds: Floats  # by onset and pitch class or drum, how loudly it is struck

    @classmethod
    def of(cls, notes: Sequence[KeyPress]) -> "Onsets":
        pitches, velocities, starts_s, ends_s, channels = np.array(notes, dtype=float).reshape(-1, 5).T
        firsts = _chord_starts(starts_s.tolist())
        sizes = np.diff(firsts, append=len(notes))
        of_note = np.repeat(np.arange(len(firsts)), sizes)
        is_drum = channels == DRUM_CHANNEL
        depths = np.where(is_drum, np.isin(pitches, KICKS) * 12.0 - 60, -pitches)
        lengths = np.where(is_drum, 0.0, np.log2(np.maximum(ends_s - starts_s, 0.05)))
        weight = (
            _standing_out(np.log2(sizes), 0.7)
            + _standing_out(np.maximum.reduceat(depths, firsts), 7.0)
            + _standing_out(np.maximum.reduceat(lengths, firsts), 0.7)
        ) / 2
        stress = weight + _standing_out(np.maximum.reduceat(velocities, firsts), 10.0) / 2
        sounds = np.zeros((len(firsts), 12))
        np.maximum.at(sounds, (of_note, pitches.astype(int) % 12), velocities / 127)
        return cls(np.add.reduceat(starts_s, firsts) / sizes, of_note, stress, weight, sounds)

    def __len__(self) -> int:
        return len(self.times_s)

    def excerpt(self, kept: slice) -> "Onsets":
        times_s = self.times_s[kept]
        return Onsets(times_s, np.arange(len(times_s)), self.stress[kept], self.weight[kept], self.sounds[kept])


def _chord_starts(starts_s: list[float]) -> Ints:
    firsts = [0]
    for index in range(1, len(starts_s)):
        at_s = starts_s[index]
        if at_s - starts_s[index - 1] > _CHORD_GAP_S or at_s - starts_s[firsts[-1]] > _WIDEST_CHORD_S:
            firsts.append(index)
    return np.array(firsts)


def local_mean(values: Floats, reach: int) -> Floats:
    window = np.ones(2 * reach + 1)
    sums, counts = (np.convolve(each, window)[reach:-reach] for each in (values, np.ones(len(values))))
    means: Floats = sums / counts
    return means


def _standing_out(values: Floats, clear_difference: float) -> Floats:
    return np.tanh((values - local_mean(values, _NEIGHBOURS)) / clear_difference)
