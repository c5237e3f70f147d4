"""Record single notes of many instruments: python -m benchmarks.training.notes.banks OUT.pickle SOUNDFONT..."""

import argparse
import pickle
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import signal

from ..instruments import RATE_HZ, SOUND_EFFECTS, modelled_guitar, sampled_instruments

BANK_RATE_HZ = 2 * RATE_HZ  # so that straight lines between samples are good enough to change a pitch
_NOTE_S = 4.0
_PIANO_PITCHES = (21, 108)
# By General MIDI program: the lowest and highest pitch.
_FAMILIES = {
    "piano": dict.fromkeys((0, 1, 3), _PIANO_PITCHES),
    "keys": {2: (28, 100), 4: (28, 100), 5: (28, 100), 6: (29, 89), 11: (53, 89), 12: (45, 96), 46: (28, 100)},
    "organ": {17: (36, 96), 19: (36, 91), 20: (36, 91), 21: (41, 91), 48: (36, 91), 80: (36, 96)},
    "guitar": {24: (38, 86), 25: (38, 86), 26: (38, 86), 27: (38, 88), 29: (38, 88), 105: (48, 86)},
    "bass": {32: (28, 60), 33: (28, 62), 45: (36, 84)},
    "bowed": {40: (55, 100), 41: (48, 88), 42: (36, 79), 43: (28, 60), 110: (55, 96)},
    "wind": {
        22: (60, 96),
        53: (48, 81),
        56: (52, 86),
        57: (40, 72),
        58: (28, 62),
        60: (41, 77),
        64: (56, 88),
        65: (49, 81),
        66: (44, 76),
        67: (36, 69),
        68: (58, 91),
        70: (34, 74),
        71: (50, 93),
        72: (74, 105),
        73: (60, 98),
        74: (60, 98),
    },
}
_DECAYING = ("piano", "keys", "guitar", "bass")


@dataclass
class Bank:
    family: str
    lowest: int
    highest: int
    layers: list[dict[int, np.ndarray]]  # from soft to loud; a note for every few pitches

    @property
    def decays(self):
        return self.family in _DECAYING


def load(path):
    """The instruments, and the sound effects."""
    fields, effects = pickle.loads(Path(path).read_bytes())
    return [Bank(**each) for each in fields], effects


def _sampled(soundfont):
    import fluidsynth  # noqa: PLC0415 - it needs the C library

    synth = fluidsynth.Synth(gain=1.0, samplerate=4 * RATE_HZ, **{"synth.reverb.active": 0, "synth.chorus.active": 0})
    font = synth.sfload(str(soundfont))

    def record(pitch, velocity):
        synth.noteon(0, pitch, velocity)
        stereo = synth.get_samples(int(_NOTE_S * 4 * RATE_HZ)).reshape(-1, 2)
        synth.all_sounds_off(0)
        synth.get_samples(2048)
        return signal.resample_poly(stereo @ [0.5, 0.5], 1, 4)

    for family, programs in _FAMILIES.items():
        for program, (lowest, highest) in programs.items():
            synth.program_select(0, font, 0, program)
            velocities = (45, 80, 115) if family == "piano" else (95,)
            layers = [{pitch: record(pitch, v) for pitch in range(lowest, highest + 1, 2)} for v in velocities]
            yield Bank(family, lowest, highest, [_stored(layer) for layer in layers])
    synth.delete()


def _modelled_piano(rng):
    """Stiff strings in slightly mistuned pairs, whose sound falls fast and then slowly, on a board with little bass."""
    time_s = np.arange(int(_NOTE_S * RATE_HZ), dtype=np.float32) / RATE_HZ
    stiffness, strike, unison_cents = 10 ** rng.uniform(-3.8, -3.2), rng.uniform(0.1, 0.14), rng.choice([0.5, 2, 6])
    board_hz, ring_s, hardness_hz = rng.uniform(70, 220), rng.uniform(1.2, 4), rng.uniform(500, 1600)
    board_db, thump = rng.normal(0, rng.uniform(2, 7), 500), rng.uniform(0.02, 0.3)
    layers = [{}, {}]
    for pitch in range(_PIANO_PITCHES[0], _PIANO_PITCHES[1] + 1, 2):
        fundamental_hz, numbers = 440 * 2 ** ((pitch - 69) / 12), np.arange(1, 46)
        stretch = np.sqrt(1 + stiffness * 2 ** (max(pitch - 60, -15) / 8) * (numbers**2 - 1))
        hz = (fundamental_hz * numbers * stretch)[fundamental_hz * numbers * stretch < 5000, None].astype(np.float32)
        numbers = numbers[: len(hz), None]
        gains = (np.abs(np.sin(np.pi * numbers * strike)) + 0.05) / numbers**0.8 / (1 + (board_hz / hz) ** 3)
        gains *= 10 ** (np.interp(np.log(hz), np.linspace(3.2, 8.6, 500), board_db) / 20)
        decays = ((0.5 + hz / 900) / ring_s * rng.lognormal(0, 0.4, hz.shape)).astype(np.float32)
        waves = np.zeros((len(hz), len(time_s)), np.float32)
        for share, speed in ((1.0, 4.0), (0.35, 0.8)):
            detuned = hz * np.float32(2 ** (rng.normal(0, unison_cents) / 1200))
            waves += share * np.exp(-speed * decays * time_s) * np.sin(2 * np.pi * detuned * time_s)
        knock = signal.lfilter([0.2], [1, -0.9], rng.normal(size=len(time_s))) * np.exp(-time_s / 0.04)
        for layer, force in zip(layers, (0.7, 2.0), strict=True):
            note = (gains / (1 + (hz / (force * hardness_hz + fundamental_hz)) ** 2.5)).ravel() @ waves
            note = note / np.abs(note).max() + knock * thump * 2 ** ((pitch - 70) / 20)
            layer[pitch] = note * np.minimum(time_s / 0.003, 1)
    return Bank("piano", *_PIANO_PITCHES, [_stored(layer) for layer in layers])


def _stored(notes):
    level = np.median([note[: RATE_HZ // 2].std() for note in notes.values()])
    audible = {pitch: note for pitch, note in notes.items() if note[: RATE_HZ // 2].std() > 0.03 * level}
    # Halfway to an even level, since a real instrument's registers differ less than a SoundFont's may.
    return {
        pitch: signal.resample_poly(note / np.sqrt(level * note[: RATE_HZ // 2].std()), 2, 1).astype(np.float16)
        for pitch, note in audible.items()
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("soundfonts", nargs="+")
    parser.add_argument("--modelled", type=int, default=14, help="how many pianos to invent, and how many guitars")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    rng = np.random.default_rng(options.seed)
    banks = [bank for font in options.soundfonts for bank in _sampled(font)]
    for _ in range(options.modelled):
        banks += [_modelled_piano(rng), Bank("guitar", 38, 88, [_stored(modelled_guitar(rng))])]
    effects = list(sampled_instruments(options.soundfonts[0], SOUND_EFFECTS))
    options.out.write_bytes(pickle.dumps(([vars(bank) for bank in banks], effects)))


if __name__ == "__main__":
    main()
