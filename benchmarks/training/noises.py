"""Invents what is not music: speech, cries, engines, hum, knocks, beeps and weather."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
import soundfile
from scipy import fft, signal

from .instruments import RATE_HZ

_LANGUAGES = ("en-us", "en-gb", "de", "fr", "it", "es", "sv", "pl", "fi", "hi")
_VOICES = ("m1", "m2", "m3", "m4", "m7", "f1", "f2", "f3", "f4", "f5", "klatt", "klatt2", "croak")


def babble(rng):
    """Nonsense words, spoken by eSpeak NG."""
    onsets, vowels = [*"bdfghklmnprstvw", "sh", "st", ""], [*"aeiou", "oo", "ay", "an", "or"]
    words = (
        "".join(rng.choice(onsets) + rng.choice(vowels) for _ in range(rng.integers(1, 4)))
        + rng.choice(["", "", "", "", "", ",", ".", "?"])
        for _ in range(45)
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "speech.wav")
        voice = f"{rng.choice(_LANGUAGES)}+{rng.choice(_VOICES)}"
        manner = ["-v", voice, "-p", str(rng.integers(10, 99)), "-s", str(rng.integers(90, 200))]
        subprocess.run(["espeak-ng", *manner, "-w", path, " ".join(words)], check=True)
        samples, rate_hz = soundfile.read(path)
    return signal.resample_poly(samples, RATE_HZ, rate_hz)


def wander(rng, count, every_s):
    """A random curve of unit spread that takes a new turn every so often."""
    knots = rng.normal(size=int(count / RATE_HZ / every_s) + 2)
    return np.interp(np.arange(count) / RATE_HZ / every_s, np.arange(len(knots)), knots)


def colour(rng, samples, spread_db, knot_count=10):
    """Filter by a random curve over log frequency."""
    size = fft.next_fast_len(len(samples), real=True)
    knots_hz = np.geomspace(33, 6000, knot_count) - 20
    gains = np.interp(fft.rfftfreq(size, 1 / RATE_HZ), knots_hz, 10 ** (rng.normal(0, spread_db, knot_count) / 20))
    return fft.irfft(fft.rfft(samples.astype(np.float32), size) * gains.astype(np.float32), size)[: len(samples)]


def buzz(rng, fundamental_hz):
    """A harmonic tone along a pitch curve, from a random wave table."""
    count = int(np.clip(4800 / fundamental_hz.max(), 1, 80))
    spectrum = np.zeros(1025, complex)
    gains = rng.lognormal(0, rng.uniform(0.2, 1.2), count) / np.arange(1, count + 1) ** rng.uniform(0, 1.8)
    if rng.random() < 0.25:
        gains[rng.integers(2) :: 2] *= 0.1
    spectrum[1 : count + 1] = gains * np.exp(2j * np.pi * rng.random(count))
    table = np.fft.irfft(spectrum)
    return table[(np.cumsum(fundamental_hz) * (2048 / RATE_HZ)).astype(int) % 2048] / table.std()


def weather(rng, count):
    noise = signal.lfilter([1], [1, -rng.choice([0, 0.9, 0.99])], rng.normal(size=count))
    swell = np.exp(rng.choice([0, 0.3, 1]) * wander(rng, count, rng.uniform(0.05, 2)))
    return colour(rng, noise * swell, rng.uniform(2, 12), rng.choice([8, 30, 100]))


def hum(rng, count):
    base_hz = rng.choice([50, 60, 100, 120, rng.uniform(30, 400)])
    tones = buzz(rng, base_hz * (1 + rng.choice([0, 0.0005, 0.002]) * wander(rng, count, 2)))
    time_s = np.arange(count) / RATE_HZ
    for _ in range(rng.choice([0, 0, 1, 4])):
        tones += rng.uniform(0, 0.6) * np.sin(2 * np.pi * rng.uniform(80, 2500) * time_s)
    return tones


def engine(rng, count):
    revving = rng.choice([0.003, 0.02, 0.1, 0.3]) * wander(rng, count, rng.uniform(0.3, 3))
    tones = buzz(rng, rng.uniform(15, 250) * np.exp(revving + 0.004 * wander(rng, count, 0.02)))
    tones *= 1 + rng.uniform(0, 0.8) * np.sin(np.arange(count) * rng.uniform(20, 150) / RATE_HZ)
    noise = weather(rng, count)
    return colour(rng, tones, 8, 25) + rng.uniform(0, 2) * noise / noise.std()


def calls(rng, count):
    """Cries, crows, barks, drawled vowels and singing: one voice, gliding or held."""
    samples, start = np.zeros(count), int(rng.uniform(0, 0.3) * RATE_HZ)
    centre_hz, typical_s = np.exp(rng.uniform(np.log(85), np.log(1100))), rng.choice([0.15, 0.3, 0.7, 1.4])
    glide, vibrato = rng.choice([0.005, 0.015, 0.04, 0.12]), rng.choice([0, 0, 0.01, 0.03])
    while start < count - 500:
        length = min(count - start, 300 + int(typical_s * rng.lognormal(0, 0.5) * RATE_HZ))
        along = np.linspace(0, 1, length)
        bend = glide * (wander(rng, length, rng.uniform(0.1, 0.5)) - 3 * (along - 0.4) ** 2)
        bend += 0.003 * wander(rng, length, 0.02) + vibrato * np.sin(np.arange(length) * 35 / RATE_HZ)
        pitch_hz = centre_hz * np.exp(rng.normal(0, 0.15) + bend)
        call = buzz(rng, pitch_hz) + rng.choice([0.01, 0.1, 0.5]) * rng.normal(size=length)
        if rng.random() < 0.2:  # a rough voice has undertones
            call += 0.3 * buzz(rng, pitch_hz / rng.integers(2, 4))
        shape = np.sin(np.pi * along ** rng.uniform(0.3, 1)) ** 2
        samples[start : start + length] = call * shape ** rng.uniform(0.1, 0.6) * rng.lognormal(0, 0.4)
        start += length + int(rng.exponential(rng.choice([0.05, 0.4])) * RATE_HZ)
    return colour(rng, samples, 8, 20)


def cries(rng, count):
    """A rooster, a baby, a cat or a saw: long, harsh tones that hold a pitch roughly, break to another and sag."""
    samples, start = np.zeros(count), int(rng.uniform(0, 1) * RATE_HZ)
    centre_hz, roughness = np.exp(rng.uniform(np.log(130), np.log(900))), rng.uniform(0.004, 0.025)
    while start < count - RATE_HZ // 2:
        length = min(count - start, int(rng.uniform(0.5, 2.5) * RATE_HZ))
        along, edges = np.linspace(0, 1, length), np.sort(rng.uniform(0, 0.7, rng.integers(0, 4)))
        steps = rng.normal(0, 0.14, len(edges) + 1)[edges.searchsorted(along)]
        bend = signal.lfilter([0.004], [1, -0.996], steps + 0.2) - 0.2 - rng.uniform(0, 0.3) * along**8
        bend += roughness * wander(rng, length, rng.uniform(0.004, 0.03)) + rng.uniform(0.005, 0.03) * wander(
            rng, length, 0.2
        )
        pitch_hz = centre_hz * np.exp(bend)
        cry = (
            buzz(rng, pitch_hz)
            + rng.choice([0, 0.2, 0.5]) * buzz(rng, pitch_hz / 2)
            + 8 * roughness * rng.normal(size=length)
        )
        gaps = np.abs(along[:, None] - [0, *edges, 1]).min(axis=1) * length / RATE_HZ
        samples[start : start + length] = cry * np.minimum(gaps / rng.uniform(0.01, 0.08) + 0.05, 1)
        start += length + int(rng.exponential(0.6) * RATE_HZ)
    return colour(rng, samples, 9, 20)


def knocks(rng, count):
    """Ticks, crackles, clinks and beeps."""
    time_s = np.arange(RATE_HZ) / RATE_HZ
    ring = rng.normal(size=RATE_HZ) * np.exp(-time_s / rng.uniform(0.002, 0.08))
    for _ in range(rng.integers(0, 9)):
        tone = np.sin(2 * np.pi * np.exp(rng.uniform(4.5, 8.3)) * time_s)
        ring += rng.uniform(0, 1) * tone * np.exp(-time_s / np.exp(rng.uniform(-4.5, -1.8)))
    if rng.random() < 0.15:
        ring = np.sin(2 * np.pi * rng.uniform(400, 3000) * time_s) * (time_s < rng.uniform(0.03, 0.6))
    strikes = np.zeros(count)
    if rng.random() < 0.5:
        strikes[:: int(rng.uniform(0.2, 1.2) * RATE_HZ)] = 1
    else:
        places = rng.integers(count, size=1 + int(count / RATE_HZ * rng.choice([0.5, 3, 20])))
        strikes[places] = rng.lognormal(0, 1, len(places))
    return signal.fftconvolve(strikes, ring)[:count]


def excerpt(rng, samples, count):
    """A stretch of a longer sound, played a little faster or slower."""
    places = rng.integers(len(samples)) + np.arange(count) * rng.uniform(0.8, 1.25)
    return np.interp(places % len(samples), np.arange(len(samples)), samples)
