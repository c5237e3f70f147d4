"""Write a file of examples: python -m benchmarks.training.attacks.scenes OUT.npz TRAINING BANKS"""

from dataclasses import replace

import numpy as np
from scipy import signal

from leggio.audio.attack_network import AGE_COUNT, NOT_BEGUN
from leggio.audio.attack_spectra import (
    HOP_S,
    NO_PITCH,
    PEAK,
    SEEN_FRAMES,
    AttackSpectrometer,
    PitchWatch,
    add_own_sound,
)
from leggio.audio.own_sound import ANY_DRUM, OwnNote, OwnSound

from .. import noises
from ..instruments import RATE_HZ
from ..notes.scenes import options_and_stage, playable
from ..notes.sounding import Played, with_tonguing
from ..notes.textures import Improviser
from ..room import at_level, recorded

TRAIT_STEPS = 40  # to a unit, since traits are stored as bytes
_LENGTH_S = 6.4
_SAMPLE_COUNT = int(_LENGTH_S * RATE_HZ)
_EXAMPLE_COUNT = 360
_SOLOISTS = {"wind": 0.52, "bowed": 0.2, "piano": 0.16, "guitar": 0.1, "keys": 0.02}
_COMPANIES = (
    ["piano"],
    ["guitar"],
    ["organ"],
    ["wind"] * 3,
    ["bowed"] * 3,
    ["wind", "bowed", "bass"],
    ["piano", "bass"],
)
_COMPANY_SHARES = (0.4, 0.05, 0.05, 0.15, 0.1, 0.15, 0.1)


class AttackStage:
    """A soloist who leaves notes out, and an accompaniment that the microphone may hear."""

    def __init__(self, rng, stage):
        self._rng, self._stage = rng, stage

    def examples(self):
        """Their traits, the age of the expected note in frames, and whether the held one is released."""
        rng, start_s = self._rng, self._rng.choice([0.2, self._rng.uniform(0.2, 2)], p=[0.3, 0.7])
        improviser = Improviser(rng, start_s, _LENGTH_S)
        soloist = self._stage.instrument(rng.choice(list(_SOLOISTS), p=list(_SOLOISTS.values())))
        written = playable(self._stage.part(improviser, soloist.bank, start_s, _LENGTH_S), soloist.bank)
        if not written:
            return self.examples()
        if not soloist.bank.decays and rng.random() < 0.7:
            with_tonguing(rng, written)
        written = _with_breaks(rng, written)
        stop_s, missing = rng.choice([_LENGTH_S, rng.uniform(2, _LENGTH_S)], p=[0.8, 0.2]), rng.choice([0, 0.1, 0.25])
        played = [note for note in written if note.start_s < stop_s and rng.random() >= missing] or written[:1]
        samples = at_level(soloist.sound(played, _SAMPLE_COUNT), 0)
        if not soloist.bank.decays:
            samples += _breathing(rng, written) * rng.choice([0, 0.3, 1])
        own_notes = []
        if rng.random() < 0.6:
            own_notes, own_samples = self._accompany(improviser, written, start_s)
            if rng.random() < 0.85:  # or else it goes to headphones, which the stand has yet to find out
                samples += at_level(recorded(rng, own_samples), rng.uniform(-12, 4))
        noise = self._stage.surroundings.noise(_SAMPLE_COUNT, [(start_s, stop_s)]) * rng.choice([0.03, 0.15, 0.5])
        heard = recorded(rng, samples + noise).astype(np.float32)
        if rng.random() < 0.25:  # a recording, or an input with a noise gate, begins in perfect silence
            heard[: int(rng.uniform(0.3, 1) * start_s * RATE_HZ)] = 0
        times_s, frames = self._frames(heard, own_notes)
        return self._sample(times_s, frames, written, played, own_notes)

    def _accompany(self, improviser, written, start_s):
        rng, notes, samples = self._rng, [], np.zeros(_SAMPLE_COUNT, np.float32)
        lag_s = rng.normal(0.02, 0.04)
        for count, family in enumerate(_COMPANIES[rng.choice(len(_COMPANIES), p=_COMPANY_SHARES)]):
            instrument = self._stage.instrument(family)
            part = self._stage.part(improviser, instrument.bank, start_s, _LENGTH_S)
            if not count and rng.random() < 0.3:  # it doubles the tune
                octave = int(rng.choice([0, 0, -12, 12]))
                doubled = [Played(note.pitch + octave, note.start_s, note.end_s) for note in written]
                part = [replace(note, start_s=note.start_s + rng.normal(0, 0.04)) for note in doubled] + (
                    part if instrument.bank.decays else []
                )
            part = [replace(note, start_s=note.start_s + lag_s, end_s=note.end_s + lag_s) for note in part]
            notes += (part := playable(part, instrument.bank))
            samples += at_level(instrument.sound(part, _SAMPLE_COUNT), rng.uniform(-4, 2))
        if notes and rng.random() < 0.12:
            hits_s = np.unique([round(note.start_s, 1) for note in notes])[:: rng.integers(1, 3)]
            notes += [Played(ANY_DRUM, at_s, at_s + 0.05) for at_s in hits_s]
            samples += at_level(_drums(rng, hits_s), rng.uniform(-12, 0))
        return notes, samples + 1e-6 * rng.normal(size=_SAMPLE_COUNT)

    def _frames(self, samples, own_notes):
        rng, own = self._rng, OwnSound()
        speed = 2 ** (np.clip(rng.normal(0, rng.choice([0.04, 0.1, 0.2])), -0.4, 0.4) / 12)  # what tuning leaves over
        error_s = rng.normal(0, 0.02)  # in what the stand takes its latency to be
        changes = [OwnNote(n.start_s + error_s, n.pitch, is_on=True) for n in own_notes]
        changes += [
            OwnNote(max(n.end_s, n.damped_s, n.start_s + 0.01) + error_s, n.pitch, is_on=False) for n in own_notes
        ]
        for change in sorted(changes):
            own.add(change)
        later_counts, frames = zip(*AttackSpectrometer(RATE_HZ * speed).feed(samples), strict=True)
        times_s = (len(samples) - np.array(later_counts)) / RATE_HZ
        for time_s, frame in zip(times_s, frames, strict=True) if changes else ():
            add_own_sound(frame, own.partials(time_s))
        return times_s, np.array(frames)

    def _sample(self, times_s, frames, written, played, own_notes):
        """Mostly where it is hard: about a written note, and while it is awaited, as something else begins or ends."""
        rng, count = self._rng, _EXAMPLE_COUNT
        pitches, starts_s = np.array([(note.pitch, note.start_s) for note in written]).T
        changes_s = [note.start_s for note in own_notes + played] + [note.end_s for note in played]
        rises_db = np.diff(frames[:, PEAK], prepend=frames[0, PEAK])
        changes_s += times_s[rises_db.argsort()[-len(changes_s) // 2 :]].tolist()
        awaited = rng.integers(len(written), size=count)
        is_about = rng.random(count) < 0.55
        elsewhere_s = np.where(
            rng.random(count) < 0.6,
            rng.choice(changes_s, count) + rng.uniform(0, 0.13, count),
            rng.uniform(0, _LENGTH_S, count),
        )
        about_s = starts_s[awaited] + np.where(
            rng.random(count) < 0.7, *rng.uniform([[-0.04], [-0.15]], [[0.06], [0.14]], (2, count))
        )
        rows = times_s.searchsorted(np.where(is_about, about_s, elsewhere_s)).clip(SEEN_FRAMES[-1], len(times_s) - 1)
        now_s = times_s[rows]
        following = starts_s.searchsorted(now_s) - (rng.random(count) < 0.2)
        awaited = np.where(is_about, awaited, following.clip(0, len(written) - 1))
        before = starts_s.searchsorted(starts_s[awaited] - 0.05) - 1
        held = np.where((before >= 0) & (rng.random(count) < 0.9), pitches[before], NO_PITCH).astype(int)
        slips = rng.choice([-5, -2, -1, 1, 2, 3, 7], count) * (rng.random(count) < 0.1)
        is_repeat = (held != NO_PITCH) & (rng.random(count) < 0.12)  # a repeated note that has yet to come
        expected = np.where(is_repeat, held, pitches[awaited].astype(int) + slips)

        pitches, starts_s, ends_s = np.array([(note.pitch, note.start_s, note.end_s) for note in played]).T
        has_begun = starts_s <= now_s[:, None]
        ages = (
            np.where(has_begun & (pitches == expected[:, None]), now_s[:, None] - starts_s, np.inf).min(axis=1) / HOP_S
        )
        is_held = (has_begun & (ends_s > now_s[:, None]) & (pitches == held[:, None])).any(axis=1)
        traits = PitchWatch(expected, held).traits(frames[rows[:, None] - SEEN_FRAMES])
        stored = np.rint(traits * TRAIT_STEPS).clip(-127, 127).astype(np.int8)
        return stored, np.where(ages < AGE_COUNT, ages, NOT_BEGUN).astype(np.int8), ~is_held


def _with_breaks(rng, notes):
    """Sometimes a phrase ends, and the next comes after a silence."""
    if rng.random() < 0.5:
        return notes
    from_s = rng.uniform(notes[0].start_s + 0.2, _LENGTH_S)
    to_s = from_s + rng.uniform(0.25, 1.2)
    kept = [note for note in notes if not from_s - 0.1 < note.start_s < to_s]
    return [replace(note, end_s=min(note.end_s, from_s)) if note.start_s < from_s else note for note in kept] or notes


def _breathing(rng, notes):
    """A breath before each phrase, air in the tube before its first note speaks, and the noise of keys."""
    samples, ended_s = np.zeros(_SAMPLE_COUNT), 0.0

    def add(from_s, length_s, level_db, colour):
        room = samples[max(int(from_s * RATE_HZ), 0) :][: max(int(length_s * RATE_HZ), 16)]
        if len(room) > 8:
            room += at_level(colour(rng.normal(size=len(room))), level_db) * signal.windows.tukey(
                len(room), rng.random()
            )

    def tube(pitch):
        delay = max(round(RATE_HZ / (440 * 2 ** ((pitch - 69) / 12))), 2)
        return lambda noise: signal.lfilter([1, 0.8], [1, *np.zeros(delay - 1), -rng.uniform(0.3, 0.85)], noise)

    for note in notes:
        if (gap_s := note.start_s - ended_s) > 0.2:
            length_s = min(rng.uniform(0.1, 0.5), gap_s)
            colour = tube(note.pitch) if rng.random() < 0.4 else lambda noise: noises.colour(rng, noise, 8, 12)
            add(note.start_s - length_s - rng.uniform(0, gap_s - length_s), length_s, rng.uniform(-42, -16), colour)
            if rng.random() < 0.5:
                add(
                    note.start_s - (length_s := rng.uniform(0.03, 0.25)),
                    length_s,
                    rng.uniform(-45, -22),
                    tube(note.pitch),
                )
        if rng.random() < 0.3:
            add(
                note.start_s - rng.uniform(0, np.clip(gap_s, 0, 0.4) + 0.03),
                0.015,
                rng.uniform(-35, -12),
                tube(note.pitch),
            )
        ended_s = max(ended_s, note.end_s)
    return samples


def _drums(rng, hits_s):
    time_s = np.arange(RATE_HZ // 3) / RATE_HZ
    impulses = np.zeros((2, _SAMPLE_COUNT))
    impulses[rng.integers(2, size=len(hits_s)), (hits_s * RATE_HZ).astype(int).clip(0, _SAMPLE_COUNT - 1)] = 1
    snare = rng.normal(size=len(time_s)) * np.exp(-time_s / rng.uniform(0.01, 0.08))
    kick = 3 * np.sin(2 * np.pi * rng.uniform(50, 110) * time_s) * np.exp(-time_s / 0.06)
    return sum(signal.fftconvolve(*pair)[:_SAMPLE_COUNT] for pair in zip(impulses, (snare, kick), strict=True))


def main():
    options, rng, note_stage = options_and_stage(__doc__)
    stage = AttackStage(rng, note_stage)
    traits, ages, released = map(np.concatenate, zip(*(stage.examples() for _ in range(options.count)), strict=True))
    np.savez(options.out, traits=traits, ages=ages, released=released)


if __name__ == "__main__":
    main()
