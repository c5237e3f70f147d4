"""A recording with no score, heard as strokes: when each starts, how loud it is, roughly how high, and how long."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy import ndimage, signal

from leggio.audio import quick_librosa as librosa
from leggio.audio.recording import HOP_S, RATE_HZ, Recording, pieces
from leggio.audio.spectra import spectra_of
from leggio.audio.spectral_flux import band_flux, compressed, velocities_of
from leggio.base.arrays import Floats, Ints, Samples
from leggio.base.progress import Progress, no_progress
from leggio.performance.performance import KeyPress, Performance

_FRAME_LENGTH, _BANDS, _LOWEST_HZ = 1024, 80, 40.0
_FLUX_FRAMES, _CLOSEST_FRAMES, _NEARBY_FRAMES, _PEAK_FRAMES = 2, 6, 400, 8
_LAG_S = 0.006  # of the steepest rise behind an attack
_COMPRESSION = 100.0
_WEAKEST_SHARE, _ABOVE_NOISE = 0.05, 2.0  # of the strongest rise nearby, and of the usual one
_RELEASED_SHARE = 0.2  # of a stroke's peak amplitude
_SAME_NOTE_S, _STRUCK_SHARE, _MOST_STROKES_TO_A_NOTE = 0.06, 0.9, 1.15
_SILENCE = 1e-4


def hear_strokes(path: Path, warn: Callable[[str], None], progress: Progress = no_progress) -> Performance:
    recording = Recording(path)
    bands = np.concatenate([_bands(piece) for piece in pieces(recording.blocks(progress=progress), _FRAME_LENGTH)], 1)
    for warning in recording.warnings:
        warn(warning)
    bands = np.pad(bands, ((0, 0), (_FLUX_FRAMES + 1, 0)))  # it may start with a note
    amplitudes = np.linalg.norm(bands, axis=0)
    by_band = band_flux(compressed(bands.T, _COMPRESSION, _SILENCE), _FLUX_FRAMES, ignores_vibrato=True)
    flux = np.pad(by_band.mean(axis=1), (_FLUX_FRAMES, 0))
    frames = _peaks(flux)
    if not len(frames):
        return Performance(())
    before, peak, after = (flux.take(frames + step, mode="clip") for step in (-1, 0, 1))
    between = (after - before) / (2 * np.maximum(2 * peak - before - after, 1e-9))
    starts_s = (frames + between - _FLUX_FRAMES - 1) * HOP_S - _LAG_S
    limits = np.append(frames[1:], len(amplitudes))
    peaks = np.array([amplitudes[f : min(f + _PEAK_FRAMES, end)].max() for f, end in zip(frames, limits, strict=True)])
    lengths_s = [_held_frames(amplitudes[first:end]) * HOP_S for first, end in zip(frames, limits, strict=True)]
    gained = bands.take(frames + _FLUX_FRAMES, 1, mode="clip") - bands.take(frames - _FLUX_FRAMES, 1, mode="clip")
    strokes = zip(_lowest_pitches(gained), velocities_of(peaks).tolist(), starts_s.tolist(), lengths_s, strict=True)
    return Performance(tuple(KeyPress(pitch, round(hit), at_s, at_s + held_s) for pitch, hit, at_s, held_s in strokes))


def sharpened(notes: Performance, strokes: Performance) -> Performance:
    """Notes that were found by their pitch. If they are struck or plucked, their attacks time them better."""
    if not 0 < len(strokes.notes) <= _MOST_STROKES_TO_A_NOTE * len(notes.notes):
        return notes
    heard_s, starts_s = (np.array([key.start_s for key in each.notes]) for each in (strokes, notes))
    nearest_s = heard_s[np.rint(np.interp(starts_s, heard_s, np.arange(len(heard_s)))).astype(int)]
    is_near = np.abs(nearest_s - starts_s) < _SAME_NOTE_S
    if is_near.mean() < _STRUCK_SHARE:
        return notes
    moved = zip(notes.notes, np.where(is_near, nearest_s, starts_s).tolist(), strict=True)
    return Performance(tuple(key._replace(start_s=at_s) for key, at_s in moved), notes.controls)


def _bands(piece: Samples) -> Floats:
    spectra = spectra_of(piece, _FRAME_LENGTH)
    bands: Floats = np.sqrt(librosa.melspectrogram(S=spectra**2, sr=RATE_HZ, n_mels=_BANDS, fmin=_LOWEST_HZ, norm=None))
    return bands


def _peaks(flux: Floats) -> Ints:
    strongest = np.maximum(ndimage.maximum_filter1d(flux, _NEARBY_FRAMES), 0.3 * np.percentile(flux, 99.5))
    least = _WEAKEST_SHARE * strongest + _ABOVE_NOISE * ndimage.median_filter(flux, _NEARBY_FRAMES // 4) + 1e-6
    frames: Ints = signal.find_peaks(flux, height=least, prominence=least / 2, distance=_CLOSEST_FRAMES)[0]
    return frames


def _held_frames(amplitudes: Floats) -> int:
    return int(np.flatnonzero(amplitudes >= _RELEASED_SHARE * amplitudes[:_PEAK_FRAMES].max())[-1]) + 1


def _lowest_pitches(gained: Floats) -> list[int]:
    """By stroke, that of the lowest band which gains much. It is enough to tell a bass note or a kick drum."""
    bins_hz = np.fft.rfftfreq(_FRAME_LENGTH, 1 / RATE_HZ)
    weights = librosa.melspectrogram(S=np.eye(len(bins_hz)), sr=RATE_HZ, n_mels=_BANDS, fmin=_LOWEST_HZ)
    pitches = np.rint(librosa.hz_to_midi(weights @ bins_hz / weights.sum(axis=1))).astype(int).clip(0, 127)
    lowest: list[int] = pitches[np.argmax(gained >= 0.5 * gained.max(axis=0), axis=0)].tolist()
    return lowest
