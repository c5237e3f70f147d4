"""What a room and a microphone do to a sound."""

import numpy as np
from scipy import signal

from . import noises
from .instruments import RATE_HZ


def at_level(samples, level_db):
    return samples * 10 ** (level_db / 20) / (samples.std() + 1e-9)


def recorded(rng, samples, longest_decay_s=1.5):
    samples = samples.astype(np.float32)
    if rng.random() < 0.6:
        samples = _reverberate(rng, samples, longest_decay_s)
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
    return samples * 10 ** (rng.uniform(-40, 0) / 20)


def _reverberate(rng, samples, longest_decay_s):
    decay_s = rng.uniform(0.15, longest_decay_s)
    time_s = np.arange(int(decay_s * RATE_HZ)) / RATE_HZ
    response = rng.normal(size=len(time_s)) * np.exp(-6.9 * time_s / decay_s)
    response *= rng.uniform(0.1, 1.5) / np.linalg.norm(response)
    response[0] += 1
    return signal.fftconvolve(samples, response.astype(np.float32))[: len(samples)]
