"""A take's notes gathered into chords, with how much each stands out."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from leggio.base.arrays import Floats, Ints
from leggio.base.midi_numbers import DRUM_CHANNEL
from leggio.performance.performance import KeyPress

_CHORD_GAP_S, _WIDEST_CHORD_S = 0.035, 0.07
_ROLLED_GAP_S, _WIDEST_ROLL_S, _HELD_S = 0.055, 0.18, 0.04
_CONTOUR_SEMITONES = 7.0  # a lone note that is less far below its neighbours is melody, and no bass
_NEIGHBOURS = 8  # on each side, against which an onset is judged
KICKS = (35, 36)


@dataclass(frozen=True, slots=True, eq=False)
class Onsets:
    times_s: Floats
    of_note: Ints  # each note's onset
    stress: Floats  # about 0 for a usual onset, and 1 for one that is clearly louder, fuller, lower or longer
    weight: Floats  # the same without loudness or a melody's contour, which mark other beats as often as a downbeat
    sounds: Floats  # by onset and pitch class or drum, how loudly it is struck

    @classmethod
    def of(cls, notes: Sequence[KeyPress]) -> "Onsets":
        pitches, velocities, starts_s, ends_s, channels = np.array(notes, dtype=float).reshape(-1, 5).T
        firsts = _chord_starts(notes)
        sizes = np.diff(firsts, append=len(notes))
        of_note = np.repeat(np.arange(len(firsts)), sizes)
        is_drum = channels == DRUM_CHANNEL
        depths = np.where(is_drum, np.where(np.isin(pitches, KICKS), -48.0, -60.0), -pitches)
        lengths = np.where(is_drum, 0.0, np.log2(np.maximum(ends_s - starts_s, 0.05)))
        body = _standing_out(np.log2(sizes), 0.7) + _standing_out(np.maximum.reduceat(lengths, firsts), 0.7)
        depth = _standing_out(np.maximum.reduceat(depths, firsts), 7.0)
        stress = (body + depth + _standing_out(np.maximum.reduceat(velocities, firsts), 10.0)) / 2
        is_contour = (sizes == 1) & ~is_drum[firsts] & (np.abs(depth) < np.tanh(_CONTOUR_SEMITONES / 7.0))
        weight = np.where(
            is_drum[firsts], depth, (body + np.where(is_contour, 0.0, depth)) / 2
        )  # a backbeat is as full
        sounds = np.zeros((len(firsts), 12))
        np.maximum.at(sounds, (of_note, pitches.astype(int) % 12), velocities / 127)
        return cls(np.add.reduceat(starts_s, firsts) / sizes, of_note, stress, weight, sounds)

    def __len__(self) -> int:
        return len(self.times_s)

    def excerpt(self, kept: slice) -> "Onsets":
        times_s = self.times_s[kept]
        return Onsets(times_s, np.arange(len(times_s)), self.stress[kept], self.weight[kept], self.sounds[kept])


def _chord_starts(notes: Sequence[KeyPress]) -> Ints:
    firsts = [0]
    for index, (last, note) in enumerate(pairwise(notes), 1):
        first = notes[firsts[-1]]
        # A rolled chord rises by leaps and is held, which a run is not.
        is_rolled = (
            note.channel != DRUM_CHANNEL and note.pitch > last.pitch + 2 and first.end_s > note.start_s + _HELD_S
        )
        gap_s, widest_s = (_ROLLED_GAP_S, _WIDEST_ROLL_S) if is_rolled else (_CHORD_GAP_S, _WIDEST_CHORD_S)
        if note.start_s - last.start_s > gap_s or note.start_s - first.start_s > widest_s:
            firsts.append(index)
    return np.array(firsts)


def local_mean(values: Floats, reach: int) -> Floats:
    window = np.ones(2 * reach + 1)
    sums, counts = (np.convolve(each, window)[reach:-reach] for each in (values, np.ones(len(values))))
    means: Floats = sums / counts
    return means


def _standing_out(values: Floats, clear_difference: float) -> Floats:
    return np.tanh((values - local_mean(values, _NEIGHBOURS)) / clear_difference)
