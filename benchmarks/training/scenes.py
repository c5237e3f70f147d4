"""Mixes playing and noise into scenes, as a room and a microphone would, and labels their frames."""

import numpy as np
from scipy import signal

from leggio.audio.frames import HOP_S, Framer
from leggio.audio.partials import PartialMeter

from . import instruments, noises, playing
from .instruments import RATE_HZ

FRAME_COUNT = 128
_SAMPLE_COUNT = int((FRAME_COUNT + 4) * HOP_S * RATE_HZ)
_LABEL_DELAY_S = 0.06  # a sound must be this far into the window before it can be heard
NO_LABEL = -100


class Stage:
    def __init__(self, rng, soundfonts):
        self._rng = rng
        self._modelled = [instruments.modelled_guitar(rng) for _ in range(40)]
        self._guitars, self._others, self._effects = (
            [bank for font in soundfonts for bank in instruments.sampled_instruments(font, programs)]
            for programs in (
                instruments.GUITARS,
                instruments.OTHER_CHORD_INSTRUMENTS,
                instruments.SOUND_EFFECTS,
            )
        )
        self._speech = [noises.babble(rng) for _ in range(120)]

    def scene(self):
        """Return each frame's traits, and its labels: music or not, chord, bass, new or not."""
        rng = self._rng
        music, spans = self._music()
        samples = music + self._noise(spans)
        if rng.random() < 0.6:
            samples = _reverberate(rng, samples)
        samples = noises.colour(rng, samples, rng.uniform(0, 7), rng.choice([6, 12, 50]))
        for band, chance, low_hz, high_hz in (("high", 0.35, 70, 400), ("low", 0.2, 900, 4000)):
            if rng.random() < chance:
                sections = signal.butter(2, rng.uniform(low_hz, high_hz), band, fs=RATE_HZ, output="sos")
                samples = signal.sosfilt(sections, samples)
        samples /= np.abs(samples).max() + 1e-9
        if rng.random() < 0.15:
            samples = np.tanh(samples * rng.uniform(1, 5))
        if rng.random() < 0.2:  # a phone's automatic gain
            samples /= np.sqrt(signal.lfilter([3e-4], [1, 3e-4 - 1], samples**2) + 1e-3) * 10
        return _measure(rng, samples * 10 ** (rng.uniform(-40, 0) / 20), spans)

    def _music(self):
        rng, samples, spans = self._rng, np.zeros(_SAMPLE_COUNT), []
        banks = (self._modelled, self._guitars, self._others)[rng.choice(3, p=[0.5, 0.43, 0.07])]
        bank = banks[rng.integers(len(banks))]
        start_s = rng.choice([0, rng.uniform(0, 6), 99], p=[0.4, 0.38, 0.22])
        while (left_s := _SAMPLE_COUNT / RATE_HZ - start_s) > 1:
            sound, chords = playing.play(rng, bank, min(left_s - 0.01, rng.uniform(3, 30)))
            samples[int(start_s * RATE_HZ) :][: len(sound)] = sound / (sound.std() + 1e-9)
            for span in chords:
                span.start_s += start_s
                span.end_s += start_s
            spans += chords
            start_s += len(sound) / RATE_HZ + rng.uniform(1, 7)
        return samples, spans

    def _noise(self, spans):
        rng = self._rng
        is_playing = np.zeros(_SAMPLE_COUNT, bool)
        for span in spans:
            is_playing[int(span.start_s * RATE_HZ) : int(span.end_s * RATE_HZ)] = True
        total = _at_level(noises.weather(rng, _SAMPLE_COUNT), rng.uniform(-70, -14))
        if rng.random() < 0.25:
            total += _at_level(noises.hum(rng, _SAMPLE_COUNT), rng.uniform(-50, -15))
        if spans and rng.random() < 0.25:  # singing or talking over the playing
            total += _at_level(self._voice(_SAMPLE_COUNT), rng.uniform(-15, 3))
        start = 0
        while start < _SAMPLE_COUNT - RATE_HZ and (not spans or rng.random() < 0.7):
            count = min(_SAMPLE_COUNT - start, int(rng.uniform(3, 20) * RATE_HZ))
            sound = _at_level(self._disturbance(count), rng.uniform(-20, 6))
            total[start : start + count] += sound * np.where(is_playing[start : start + count], 0.1, 1)
            start += count
        return total

    def _voice(self, count):
        if self._rng.random() < 0.5:
            return noises.calls(self._rng, count)
        return noises.excerpt(self._rng, self._speech[self._rng.integers(len(self._speech))], count)

    def _disturbance(self, count):
        rng = self._rng
        kind = rng.random()
        if kind < 0.45:
            voices = [self._voice(count) for _ in range(rng.choice([1, 1, 1, 2, 3]))]
            return sum(_at_level(voice, 0) for voice in voices)
        if kind < 0.55:
            bank = self._effects[rng.integers(len(self._effects))]
            return noises.excerpt(rng, bank[rng.integers(48, 76)], count)
        return rng.choice([noises.weather, noises.hum, noises.engine, noises.knocks])(rng, count)


def _at_level(samples, level_db):
    return samples * 10 ** (level_db / 20) / (samples.std() + 1e-9)


def _reverberate(rng, samples):
    decay_s = rng.uniform(0.15, 1.5)
    time_s = np.arange(int(decay_s * RATE_HZ)) / RATE_HZ
    response = rng.normal(size=len(time_s)) * np.exp(-6.9 * time_s / decay_s)
    response *= rng.uniform(0.1, 1.5) / np.linalg.norm(response)
    response[0] += 1
    return signal.fftconvolve(samples, response)[: len(samples)]


def _measure(rng, samples, spans):
    speed = 2 ** (rng.uniform(-0.3, 0.3) / 12)  # misstating the rate detunes the whole scene
    framer = Framer(RATE_HZ * speed)
    meter = PartialMeter(framer.bin_hz)
    traits, labels = [], []
    for frame in framer.feed(samples.astype(np.float32)):
        traits.append(meter.measure(frame.magnitudes))
        at_s = frame.end_s * speed - _LABEL_DELAY_S
        span = next((span for span in spans if span.start_s <= at_s < span.end_s), None)
        if span:
            chord = span.root * len(playing.QUALITY_SHARES) + span.quality
            labels.append((1, chord, span.bass, at_s - span.start_s < 2 * HOP_S))
        else:
            labels.append((0, NO_LABEL, NO_LABEL, 0))
    return np.rint(np.array(traits[:FRAME_COUNT]) * 127).astype(np.int8), np.array(labels[:FRAME_COUNT])
