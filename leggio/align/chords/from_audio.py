"""Hears chords in a recording: their sound with the stand's own listener, and the strokes with librosa."""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage, signal

from leggio.align.chords.frames import FRAME_S, Hearing
from leggio.audio import quick_librosa as librosa
from leggio.audio.frames import HIGHEST_HZ
from leggio.audio.recording import HOP, HOP_S, RATE_HZ, Recording, pieces
from leggio.base.arrays import Floats, Ints, Samples
from leggio.base.progress import Progress
from leggio.follow.listeners.chord_table import ChordTable
from leggio.follow.listeners.chords_from_audio import AudioChordListener

_LAG_S, _SLACK_S = 0.06, 0.15
_FRAME_LENGTH = 1024
_RISE_FRAMES = 3
_CLOSEST_STROKES = 9  # frames; a slow strum is one stroke
_NEARBY_FRAMES = 300
_WEAKEST_STROKE = 0.15
_RINGING_FRAMES = 12
_RANGE_DB = 50.0


def audio_features(table: ChordTable, steps: Ints, recording: Recording, progress: Progress) -> Hearing:
    """`steps` has a step of the table's sequence for each distinct chord."""
    listener = AudioChordListener(table, RATE_HZ)
    asked = np.repeat(steps, 12), np.tile(np.arange(12), len(steps)), np.zeros(12 * len(steps))
    frames, rows = [-1], [np.ones(12 * len(steps) + 26, np.float32)]
    rows[0][-2] = 0

    def overheard() -> Iterator[Samples]:
        for block in recording.blocks(progress=progress):
            for heard in listener.hear(block):
                frames.append(round(heard.time_s / FRAME_S) - 1)
                rows.append(np.r_[heard.fit(*asked), heard.other_fits, heard.music, heard.change].astype(np.float32))
            yield block

    rises, levels_db = np.concatenate(
        [_measure(piece) for piece in pieces(overheard(), _FRAME_LENGTH + _RISE_FRAMES * HOP)], axis=1
    )
    # The listener is silent about a sound that only goes on.
    every = np.array(rows)[np.searchsorted(frames, np.arange(int(recording.length_s / FRAME_S) + 1), "right") - 1]
    fits, triad_fits = every[:, :-26].reshape(len(every), -1, 12), every[:, -26:-2]
    return Hearing(fits, triad_fits, every[:, -2], every[:, -1], *_strokes(rises, levels_db), _LAG_S, _SLACK_S)


def _measure(piece: Samples) -> Floats:
    """The spectral flux and the level."""
    spectra = np.abs(librosa.stft(piece, n_fft=_FRAME_LENGTH, hop_length=HOP, center=False))
    bands = librosa.melspectrogram(S=spectra**2, sr=RATE_HZ, n_mels=64, fmin=70, fmax=HIGHEST_HZ)
    bands_db = 10 * np.log10(bands + bands.max() * 10 ** (-_RANGE_DB / 10) + 1e-12)
    rises = librosa.onset_strength(S=bands_db, lag=_RISE_FRAMES, center=False)
    level = librosa.rms(S=spectra, frame_length=_FRAME_LENGTH)[0] / np.sqrt(3 / 8)
    return np.array([rises, 20 * np.log10(level + 1e-6)])[:, _RISE_FRAMES:]


def _strokes(rises: Floats, levels_db: Floats) -> tuple[Floats, Floats, Floats]:
    strengths = rises / (ndimage.maximum_filter1d(rises, _NEARBY_FRAMES) + 1e-9)
    frames, _ = signal.find_peaks(strengths, prominence=_WEAKEST_STROKE, distance=_CLOSEST_STROKES)
    ringing_db = ndimage.maximum_filter1d(levels_db, _RINGING_FRAMES, origin=-_RINGING_FRAMES // 2)
    return frames * HOP_S, strengths[frames], ringing_db[frames]
