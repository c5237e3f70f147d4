"""Hears chords in a recording: their sound with the stand's own network, and the strokes by their spectral flux."""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage, signal

from leggio.align.chords.features import ChordFeatures
from leggio.audio import quick_librosa as librosa
from leggio.audio.chord_network import ChordNetwork
from leggio.audio.frames import HIGHEST_HZ, Framer
from leggio.audio.partials import PartialMeter
from leggio.audio.recording import HOP, HOP_S, RATE_HZ, Recording, pieces
from leggio.audio.spectra import levels_db_of, spectra_of
from leggio.audio.spectral_flux import band_flux
from leggio.base.arrays import Floats, Ints, Samples
from leggio.base.progress import Progress
from leggio.follow.listeners.chord_fits import ChordFits
from leggio.follow.listeners.chord_table import TRIADS, ChordTable

_LAG_S, _SLACK_S = 0.06, 0.15
_LEAST_FIT = 0.08
_UNHEARD_CHANGE, _USUAL_CHANGE = 0.1, 0.05  # probabilities for a frame
_FRAME_LENGTH = 1024
_FLUX_FRAMES = 3
_CLOSEST_STROKES = 9  # frames; a slow strum is one stroke
_NEARBY_FRAMES = 300
_WEAKEST_STROKE = 0.15
_RINGING_FRAMES = 12
_RANGE_DB = 50.0


def audio_features(table: ChordTable, steps: Ints, recording: Recording, progress: Progress) -> ChordFeatures:
    """`steps` has a step of the table's sequence for each distinct chord."""
    framer, network, judge = Framer(RATE_HZ), ChordNetwork(), ChordFits(table.chords)
    meter = PartialMeter(framer.bin_hz)
    asked = np.repeat(steps, 12), np.tile(np.arange(12), len(steps)), np.zeros(12 * len(steps))
    music: list[float] = []
    change: list[float] = []
    fits: list[Floats] = []
    triad_fits: list[Floats] = []

    def overheard() -> Iterator[Samples]:
        for block in recording.blocks(progress=progress):
            for frame in framer.feed(block):
                heard = network.hear(meter.measure(frame.magnitudes))
                judged = _LEAST_FIT + (1 - _LEAST_FIT) * judge.of(heard)
                fits.append(table.lookup(judged[: -len(TRIADS)])(*asked).astype(np.float32))
                triad_fits.append(judged[-len(TRIADS) :].ravel())
                music.append(heard.music)
                change.append(heard.music * (_UNHEARD_CHANGE + heard.change) / (_UNHEARD_CHANGE + _USUAL_CHANGE))
            yield block

    flux, levels_db = np.concatenate(
        [_measure(piece) for piece in pieces(overheard(), _FRAME_LENGTH + _FLUX_FRAMES * HOP)], axis=1
    )
    # A silent frame stands for the end, which is too short to fill one.
    music.append(0.0)
    change.append(1.0)
    fits.append(np.ones(12 * len(steps)))
    triad_fits.append(np.ones(12 * len(TRIADS)))
    strokes_s, strengths, loudness_db = _strokes(flux, levels_db)
    return ChordFeatures(
        fits=np.array(fits, np.float32).reshape(len(fits), -1, 12),
        triad_fits=np.array(triad_fits, np.float32),
        music=np.array(music, np.float32),
        change=np.array(change, np.float32),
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
