"""Banks of single notes: modelled strings, and the instruments of General MIDI SoundFonts."""

import numpy as np
from scipy import signal

RATE_HZ = 11025
PITCHES = range(28, 93)
NOTE_S = 4.0

GUITARS = (24, 24, 25, 25, 26, 27, 28, 29, 30)
OTHER_CHORD_INSTRUMENTS = (0, 4, 7, 21, 46, 105)
SOUND_EFFECTS = (47, 115, 116, 117, 118, 119, 120, 121, 122, 123, 124, 125, 126, 127)


def modelled_guitar(rng):
    """Stiff strings as decaying partials, with a pluck point, a pick-up point and a body."""
    time_s = np.arange(int(NOTE_S * RATE_HZ), dtype=np.float32) / RATE_HZ
    pluck, pickup = rng.uniform(0.08, 0.3), rng.choice([0, rng.uniform(0.06, 0.25)])
    slope, ring_s, damping_hz = rng.uniform(0.2, 2.2), rng.uniform(0.3, 3), rng.uniform(400, 3000)
    stiffness, body_roughness_db = 10 ** rng.uniform(-5.3, -3.8), rng.uniform(1, 7)
    body_db = rng.normal(0, body_roughness_db, 400)
    bank = {}
    for pitch in PITCHES:
        fundamental_hz = 440 * 2 ** ((pitch - 69) / 12)
        numbers = np.arange(1, min(40, int(4500 / fundamental_hz)) + 1)
        partials_hz = fundamental_hz * numbers * np.sqrt(1 + stiffness * numbers**2)
        gains = (np.abs(np.sin(np.pi * numbers * pluck * rng.uniform(0.8, 1.2))) + 0.05) / numbers**slope
        if pickup:
            gains *= np.abs(np.sin(np.pi * numbers * pickup)) + 0.05
        gains *= 10 ** (np.interp(np.log(partials_hz), np.linspace(3.5, 8.6, 400), body_db) / 20)
        decays = (1 + (partials_hz / damping_hz) ** 1.5) / ring_s * rng.lognormal(0, 0.35, len(numbers))
        # A hard pluck stretches the string, so the note starts a little sharp.
        stretched_s = time_s + np.float32(rng.uniform(0, 0.0012)) * (1 - np.exp(-5 * time_s))
        note = np.zeros_like(time_s)
        for hz, gain, decay in zip(partials_hz.tolist(), gains.tolist(), decays.tolist(), strict=True):
            beating = 1 + rng.uniform(0, 0.5) * np.cos(rng.uniform(0, 12) * time_s)
            wave = np.sin(2 * np.pi * hz * stretched_s + rng.uniform(0, 6.3))
            note += gain * beating * np.exp(-decay * time_s) * wave
        note /= np.abs(note).max()
        note[:400] += rng.uniform(0, 0.4) * rng.normal(size=400) * np.exp(-np.arange(400) / 70)
        bank[pitch] = note
    return _levelled(bank)


def sampled_instruments(soundfont, programs):
    import fluidsynth  # noqa: PLC0415 - it needs the C library, which only this function uses

    synth = fluidsynth.Synth(gain=1.0, samplerate=4 * RATE_HZ, **{"synth.reverb.active": 0})
    font = synth.sfload(str(soundfont))
    for program in programs:
        synth.program_select(0, font, 0, program)
        bank = {}
        for pitch in PITCHES:
            synth.noteon(0, pitch, 90)
            stereo = synth.get_samples(int(NOTE_S * 4 * RATE_HZ)).reshape(-1, 2)
            synth.all_sounds_off(0)
            synth.get_samples(2048)
            bank[pitch] = signal.resample_poly(stereo @ [0.5, 0.5], 1, 4).astype(np.float32)
        yield _levelled(bank)
    synth.delete()


def _levelled(bank):
    level = np.mean([note[: RATE_HZ // 2].std() for note in bank.values()])
    return {pitch: note / level for pitch, note in bank.items()}
