"""A piano for tests, and a room to play it in."""

import numpy as np

from tests.support.wind import RATE_HZ


def strike(played, *, pitches=None, cents=0, mistuning_cents=0, pedal_s=0.0, end_s=None):
    """`played` is as `perform` gives it. `pitches` replaces some by their index, or with None leaves them out."""
    rng = np.random.default_rng(0)
    samples = rng.normal(0, 2e-4, int((end_s or max(at_s + length_s for at_s, length_s, _ in played) + 1) * RATE_HZ))
    key_cents = cents + rng.normal(0, mistuning_cents, 128)
    for index, (at_s, length_s, note) in enumerate(played):
        if (pitch := (pitches or {}).get(index, note.pitch)) is not None:
            sound = _string(440 * 2 ** ((pitch - 69 + key_cents[pitch] / 100) / 12), max(0.9 * length_s, pedal_s))
            room = samples[int(at_s * RATE_HZ) :][: len(sound)]
            room += 0.05 * rng.uniform(0.7, 1.3) * sound[: len(room)]
    return samples.astype(np.float32)


def _string(hz, length_s):
    time_s = np.arange(int((length_s + 0.1) * RATE_HZ), dtype=np.float32) / RATE_HZ
    partials_hz = [(n, hz * n * (1 + 3e-4 * (n * n - 1)) ** 0.5) for n in range(1, 11) if hz * n < 5000]
    wave = sum(np.sin(2 * np.pi * at * time_s) * np.exp(-time_s * (1 + at / 700)) / n**1.2 for n, at in partials_hz)
    return wave * np.minimum(time_s / 0.003, 1) * np.exp(-np.maximum(time_s - length_s, 0) / 0.025)


def in_hall(samples, decay_s=1.5):
    """The echo is as loud as the direct sound."""
    count = int(decay_s * RATE_HZ)
    response = np.random.default_rng(1).normal(size=count) * np.logspace(0, -3, count)
    response /= np.linalg.norm(response)
    response[0] += 1
    size = 1 << (len(samples) + count).bit_length()
    return np.fft.irfft(np.fft.rfft(samples, size) * np.fft.rfft(response, size))[: len(samples)].astype(np.float32)


def mixed(*sounds):
    return sum(np.pad(sound, (0, max(map(len, sounds)) - len(sound))) for sound in sounds)
