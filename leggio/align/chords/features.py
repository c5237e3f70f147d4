"""What a take sounds like, frame by frame, before any place in the chart is known."""

from typing import NamedTuple

from leggio.audio.frames import HOP_S as FRAME_S
from leggio.base.arrays import Floats

__all__ = ["FRAME_S", "ChordFeatures"]


class ChordFeatures(NamedTuple):
    """A fit runs from near 0 to 1, which is as good as any chord could be."""

    fits: Floats  # by frame, by each of the chart's distinct chords, and by semitones above it
    triad_fits: Floats  # by frame and by triad: the majors from C, then the minors
    music: Floats  # by frame, the probability that the instrument sounds
    change: Floats  # by frame, the odds that a chord begins, against the usual
    strokes_s: Floats  # when strings or keys were struck
    stroke_strengths: Floats  # from 0 to 1
    stroke_loudness: Floats  # in dB below full scale, or as a velocity
    lag_s: float  # how long after a change the frames show it
    slack_s: float  # and how much that varies
