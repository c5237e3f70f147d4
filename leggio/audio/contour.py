"""The pitch, clarity and level of one voice, every 10 ms. Pitch is by de Cheveigné and Kawahara's YIN (2002)."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal

from leggio.audio import quick_librosa as librosa
from leggio.audio.frames import HIGHEST_HZ, nearest_fast_size
from leggio.audio.recording import HOP, RATE_HZ, pieces
from leggio.audio.spectra import levels_db_of, spectra_of
from leggio.base.arrays import Floats, Ints, Samples

_PITCH_RANGE = (22, 108)
_FRAME_PERIODS = 3.0
_SHORTEST_FRAME = 640
_TROUGH = 0.2
_FINE_LAG = 80  # samples; a shorter period is measured over several, which makes its cents exact
_LOWER_GAIN = 0.4  # a multiple of the period is the true one if it leaves only this share of the misfit
_LEAST_MISFIT, _NOISE_MISFIT = 0.03, 0.001


class Contour(NamedTuple):
    pitch: Floats  # MIDI numbers, with A at 440 Hz
    clarity: Floats  # 1 for a perfectly periodic sound
    level_db: Floats  # below full scale
    undertone: Floats  # how many times better twice the period fits: above 1, the octave below may be the note


def trace_contour(blocks: Iterable[Samples], lowest_pitch: int, highest_pitch: int) -> Contour:
    """The blocks are at `RATE_HZ`."""
    low_hz, high_hz = librosa.midi_to_hz(np.clip([lowest_pitch, highest_pitch], *_PITCH_RANGE))
    length = 2 * nearest_fast_size(max(_FRAME_PERIODS * RATE_HZ / low_hz, _SHORTEST_FRAME) / 2)
    found = [_measure(piece, length, low_hz, high_hz) for piece in pieces(_in_band(blocks, low_hz), length)]
    return Contour(*np.concatenate(found, axis=1))


def _in_band(blocks: Iterable[Samples], low_hz: float) -> Iterator[Samples]:
    """Without rumble and hiss, and without the metronome's tick."""
    sections = signal.butter(4, (0.8 * low_hz, HIGHEST_HZ), "bandpass", fs=RATE_HZ, output="sos")
    state = np.zeros((len(sections), 2))
    for block in filter(len, blocks):
        filtered, state = signal.sosfilt(sections, block, zi=state)
        yield filtered.astype(np.float32)


def _measure(piece: Samples, length: int, low_hz: float, high_hz: float) -> Floats:
    framing = {"frame_length": length, "hop_length": HOP, "center": False}
    rough = RATE_HZ / librosa.yin(piece, fmin=low_hz, fmax=high_hz, sr=RATE_HZ, trough_threshold=_TROUGH, **framing)
    period, clarity = _refine(piece, length, rough)
    for multiple in (2, 3, 4):  # a bassoon's fundamental is far weaker than the partials above it
        longer, likeness = _refine(piece, length, np.minimum(multiple * rough, RATE_HZ / low_hz))
        is_better = (1 - likeness < _LOWER_GAIN * (1 - clarity)) & (1 - clarity > _LEAST_MISFIT)
        period, clarity = np.where(is_better, longer, period), np.where(is_better, likeness, clarity)
    _, below = _refine(piece, length, np.minimum(2 * period, RATE_HZ / low_hz))
    undertone = (1 + _NOISE_MISFIT - clarity) / (1 + _NOISE_MISFIT - below)
    count = np.ceil(_FINE_LAG / period)
    period = _refine(piece, length, count * period)[0] / count
    level_db = levels_db_of(spectra_of(piece, length), length)
    return np.array([librosa.hz_to_midi(RATE_HZ / period), clarity, level_db, undertone])


def _refine(piece: Samples, length: int, period: Floats) -> tuple[Floats, Floats]:
    """The period at the nearest peak of the normalised correlation, and that peak's height."""
    lag = np.round(period).astype(int)
    for _ in range(2):
        below, top, above = (_likeness(piece, length, lag + step) for step in (-1, 0, 1))
        offset = np.clip(0.5 * (above - below) / np.maximum(2 * top - below - above, 1e-9), -2, 2)
        exact, lag = lag + offset, np.round(lag + offset).astype(int)
    return exact, np.minimum(top + 0.25 * (above - below) * offset, 1)


def _likeness(piece: Samples, length: int, lags: Ints) -> Floats:
    width = length // 2
    windows = sliding_window_view(piece, width)
    firsts = np.arange(len(lags)) * HOP + (width - lags) // 2
    early, late = windows[firsts], windows[firsts + lags]
    likeness: Floats = np.vecdot(early, late) / np.sqrt(np.vecdot(early, early) * np.vecdot(late, late) + 1e-20)
    return likeness
