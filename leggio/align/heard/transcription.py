"""Every note that the network may have heard in a recording, and how sure it is of each."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from leggio.audio.layers import sigmoid
from leggio.audio.note_meter import NoteMeter
from leggio.audio.note_network import DELAY_S, PITCH_COUNT
from leggio.audio.note_spectra import HOP_S, LOWEST_PITCH
from leggio.base.arrays import Floats, Samples

_FAINTEST = 0.02  # the probability of a note below which it is not kept
_HELD = 0.3
_LONGEST_FRAMES = 400
_LEVEL_FRAMES = 2


class HeardNote(NamedTuple):
    start_s: float
    pitch: int
    end_s: float
    confidence: float  # the probability that a note began there
    level_db: float  # of all that sounds, just after it begins


class Transcription:
    def __init__(self, blocks: Iterable[Samples], sample_rate_hz: float) -> None:
        meter, onsets, held, levels_db, tunings = NoteMeter(sample_rate_hz), [], [], [], []
        for block in blocks:
            for frame in meter.feed(block):
                onsets.append((sigmoid(frame.onsets) * frame.music).astype(np.float16))
                held.append(sigmoid(frame.held).astype(np.float16))
                levels_db.append(frame.level_db)
                if frame.music > 0.5:
                    tunings.append(frame.tuning_semitones)
        self.tuning_semitones = float(np.median(tunings)) if tunings else 0.0
        self._held, self._levels_db = np.array(held).reshape(-1, PITCH_COUNT), levels_db
        by_pitch = np.array(onsets).reshape(-1, PITCH_COUNT).T
        self.notes = sorted(
            note for index, row in enumerate(by_pitch) for note in self._notes(index, row.astype(float))
        )

    def most_held(self, pitch: int, from_s: float, to_s: float) -> float:
        """The highest probability that the pitch sounds in that time; 1 if it lies where nothing can be heard."""
        if not 0 <= pitch - LOWEST_PITCH < PITCH_COUNT:
            return 1.0
        first, last = (max(round((time_s + DELAY_S) / HOP_S), 0) for time_s in (from_s, to_s))
        return float(self._held[first : last + 1, pitch - LOWEST_PITCH].max(initial=0))

    def _notes(self, index: int, onsets: Floats) -> Iterable[HeardNote]:
        """The network spreads an onset over the frames that it may belong to."""
        padded = np.pad(onsets, 2)
        before, here, after = padded[1:-3], padded[2:-2], padded[3:-1]
        sums = before + here + after
        peaks = np.flatnonzero(
            (here > np.maximum(before, padded[:-4] / 2))
            & (here >= np.maximum(after, padded[4:] / 2))
            & (sums > _FAINTEST)
        )
        for frame in peaks.tolist():
            centre = frame + (after[frame] - before[frame]) / sums[frame]
            start_s = max((centre + 0.5) * HOP_S - DELAY_S, 0.0)
            ahead = slice(frame + 2, frame + _LONGEST_FRAMES)
            has_ended = np.append((self._held[ahead, index] < _HELD) | (onsets[ahead] > 0.5), True)
            end_s = start_s + (int(has_ended.argmax()) + 2) * HOP_S
            level_db = max(self._levels_db[frame : frame + _LEVEL_FRAMES])
            yield HeardNote(float(start_s), index + LOWEST_PITCH, float(end_s), min(float(sums[frame]), 1.0), level_db)
