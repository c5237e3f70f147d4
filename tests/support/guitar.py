"""A guitar for tests and for the demo, by Karplus and Strong's plucked string.

It shares no code with the sounds that the chord network was trained on.
"""

from dataclasses import dataclass, field
from functools import cache

import numpy as np

_OPEN_STRINGS = (40, 45, 50, 55, 59, 64)
_SHAPES = {
    "A": "x02220", "Am": "x02210", "Am7": "x02010", "B7": "x21202", "Bm": "x24432", "C": "x32010",
    "Cmaj7": "x32000", "D": "xx0232", "D7": "xx0212", "Dm": "xx0231", "E": "022100", "E7": "020100",
    "Em": "022000", "F": "133211", "Fmaj7": "xx3210", "G": "320003", "G7": "320001", "Gsus4": "3x0013",
    "Bb": "x13331", "F#m": "244222", "Eb": "x65343", "Ab": "466544",
}  # fmt: skip
_STRING_RATE_HZ = 32000
_RING_S = 4.0


def voicing(symbol):
    return [string + int(fret) for string, fret in zip(_OPEN_STRINGS, _SHAPES[symbol], strict=True) if fret != "x"]


@cache
def _string(pitch, sample_rate_hz):
    frequency_hz = 440 * 2 ** ((pitch - 69) / 12)
    period = round(_STRING_RATE_HZ / frequency_hz)
    noise = np.random.default_rng(round(pitch * 100)).normal(size=period)
    along = np.linspace(0, 1, period, endpoint=False)
    line = np.convolve(noise, np.hanning(9) / 12, "same") + np.minimum(along / 0.15, (1 - along) / 0.85)
    line -= line.mean()
    periods = []
    for _ in range(int(_RING_S * frequency_hz) + 2):
        periods.append(line)
        line = (0.5 * line + 0.25 * (np.roll(line, 1) + np.roll(line, -1))) * 0.5 ** (1.2 / frequency_hz)
    wave = np.concatenate(periods)
    places = np.arange(int(_RING_S * sample_rate_hz)) * (frequency_hz * period / sample_rate_hz)
    return np.interp(places, np.arange(len(wave)), wave)


@dataclass
class Guitarist:
    """Call `play`, `fill` and `rest` in order, then take `samples`. `starts_s` has the time of each chord."""

    sample_rate_hz: int = 16000
    tempo_bpm: float = 120.0
    semitones: float = 0.0  # a capo, or with a fraction a mistuning
    picks: bool = False
    now_s: float = 1.0
    starts_s: list = field(default_factory=list)
    _notes: list = field(default_factory=list)

    def play(self, symbols, beats=4):
        beat_s = 60 / self.tempo_bpm
        for symbol in symbols.split():
            self.starts_s.append(self.now_s)
            pitches, end_s = voicing(symbol), self.now_s + beats * beat_s
            for half_beat in range(round(2 * beats)):
                at_s = self.now_s + half_beat * beat_s / 2
                if self.picks:
                    self._notes.append((pitches[(0, -3, -2, -1, 1, -2, -3, -1)[half_beat % 8]], at_s, end_s, 1.5))
                elif half_beat % 2 == 0 or half_beat % 4 == 3:
                    is_down = half_beat % 2 == 0
                    for order, pitch in enumerate(pitches if is_down else pitches[:-4:-1]):
                        force = 1.0 if half_beat == 0 else 0.6
                        self._notes.append((pitch, at_s + 0.011 * order, min(at_s + beat_s, end_s), force))
            self.now_s = end_s
        return self

    def fill(self, pitches):
        for pitch in pitches:
            self._notes.append((pitch, self.now_s, self.now_s + 30 / self.tempo_bpm, 1.5))
            self.now_s += 30 / self.tempo_bpm
        return self

    def rest(self, length_s):
        self.now_s += length_s
        return self

    @property
    def samples(self):
        rate_hz = self.sample_rate_hz
        samples = np.random.default_rng(0).normal(0, 2e-3, int((self.now_s + 1) * rate_hz))
        fade = np.linspace(1, 0, rate_hz // 25)
        for pitch, at_s, until_s, force in self._notes:
            note = force * _string(pitch + self.semitones, rate_hz)[: int((until_s - at_s) * rate_hz) + len(fade)]
            note[-len(fade) :] *= fade
            samples[int(at_s * rate_hz) :][: len(note)] += note
        return (0.5 * samples / np.abs(samples).max()).astype(np.float32)
