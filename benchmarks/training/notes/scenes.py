"""Write a file of training scenes: python -m benchmarks.training.notes.scenes OUT.npz TRAINING BANKS"""

import argparse
from pathlib import Path

import numpy as np

from leggio.audio.note_network import DELAY_S, PITCH_COUNT
from leggio.audio.note_spectra import HOP_S, LOWEST_PITCH, NoteSpectrometer

from ..guitarset import read_takes
from ..instruments import RATE_HZ
from ..noises import cries, hum
from ..room import at_level, recorded
from ..surroundings import Surroundings
from . import banks
from .sounding import Instrument, Played, modelled_voice
from .textures import Improviser

FRAME_COUNT = 160
SILENT, RINGING, HELD, STRUCK = range(4)  # what a pitch is in a frame
LONGEST_DECAY_S = 2.4
_LENGTH_S = (FRAME_COUNT + 1) * HOP_S
_SAMPLE_COUNT = int(_LENGTH_S * RATE_HZ)
_BREATH_FRAMES = 5  # a gap this short is part of the music
_FAMILY_SHARES = {"piano": 0.33, "keys": 0.05, "organ": 0.03, "guitar": 0.17, "bass": 0.02, "bowed": 0.16, "wind": 0.24}
_TRAINING_PLAYERS = ("00", "01")


class NoteStage:
    def __init__(self, rng, instruments, effects, takes):
        self._rng, self._takes, self.surroundings = rng, takes, Surroundings(rng, effects)
        self._families = {name: [bank for bank in instruments if bank.family == name] for name in _FAMILY_SHARES}

    def scene(self):
        """Each frame's spectra, the state of each pitch, and whether it is music."""
        rng, notes, samples = self._rng, [], np.zeros(_SAMPLE_COUNT, np.float32)
        start_s = rng.choice([0, rng.uniform(0, 3)], p=[0.6, 0.4])
        end_s = rng.choice([_LENGTH_S, start_s + rng.uniform(1, 3)], p=[0.85, 0.15])
        if rng.random() > 0.15:
            improviser, family = (
                Improviser(rng, start_s, end_s),
                rng.choice(list(_FAMILY_SHARES), p=list(_FAMILY_SHARES.values())),
            )
            partners = [[], ["piano"], ["guitar"], ["wind"] * rng.integers(1, 4), ["bowed"] * rng.integers(1, 4)]
            company = partners[rng.choice(5, p=[0.68, 0.15, 0.03, 0.08, 0.06])] if family in ("wind", "bowed") else []
            for each in [family, *company]:
                instrument = self.instrument(each)
                part = playable(self.part(improviser, instrument.bank, start_s, end_s), instrument.bank)
                samples += at_level(instrument.sound(part, _SAMPLE_COUNT), rng.uniform(-5, 3))
                notes += part
        noise = self.surroundings.noise(_SAMPLE_COUNT, [(start_s, end_s)] if notes else [])
        if not notes and rng.random() < 0.3:
            noise += at_level(cries(rng, _SAMPLE_COUNT), rng.uniform(0, 20))
        noise *= 0.5 if notes else 1
        # A hum or a hiss that is close to the music, so that neither is taken for a sign that there is none.
        if rng.random() < 0.22:
            noise += at_level(hum(rng, _SAMPLE_COUNT), rng.uniform(-26, -9))
        if rng.random() < 0.25:
            noise += at_level(rng.normal(size=_SAMPLE_COUNT), rng.uniform(-30, -10))
        heard = recorded(rng, samples + noise, LONGEST_DECAY_S).astype(np.float32)
        speed = 2 ** (np.clip(rng.normal(0, rng.choice([0.04, 0.1, 0.2])), -0.4, 0.4) / 12)  # what tuning leaves over
        spectra = NoteSpectrometer(RATE_HZ * speed).feed(np.pad(heard, (0, RATE_HZ // 4)))
        states, music = _labels(notes, spectra.ends_s[:FRAME_COUNT] * speed - DELAY_S)
        return np.rint(spectra.levels[:FRAME_COUNT] * 255).astype(np.uint8), states, music

    def instrument(self, family):
        rng, choices = self._rng, self._families[family]
        if family in ("wind", "bowed") and rng.random() < 0.4:
            return Instrument(rng, modelled_voice(rng))
        sampled = [bank for bank in choices if len(bank.layers) == 3]
        choices = sampled if sampled and rng.random() < 0.45 else choices
        return Instrument(rng, choices[rng.integers(len(choices))])

    def part(self, improviser, bank, start_s, end_s):
        rng, low, high = self._rng, bank.lowest, bank.highest
        if bank.family in ("piano", "keys", "organ"):
            return improviser.keyboard(low, high, has_pedal=bank.decays)
        if bank.family == "guitar":
            return self._real_guitar(start_s, end_s) if rng.random() < 0.35 else improviser.guitar(low + 2, high)
        doubling = rng.choice([0, 0, 0.15, 0.6]) if bank.family == "bowed" else 0
        low = int(rng.integers(low, max(high - 20, low) + 1)) if rng.random() < 0.6 else low
        return improviser.slurred_line(low, min(low + 26, high), doubling, rng.choice([0.1, 0.5, 0.9]))

    def _real_guitar(self, start_s, end_s):
        rng = self._rng
        take, semitones = self._takes[rng.integers(len(self._takes))], int(rng.integers(-2, 8))
        shift_s = start_s - rng.uniform(0, max(take.notes[-1][0] - _LENGTH_S, 1))
        return [
            Played(
                round(pitch) + semitones, at_s + shift_s, min(at_s + shift_s + length_s, end_s), rng.normal(0.5, 0.13)
            )
            for at_s, length_s, pitch, _ in take.notes
            if start_s <= at_s + shift_s < end_s
        ]


def playable(notes, bank):
    """In range and in time. A key that is struck again stops what it was sounding."""
    kept, latest = [], {}
    for note in sorted(notes, key=lambda note: note.start_s):
        earlier = latest.get(note.pitch)
        if bank.lowest <= note.pitch <= bank.highest and note.start_s > (earlier.start_s + 0.06 if earlier else 0):
            if earlier:
                earlier.end_s, earlier.damped_s = min(earlier.end_s, note.start_s), min(earlier.damped_s, note.start_s)
            note.force = float(np.clip(note.force, 0.05, 0.99))
            latest[note.pitch] = note
            kept.append(note)
    return kept


def _labels(notes, times_s):
    states, music = np.zeros((FRAME_COUNT, PITCH_COUNT), np.uint8), np.zeros(FRAME_COUNT, bool)
    for note in notes:
        first, lifted, damped = times_s.searchsorted([note.start_s, note.end_s, max(note.damped_s, note.end_s)])
        music[max(first - 1, 0) : damped + _BREATH_FRAMES] = True
        if 0 <= note.pitch - LOWEST_PITCH < PITCH_COUNT:
            column = states[:, note.pitch - LOWEST_PITCH]
            for span, state in (
                (slice(first, damped), RINGING),
                (slice(first, lifted), HELD),
                (slice(first, first + 1), STRUCK),
            ):
                column[span] = np.maximum(column[span], state)
    return states, music


def options_and_stage(description):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("out")
    parser.add_argument("training", type=Path, help="the folder with guitarset.jsonl")
    parser.add_argument("banks")
    parser.add_argument("--count", type=int, default=8000)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    takes = [take for take in read_takes(options.training) if take.player in _TRAINING_PLAYERS]
    rng = np.random.default_rng(options.seed)
    return options, rng, NoteStage(rng, *banks.load(options.banks), takes)


def main():
    options, _, stage = options_and_stage(__doc__)
    levels, states, music = zip(*(stage.scene() for _ in range(options.count)), strict=True)
    np.savez(options.out, levels=np.array(levels), states=np.array(states), music=np.array(music))


if __name__ == "__main__":
    main()
