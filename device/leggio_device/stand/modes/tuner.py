"""The tuner: the note being played, in the instrument's own key, and how far off it is."""

import math
from collections import deque
from statistics import median

from leggio.audio.pitch import PitchMeter
from leggio.base.arrays import Samples
from leggio_display.view import DialView

A4_RANGE_HZ = range(415, 446)
_NAMES = ("C", "C♯", "D", "E♭", "E", "F", "F♯", "G", "A♭", "A", "B♭", "B")
_LOWEST_PITCH = 27  # below a bass guitar's E
_LEAST_CLARITY = 0.9
_HOLD_FRAMES = 25
_SMOOTHED_FRAMES = 7


class Tuner:
    def __init__(self, a4_hz: float, transposition: int) -> None:
        self.a4_hz, self._transposition = a4_hz, transposition
        self._meter: PitchMeter | None = None
        self._sample_rate_hz = 0.0
        self._pitches: deque[float] = deque(maxlen=_SMOOTHED_FRAMES)
        self._unclear_count = 0

    def hear(self, samples: Samples, sample_rate_hz: float) -> None:
        if not self._meter or sample_rate_hz != self._sample_rate_hz:
            self._meter, self._sample_rate_hz = PitchMeter(sample_rate_hz, _LOWEST_PITCH), sample_rate_hz
        for tone in self._meter.feed(samples):
            self._unclear_count = 0 if tone.clarity >= _LEAST_CLARITY else self._unclear_count + 1
            if not self._unclear_count:
                self._pitches.append(tone.pitch)
            elif self._unclear_count > _HOLD_FRAMES:
                self._pitches.clear()

    def adjust(self, steps: int) -> None:
        self.a4_hz = min(max(self.a4_hz + steps, A4_RANGE_HZ[0]), A4_RANGE_HZ[-1])

    @property
    def view(self) -> DialView:
        key = f", in {_NAMES[self._transposition % 12]}" if self._transposition % 12 else ""
        title, hint = f"Tuner: A = {self.a4_hz:g} Hz{key}", "back: lower A     forward: higher A     both: done"
        if not self._pitches:
            return DialView(title, "–", "Play a note", hint, has_scale=True)
        written = median(self._pitches) - 12 * math.log2(self.a4_hz / 440) - self._transposition
        note, cents = round(written), round(100 * (written - round(written)))
        return DialView(title, f"{_NAMES[note % 12]}{note // 12 - 1}", f"{cents:+d} cents", hint, True, cents / 50)
