"""Real players' comping from GuitarSet (Xi, Bittner, Pauwels, Ye and Bello 2018), cut up and put together anew.

Its takes have only three progressions, which a network would learn by heart if they were left whole.
"""

import json
from dataclasses import dataclass, replace

import numpy as np

from leggio.audio.chord_network import QUALITIES

from .billboard import Harmony, read_harmony
from .progressions import next_root

_TONES = np.array([[interval in tones for interval in range(12)] for tones in QUALITIES.values()], float)
_EARLY_S = 0.08  # a stroke this far ahead of its bar is on time


@dataclass
class Take:
    name: str
    tempo_bpm: float
    harmonies: list[Harmony]  # as written
    notes: list[list[float]]  # start and length in seconds, pitch and string

    @property
    def player(self):
        return self.name[:2]


def read_takes(training_folder):
    rows = [json.loads(line) for line in (training_folder / "guitarset.jsonl").read_text().splitlines()]
    return [
        Take(
            row["take"],
            row["tempo"],
            [read_harmony(name, start_s, start_s + length_s) for start_s, length_s, name in row["written_chords"]],
            row["notes"],
        )
        for row in rows
    ]


def play_whole(track, take, start_s):
    for at_s, length_s, pitch, string in take.notes:
        track.pluck(string, round(pitch), start_s + at_s, start_s + at_s + length_s, 1.0)


def play_rearranged(rng, track, take, length_s):
    """Return the harmonies: each with the written root, and the quality nearest to what was played."""
    stretch, played, now_s = rng.lognormal(0, 0.15), [], 0.0
    index, semitones = int(rng.integers(len(take.harmonies))), int(rng.integers(-3, 5))
    while now_s < length_s - 0.5:
        written = take.harmonies[index % len(take.harmonies)]
        bar_s = 240 / take.tempo_bpm
        kept_s = min(written.end_s - written.start_s, bar_s * rng.choice([0.5, 1, 2, 4], p=[0.12, 0.38, 0.3, 0.2]))
        from_s = written.start_s if rng.random() < 0.7 else written.end_s - kept_s
        notes = [note for note in take.notes if from_s - _EARLY_S <= note[0] < from_s + kept_s - _EARLY_S]
        for at_s, note_s, pitch, string in notes:
            start_s = now_s + (at_s - from_s) * stretch
            end_s = min(start_s + note_s * stretch * rng.lognormal(0, 0.15), now_s + kept_s * stretch + 0.4)
            track.pluck(string, round(pitch) + semitones, start_s, end_s, 1.0)
        end_s = min(now_s + kept_s * stretch, length_s)
        root = (written.root + semitones) % 12
        played.append(Harmony(now_s, end_s, root, _nearest_quality(written, notes)))
        now_s, index = end_s, index + 1
        if rng.random() < 0.6:
            index = int(rng.integers(len(take.harmonies)))
            semitones = (next_root(rng, root) - take.harmonies[index].root + 4) % 12 - 4
    return [*played[:-1], replace(played[-1], end_s=length_s)]


def _nearest_quality(written, notes):
    weights = np.zeros(12)
    for _, length_s, pitch, _ in notes:
        weights[(round(pitch) - written.root) % 12] += np.sqrt(length_s)
    profile = np.sqrt(weights / max(weights.max(), 1e-9)) + 0.35 * _TONES[list(QUALITIES).index(written.quality)]
    return list(QUALITIES)[int((_TONES @ profile / np.sqrt(_TONES.sum(axis=1))).argmax())]
