"""The spectra and the level of a piece of a recording."""

import numpy as np

from leggio.audio import quick_librosa as librosa
from leggio.audio.recording import HOP
from leggio.base.arrays import Floats, Samples

_HANN_RMS = np.sqrt(3 / 8)


def spectra_of(piece: Samples, frame_length: int) -> Floats:
    """Magnitudes by bin and frame."""
    spectra: Floats = np.abs(librosa.stft(piece, n_fft=frame_length, hop_length=HOP, center=False))
    return spectra


def levels_db_of(spectra: Floats, frame_length: int) -> Floats:
    """By frame, below full scale."""
    levels_db: Floats = 20 * np.log10(librosa.rms(S=spectra, frame_length=frame_length)[0] / _HANN_RMS + 1e-6)
    return levels_db
