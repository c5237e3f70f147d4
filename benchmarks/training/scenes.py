"""Mixes playing, singing and noise into scenes, and labels their frames."""

from dataclasses import replace

import numpy as np

from leggio.audio.chord_network import QUALITIES
from leggio.audio.frames import HOP_S, Framer
from leggio.audio.partials import PartialMeter

from . import comping, guitarset, instruments, playing
from .instruments import RATE_HZ
from .progressions import progression
from .room import at_level, recorded
from .singing import Singer
from .surroundings import Surroundings
from .track import Track

FRAME_COUNT = 128
LABELS = MUSIC, CHORD, BASS, CHANGE, SINGING = range(5)
NO_LABEL = -100
_SAMPLE_COUNT = int((FRAME_COUNT + 4) * HOP_S * RATE_HZ)
_LABEL_DELAY_S = 0.06  # a sound must be this far into the window before it can be heard
_SINGING_FRAMES = 4  # a breath this short is part of the singing


class Stage:
    """With `takes`, real players play; without, the playing is invented."""

    def __init__(self, rng, soundfonts, songs, takes):
        self._rng, self._songs, self._takes = rng, songs, takes
        self._modelled = [instruments.modelled_guitar(rng) for _ in range(40)]
        self._guitars, self._others, effects = (
            [bank for font in soundfonts for bank in instruments.sampled_instruments(font, programs)]
            for programs in (
                instruments.GUITARS,
                instruments.OTHER_CHORD_INSTRUMENTS,
                instruments.SOUND_EFFECTS,
            )
        )
        self._surroundings = Surroundings(rng, effects)

    def scene(self):
        """Return each frame's traits and its `LABELS`."""
        music, voice, harmonies, basses = self._music()
        noise = self._surroundings.noise(_SAMPLE_COUNT, [(harmony.start_s, harmony.end_s) for harmony in harmonies])
        samples = recorded(self._rng, music + voice + noise)
        return _measure(self._rng, samples, voice, harmonies, basses)

    def _music(self):
        rng, harmonies, basses = self._rng, [], []
        samples, voice = np.zeros((2, _SAMPLE_COUNT), np.float32)
        banks = (self._modelled, self._guitars, self._others)[rng.choice(3, p=[0.47, 0.48, 0.05])]
        bank = banks[rng.integers(len(banks))]
        start_s = rng.choice([0, rng.uniform(0, 4), 99], p=[0.5, 0.5, 0] if self._takes else [0.47, 0.37, 0.16])
        while (left_s := _SAMPLE_COUNT / RATE_HZ - start_s) > 1:
            length_s = min(left_s - 0.01, rng.uniform(3, 50))
            track = Track(rng, bank, length_s)
            played, sung = self._play(track, length_s)
            samples[int(start_s * RATE_HZ) :][: len(sung)] = at_level(track.render(), 0)
            voice[int(start_s * RATE_HZ) :][: len(sung)] = sung
            basses += [track.bass_between(harmony.start_s, harmony.end_s) for harmony in played]
            harmonies += [replace(h, start_s=h.start_s + start_s, end_s=h.end_s + start_s) for h in played]
            start_s += length_s + rng.uniform(1, 7)
        return samples, voice, harmonies, basses

    def _play(self, track, length_s):
        """Return the harmonies and the singer's samples."""
        rng, voice = self._rng, np.zeros(int(length_s * RATE_HZ), np.float32)
        beat_s, tonic, harmonies = progression(rng, self._songs, length_s)
        singing_share = 0.1
        if self._takes:
            harmonies = guitarset.play_rearranged(rng, track, self._takes[rng.integers(len(self._takes))], length_s)
        elif rng.random() < 0.42:
            harmonies = comping.comp(rng, track, harmonies, beat_s)
        else:
            playing.play(rng, track, harmonies, beat_s)
            singing_share = 0.5
        if rng.random() < singing_share:
            singer, now_s = Singer(rng, tonic), beat_s * rng.choice([0, 1, 4, 8])
            while now_s < length_s:
                end_s = min(now_s + beat_s * rng.integers(5, 16), length_s)
                singer.sing(voice, harmonies, (now_s, end_s), beat_s)
                now_s = end_s + beat_s * rng.choice([1, 1, 2, 3, 8])
            voice *= 10 ** (rng.uniform(-6, 12) / 20)
        return harmonies, voice


def _measure(rng, samples, voice, harmonies, basses):
    speed = 2 ** (rng.uniform(-0.3, 0.3) / 12)  # misstating the rate detunes the whole scene
    framer = Framer(RATE_HZ * speed)
    meter = PartialMeter(framer.bin_hz)
    traits, labels = [], []
    for frame in framer.feed(samples.astype(np.float32)):
        traits.append(meter.measure(frame.magnitudes))
        at_s = frame.end_s * speed - _LABEL_DELAY_S
        index = next((i for i, harmony in enumerate(harmonies) if harmony.start_s <= at_s < harmony.end_s), None)
        if index is None:
            labels.append((0, NO_LABEL, NO_LABEL, 0, 0))
            continue
        harmony = harmonies[index]
        chord = harmony.root * len(QUALITIES) + list(QUALITIES).index(harmony.quality)
        lately = voice[max(int((at_s - _SINGING_FRAMES * HOP_S) * RATE_HZ), 0) : int(at_s * RATE_HZ) : 50]
        labels.append((1, chord, basses[index], at_s - harmony.start_s < 2 * HOP_S, lately.any()))
    return np.rint(np.array(traits[:FRAME_COUNT]) * 127).astype(np.int8), np.array(labels[:FRAME_COUNT], np.int16)
