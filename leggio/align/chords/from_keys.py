"""Hears chords in a MIDI take, by the keys that are down or have just been struck."""

from collections.abc import Sequence

import numpy as np

from leggio.align.chords.features import FRAME_S, ChordFeatures
from leggio.align.notes.alignment import pitched_keys
from leggio.base.arrays import Floats
from leggio.follow.listeners.chord_table import SHIFTED, TRIADS
from leggio.performance.performance import Performance
from leggio.score.chords import Chord

_RING_S = 1.5  # how long a struck key still tells the harmony, if no other follows
_STRUCK_WEIGHT, _HELD_WEIGHT = 1.0, 0.5
_HIGHEST_BASS = 55
_TOGETHER_S = 0.06
_COLOURS = (2, 9, 10, 11)
_COLOUR_FIT, _FOREIGN_FIT, _LEAST_FIT = 0.2, 0.04, 0.08
_SHARPNESS = 3.0
_CHANGE_WITHOUT_A_KEY = 0.02


def key_features(chords: Sequence[Chord], performance: Performance) -> ChordFeatures:
    presses = [press for _, press in pitched_keys(performance)]
    starts_s = np.array([press.start_s for press in presses])
    firsts = np.flatnonzero(np.diff(starts_s, prepend=-np.inf) > _TOGETHER_S)
    stroke_frames = (starts_s[firsts] / FRAME_S).astype(int)
    weights = np.zeros((int((max(press.end_s for press in presses) + _RING_S) / FRAME_S) + 2, 12))
    for stroke, keys in enumerate(np.split(np.arange(len(presses)), firsts[1:])):
        first, following = stroke_frames[stroke], stroke_frames[stroke + 1 : stroke + 2].min(initial=len(weights))
        for press in (presses[key] for key in keys):
            weight = 2 if press.pitch <= _HIGHEST_BASS else 1
            struck_to = max(min(following, first + int(_RING_S / FRAME_S)), first + 1)
            weights[first:struck_to, press.pitch % 12] += _STRUCK_WEIGHT * weight
            weights[first : int(press.end_s / FRAME_S), press.pitch % 12] += _HELD_WEIGHT * weight
    totals = weights.sum(axis=1, keepdims=True)
    profiles = np.array([_profile(chord) for chord in (*chords, *TRIADS)])
    scores = np.einsum("cp,fps->fcs", profiles, (weights / np.maximum(totals, 1e-9))[:, SHIFTED], dtype=float)
    fits = _LEAST_FIT + (1 - _LEAST_FIT) * np.exp(_SHARPNESS * (scores - scores.max(axis=(1, 2), keepdims=True)))
    change = np.full(len(weights), _CHANGE_WITHOUT_A_KEY)
    change[stroke_frames] = 1.0
    counts = np.diff(firsts, append=len(presses))
    velocities = np.add.reduceat([press.velocity for press in presses], firsts) / counts
    return ChordFeatures(
        fits=fits[:, : len(chords)],
        triad_fits=fits[:, len(chords) :].reshape(len(fits), -1),
        music=np.sign(totals[:, 0]),
        change=change,
        strokes_s=starts_s[firsts],
        stroke_strengths=np.ones(len(firsts)),
        stroke_loudness=velocities,
        lag_s=-FRAME_S / 2,
        slack_s=FRAME_S / 2,
    )


def _profile(chord: Chord) -> Floats:
    """The logarithm of how well each pitch class belongs."""
    fits = np.full(12, _FOREIGN_FIT)
    fits[[(chord.root + interval) % 12 for interval in _COLOURS]] = _COLOUR_FIT
    fits[[*chord.pitch_classes, chord.bass]] = np.sqrt(3 / max(len(chord.pitch_classes), 3))
    logarithms: Floats = np.log(fits)
    return logarithms
