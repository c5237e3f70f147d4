"""Rows of chords to play: from real songs, around the circle of fifths, or at random."""

from dataclasses import replace

import numpy as np

from leggio.audio.chord_network import QUALITIES

from .billboard import Harmony

_QUALITY_SHARES = np.array([22, 7, 11, 3, 3, 16, 10, 2, 1.5, 4, 1.5, 1.5, 3, 2, 1.5, 3])
_SEVENTHS_IN_A_KEY = {0: "maj7", 2: "m7", 4: "m7", 5: "maj7", 7: "7", 9: "m7", 11: "m7b5"}
_TRIAD_OF = {"maj7": "maj", "7": "maj", "m7": "m"}


def next_root(rng, root):
    return int(root + rng.choice([5, 5, 5, 7, 7, 2, 10, 9, 3, 4, 8, 1, 11, 6, 0])) % 12


def progression(rng, songs, length_s):
    """Return the length of a beat, a tonic for a singer, and harmonies that fill the time."""
    kind = rng.random()
    if kind < 0.45:
        beat_s, tonic, harmonies = _from_a_song(rng, songs[rng.integers(len(songs))])
    else:
        beat_s, tonic = 60 / rng.uniform(60, 200), int(rng.integers(12))
        chords = _in_a_key(rng, tonic) if kind < 0.7 else _at_random(rng, tonic)
        harmonies = [Harmony(0, beat_s * rng.choice([1, 2, 2, 3, 4, 4, 4, 4, 8, 8]), *next(chords)) for _ in range(40)]
    row, now_s = [], 0.0
    while now_s < length_s - 0.5:
        harmony = harmonies[len(row) % len(harmonies)]
        row.append(replace(harmony, start_s=now_s, end_s=now_s + min(harmony.end_s - harmony.start_s, 8 * beat_s)))
        now_s = row[-1].end_s
    row[-1].end_s = length_s
    return beat_s, tonic, row


def _from_a_song(rng, song):
    first, semitones = rng.integers(len(song.lines)), int(rng.integers(12))
    lines = [*song.lines[first:], *song.lines[:first]]
    harmonies = [
        replace(harmony, root=(harmony.root + semitones) % 12)
        for line in lines
        for harmony in line.harmonies
        if harmony.root is not None and harmony.end_s - harmony.start_s > 0.3
    ]
    beat_s = float(np.clip(lines[0].bar_s / song.beats, 0.28, 1.1))
    return beat_s, (song.tonic + semitones) % 12, harmonies or [Harmony(0, 4, 0)]


def _in_a_key(rng, tonic):
    degrees, degree = list(_SEVENTHS_IN_A_KEY), int(rng.integers(7))
    triad_share, dominant_share = rng.choice([0, 0.3, 1]), rng.choice([0.1, 0.2, 0.9])
    while True:
        degree = (degree + rng.choice([3, 3, 3, 3, 4, 4, 1, 6, 5, 2])) % 7
        quality = "7" if rng.random() < dominant_share else _SEVENTHS_IN_A_KEY[degrees[degree]]
        yield (tonic + degrees[degree]) % 12, _TRIAD_OF.get(quality, quality) if rng.random() < triad_share else quality


def _at_random(rng, root):
    while True:
        root = next_root(rng, root)
        yield root, str(rng.choice(list(QUALITIES), p=_QUALITY_SHARES / _QUALITY_SHARES.sum()))
