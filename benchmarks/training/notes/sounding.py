"""Sounds a player's notes on one instrument, with its tuning, vibrato, slurs and dampers."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..instruments import RATE_HZ
from ..noises import wander
from .banks import BANK_RATE_HZ, Bank

_TABLE_SIZE = 2048


@dataclass
class Played:
    pitch: int
    start_s: float
    end_s: float  # when the key or the finger is lifted
    force: float = 0.5  # from 0 to 1
    damped_s: float = 0.0  # if a pedal or an open string lets it ring on
    slurred_from: int | None = None


def modelled_voice(rng):
    """A wind or bowed instrument without samples: its sound is invented note by note."""
    lowest = int(rng.integers(32, 66))
    return Bank(rng.choice(["wind", "bowed"]), lowest, lowest + 38, [])


class Instrument:
    def __init__(self, rng, bank):
        self._rng, self.bank = rng, bank
        is_free = bank.family in ("wind", "bowed")
        self._key_cents = rng.normal(0, rng.choice([2, 5, 9, 16]), 128)
        self._key_cents += rng.uniform(0, 0.012) * (np.arange(128) - 66) * np.abs(np.arange(128) - 66)
        self._stray_cents = rng.choice([3, 8, 14]) if is_free else 1
        vibratos = {"bowed": [0, 10, 20, 35], "wind": [0, 0, 8, 20]}.get(bank.family, [0] * 9 + [10])
        self._vibrato_cents, self._drift_cents = rng.choice(vibratos), rng.choice([1, 3, 7]) if is_free else 0
        self._release_s, self._slur_s = rng.uniform(0.015, 0.07), rng.uniform(0.008, 0.05)
        self._dynamic_range_db = rng.uniform(12, 34)
        self._attack_s, self._breath = rng.uniform(0.01, 0.09), 10 ** rng.uniform(-2.4, -0.9)
        self._slope, self._evens = rng.uniform(0.2, 2.2), rng.choice([1, 1, 1, 0.1])
        self._body_hz = 440 * 2 ** ((bank.lowest + rng.uniform(-5, 22) - 69) / 12)
        self._body_db = rng.normal(0, rng.uniform(2, 8), rng.choice([12, 30, 150]))

    def sound(self, notes, sample_count):
        samples = np.zeros(sample_count, np.float32)
        for note in notes:
            room = samples[max(int(note.start_s * RATE_HZ), 0) :]
            held = int(max(note.end_s - note.start_s, note.damped_s - note.start_s, 0.03) * RATE_HZ)
            count = min(held + int(4 * self._release_s * RATE_HZ), len(room))
            if count > 8:
                sound = self._note(note, count)
                sound[held:] *= np.exp(np.arange(len(sound[held:]), dtype=np.float32) / (-self._release_s * RATE_HZ))
                room[: len(sound)] += sound * np.float32(10 ** ((note.force - 0.5) * self._dynamic_range_db / 20))
        return samples

    def _note(self, note, count):
        rng, time_s = self._rng, np.arange(count, dtype=np.float32) / RATE_HZ
        cents = self._key_cents[note.pitch] + rng.normal(0, self._stray_cents)
        if self.bank.decays and not self._vibrato_cents:
            return self._sampled(note, np.arange(count) * 2 ** (cents / 1200))
        swing = np.minimum(time_s / rng.uniform(0.05, 0.5), 1) * np.sin(rng.uniform(30, 44) * time_s)
        bend = self._vibrato_cents * rng.uniform(0.3, 1.3) * swing + self._drift_cents * wander(rng, count, 0.12)
        if self._drift_cents:
            slides = note.slurred_from is not None and rng.random() < 0.25
            scoop = 100 * np.clip(note.slurred_from - note.pitch, -3, 3) if slides else rng.normal(-8, 18)
            bend += scoop * np.exp(-time_s / rng.uniform(0.01, 0.04))
        places = np.cumsum(2 ** ((cents + bend) / 1200))
        sound = self._sampled(note, places) if self.bank.layers else self._invented(note, places, time_s)
        if not self.bank.decays:
            shape = rng.uniform(0, 0.25) * wander(rng, len(sound), 0.4) + rng.uniform(0, 0.2) * swing[: len(sound)]
            sound *= np.exp(shape + rng.normal(-0.1, 0.4) * np.minimum(time_s[: len(sound)], 1.5))
        if note.slurred_from is not None:
            sound *= np.minimum(time_s[: len(sound)] / self._slur_s, 1)
        return sound

    def _sampled(self, note, places):
        layers, rng = self.bank.layers, self._rng
        layer = layers[min(int(note.force * len(layers)), len(layers) - 1)]
        source = min(layer, key=lambda pitch: abs(pitch - note.pitch + self._key_cents[note.pitch - 1] % 3 - 1.5))
        recorded = layer[source]
        places = places * (BANK_RATE_HZ / RATE_HZ * 2 ** ((note.pitch - source) / 12))
        if note.slurred_from is not None:
            places += (rng.uniform(0.02, 0.08) if self.bank.decays else rng.uniform(0.1, 0.6)) * BANK_RATE_HZ
        last = len(recorded) - 2
        if self.bank.decays:
            places = places[: places.searchsorted(last)]
        elif places[-1] > last:  # back and forth over its second half
            places = np.where(places < last, places, last / 2 + np.abs(places % last - last / 2))
        whole = places.astype(np.intp)
        recorded = recorded[: whole.max() + 2].astype(np.float32)
        before = recorded.take(whole)
        sound = before + (recorded.take(whole + 1) - before) * (places - whole).astype(np.float32)
        if self.bank.decays:
            sound[-1500:] *= np.linspace(1, 0, len(sound[-1500:])) if places[-1] > last - 8 else 1
        return sound

    def _invented(self, note, places, time_s):
        rng, hz = self._rng, 440 * 2 ** ((note.pitch - 69) / 12)
        phases = (places * (hz * _TABLE_SIZE / RATE_HZ)).astype(np.intp) % _TABLE_SIZE
        dull, bright = (self._period(hz, self._slope + extra)[phases] for extra in (1.0, 0.3 - note.force * 0.6))
        risen = np.ones_like(time_s)
        if note.slurred_from is None:
            risen = 1 - np.exp(-time_s / (self._attack_s * rng.lognormal(-0.5, 0.4)))
        brightness = risen * np.clip(0.8 + 0.2 * wander(rng, len(time_s), 0.15), 0, 1)
        scrape = self._breath * (1 + rng.uniform(0, 8) * np.exp(-time_s / 0.03)) * rng.normal(size=len(time_s))
        return ((dull + (bright - dull) * brightness + scrape) * risen).astype(np.float32)

    def _period(self, hz, slope):
        rng, numbers = self._rng, np.arange(1, max(int(5000 / hz), 1) + 1)
        body_db = np.interp(np.log(hz * numbers), np.linspace(3.8, 8.6, len(self._body_db)), self._body_db)
        gains = 10 ** (body_db / 20) * rng.lognormal(0, 0.25, len(numbers))
        gains /= (1 + (self._body_hz / (hz * numbers)) ** 2.5) * np.maximum(
            hz * numbers / max(self._body_hz, hz), 1
        ) ** slope
        gains[1:5:2] *= self._evens
        spectrum = np.zeros(_TABLE_SIZE // 2 + 1, complex)
        spectrum[numbers] = gains * np.exp(1j * numbers**2)
        table = np.fft.irfft(spectrum)
        return table / table.std()


def with_pedal(rng, notes, changes_s):
    """Each note rings until the pedal is next changed."""
    changes_s = np.array([*changes_s, np.inf]) + rng.uniform(0.03, 0.15)
    for note in notes:
        note.damped_s = min(changes_s[changes_s.searchsorted(note.end_s)], note.start_s + 4)


def with_slurs(rng, line, share):
    """Join notes of one line that touch; tongue those that repeat."""
    for earlier, note in pairwise(line):
        if earlier.pitch == note.pitch:
            is_gentle = note.start_s - earlier.end_s < 0.06 and rng.random() < share * 0.7  # only a dip in the sound
            earlier.end_s = min(earlier.end_s, note.start_s - rng.uniform(0.02, 0.08))
            note.slurred_from = note.pitch if is_gentle else None
        elif note.start_s - earlier.start_s > 0 and note.start_s - earlier.end_s < 0.06 and rng.random() < share:
            earlier.end_s, note.slurred_from = note.start_s - 0.01, earlier.pitch


def with_tonguing(rng, line):
    """Part the notes of one line that are not slurred, by a gap or only by a dip in the sound."""
    gap_s, gentle_share = rng.uniform(0.02, 0.09), rng.choice([0, 0.5])
    for earlier, note in pairwise(line):
        if note.slurred_from is None and note.start_s - earlier.start_s > 0.12:
            earlier.end_s = min(earlier.end_s, note.start_s - min(gap_s * rng.lognormal(0, 0.3), 0.07 + gap_s / 2))
            earlier.end_s = max(earlier.end_s, earlier.start_s + 0.06)
            if note.start_s - earlier.end_s < 0.12 and rng.random() < gentle_share:
                note.slurred_from = note.pitch
