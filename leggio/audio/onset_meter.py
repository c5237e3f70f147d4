"""Samples in; the pitches of the notes that surely begin in them."""

from collections.abc import Iterator

import numpy as np

from leggio.audio.note_meter import NoteFrame, NoteMeter
from leggio.audio.note_spectra import LOWEST_PITCH
from leggio.base.arrays import Samples

_SURE_LOG_ODDS = 1.0


class SureOnsets:
    def __init__(self, least_log_odds: float = _SURE_LOG_ODDS) -> None:
        self._least_log_odds = least_log_odds
        self._sure: set[int] = set()  # in the last frame, since an onset lasts for several

    def of(self, frame: NoteFrame) -> list[int]:
        before = self._sure
        self._sure = {LOWEST_PITCH + int(i) for i in np.flatnonzero(frame.onsets > self._least_log_odds)}
        return sorted(self._sure - before)


class OnsetMeter:
    def __init__(self, sample_rate_hz: float, a4_hz: float) -> None:
        self._meter, self._onsets = NoteMeter(sample_rate_hz, a4_hz), SureOnsets()

    def feed(self, samples: Samples) -> Iterator[int]:
        for frame in self._meter.feed(samples):
            yield from self._onsets.of(frame)
