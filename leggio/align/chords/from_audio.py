"""Hears chords in a recording: their sound with the stand's own listener, and the strokes by their spectral flux."""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage, signal

from leggio.align.chords.features import FRAME_S, ChordFeatures
from leggio.audio import quick_librosa as librosa
from leggio.audio.frames import HIGHEST_HZ
from leggio.audio.recording import HOP, HOP_S, RATE_HZ, Recording, pieces
from leggio.audio.spectra import levels_db_of, spectra_of
from leggio.audio.spectral_flux import band_flux
from leggio.base.arrays import Floats, Ints, Samples
from leggio.base.progress import Progress
from leggio.follow.listeners.chord_table import TRIADS, ChordTable
from leggio.follow.listeners.chords_from_audio import AudioChordListener

_LAG_S, _SLACK_S = 0.06, 0.15
_FRAME_LENGTH = 1024
_FLUX_FRAMES = 3
_CLOSEST_STROKES = 9  # frames; a slow strum is one stroke
_NEARBY_FRAMES = 300
_WEAKEST_STROKE = 0.15
_RINGING_FRAMES = 12
_RANGE_DB = 50.0


def audio_features(table: ChordTable, steps: Ints, recording: Recording, progress: Progress) -> ChordFeatures:
    """`steps` has a step of the table's sequence for each distinct chord."""
    listener = AudioChordListener(table, RATE_HZ)
    asked = np.repeat(steps, 12), np.tile(np.arange(12), len(steps)), np.zeros(12 * len(steps))
    frames, music = [-1], [0.0]  # the silence before the first frame
    change: list[object] = [1.0]  # this listener gives a number
    fits: list[Floats] = [np.ones(12 * len(steps))]
    triad_fits: list[Floats] = [np.ones(12 * len(TRIADS))]

    def overheard() -> Iterator[Samples]:
        for block in recording.blocks(progress=progress):
            for heard in listener.hear(block):
                frames.append(round(heard.time_s / FRAME_S) - 1)
                fits.append(heard.fit(*asked).astype(np.float32))
                triad_fits.append(heard.other_fits)
                music.append(heard.music)
                change.append(heard.change)
            yield block

    flux, levels_db = np.concatenate(
        [_measure(piece) for piece in pieces(overheard(), _FRAME_LENGTH + _FLUX_FRAMES * HOP)], axis=1
    )
    # The listener is silent about a sound that only goes on.
    latest = np.searchsorted(frames, np.arange(int(recording.length_s / FRAME_S) + 1), "right") - 1
    strokes_s, strengths, loudness_db = _strokes(flux, levels_db)
    return ChordFeatures(
        fits=np.array(fits, np.float32)[latest].reshape(len(latest), -1, 12),
        triad_fits=np.array(triad_fits, np.float32)[latest],
        music=np.array(music, np.float32)[latest],
        change=np.array(change, np.float32)[latest],
        strokes_s=strokes_s,
        stroke_strengths=strengths,
        stroke_loudness=loudness_db,
        lag_s=_LAG_S,
        slack_s=_SLACK_S,
    )


def _measure(piece: Samples) -> Floats:
    """The spectral flux and the level."""
    spectra = spectra_of(piece, _FRAME_LENGTH)
    bands = librosa.melspectrogram(S=spectra**2, sr=RATE_HZ, n_mels=64, fmin=70, fmax=HIGHEST_HZ)
    bands_db = 10 * np.log10(bands + bands.max() * 10 ** (-_RANGE_DB / 10) + 1e-12)
    flux = band_flux(bands_db.T, _FLUX_FRAMES).mean(axis=1)
    return np.array([flux, levels_db_of(spectra, _FRAME_LENGTH)[_FLUX_FRAMES:]])


def _strokes(flux: Floats, levels_db: Floats) -> tuple[Floats, Floats, Floats]:
    strengths = flux / (ndimage.maximum_filter1d(flux, _NEARBY_FRAMES) + 1e-9)
    frames, _ = signal.find_peaks(strengths, prominence=_WEAKEST_STROKE, distance=_CLOSEST_STROKES)
    ringing_db = ndimage.maximum_filter1d(levels_db, _RINGING_FRAMES, origin=-_RINGING_FRAMES // 2)
    return frames * HOP_S, strengths[frames], ringing_db[frames]
