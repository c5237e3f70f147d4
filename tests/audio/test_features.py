import librosa
import numpy as np
import pytest

from leggio.audio.frames import HOP_S, Framer
from leggio.audio.partials import LOWEST_PITCH, PartialMeter
from leggio.follow.listeners.beat_chroma import chroma_weights
from tests.support.guitar import Guitarist


def last_frame(samples, sample_rate_hz):
    framer = Framer(sample_rate_hz)
    meter = PartialMeter(framer.bin_hz)
    return [meter.measure(frame.magnitudes) for frame in framer.feed(samples)][-1], meter


@pytest.mark.parametrize("sample_rate_hz", [8000, 44100, 48000, 192000])
@pytest.mark.parametrize("cents", [-40, 0, 40])
def test_tones_land_on_their_semitones_and_give_the_tuning(sample_rate_hz, cents):
    pitches = [40, 47, 64, 81]
    tones = sum(librosa.tone(librosa.midi_to_hz(p + cents / 100), sr=sample_rate_hz, duration=1) for p in pitches)
    traits, meter = last_frame((tones / 8).astype(np.float32), sample_rate_hz)
    assert sorted(np.argsort(-traits[:, 0])[:4] + LOWEST_PITCH) == pitches
    assert 100 * meter.tuning.semitones == pytest.approx(cents, abs=2)


def test_the_level_changes_no_trait():
    samples = Guitarist().play("C").samples[:32000]
    assert last_frame(samples, 16000)[0] == pytest.approx(last_frame(samples / 30, 16000)[0], abs=0.02)


def test_spectra_and_chroma_agree_with_librosa():
    rate_hz, samples = 16000, Guitarist().play("Am G").samples
    framer = Framer(rate_hz)
    ours = np.array([frame.magnitudes for frame in framer.feed(samples)]).T
    size, hop = round(rate_hz / framer.bin_hz), round(HOP_S * rate_hz)
    theirs = np.abs(librosa.stft(np.pad(samples, (size - hop, 0)), n_fft=size, hop_length=hop, center=False))
    assert ours == pytest.approx(theirs[: len(ours)] * 4 / size, abs=1e-5)

    playing = slice(10, 40)
    our_chroma = (chroma_weights(framer.bin_hz, len(ours)) @ ours**2)[:, playing]
    their_chroma = librosa.feature.chroma_stft(S=theirs**2, sr=rate_hz, n_fft=size, tuning=0, octwidth=None)[:, playing]
    unit = [chroma / np.linalg.norm(chroma, axis=0) for chroma in (our_chroma, their_chroma)]
    assert (unit[0] * unit[1]).sum(axis=0).min() > 0.85
