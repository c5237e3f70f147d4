"""Made-up takes in which the beat of every note is known."""

import random
from typing import NamedTuple

import numpy as np

from leggio.formats.midi.writer import midi_bytes
from leggio.library.shelf import bundled_scores
from leggio.performance.performance import KeyPress, Performance

SUSANNA_PATH = bundled_scores() / "Oh Susanna, melody, bass and drums.musicxml"
RATE_HZ = 16000
EIGHTHS, SIXTEENTHS, TRIPLETS = (0, 1 / 2), (0, 1 / 4, 1 / 2, 3 / 4), (0, 1 / 3, 2 / 3)
SEXTUPLETS = tuple(step / 6 for step in range(6))
FIGURES = [(0,), EIGHTHS, EIGHTHS, SIXTEENTHS, (0, 3 / 4), (0, 1 / 2, 3 / 4), (0, 1 / 4, 1 / 2), (1 / 2,), ()]


class Played(NamedTuple):
    take: Performance
    beats: np.ndarray  # of each note


def figure(phases, beat_count):
    return [beat + phase for beat in range(beat_count) for phase in phases]


def mixed_figures(beat_count, seed, figures=FIGURES):
    chance = random.Random(seed)
    return [beat + phase for beat in range(beat_count) for phase in (chance.choice(figures) if beat else EIGHTHS)]


def play(
    beats,
    bpm=100,
    *,
    slowing=0.0,
    rubato=0.0,
    uneven_s=0.009,
    swing=0.5,
    swung_beats=1,
    chords=False,
    held=0.8,
    pauses=(),
    seed=0,
):
    """`slowing` is the share of its tempo that is lost by the end. A pause is a beat and the seconds added before it.

    With `chords`, a left hand joins on every other beat, lowest and longest on the first of four.
    """
    chance, beats = random.Random(seed), np.array(beats, dtype=float)
    fine = np.arange(np.floor(beats[0]), beats[-1] + 2, 1 / 48)
    tempos = bpm * (1 - slowing * (fine - beats[0]) / (beats[-1] - beats[0])) * (1 + rubato * np.sin(fine * np.pi / 8))
    clock_s = 1 + np.concatenate([[0], np.cumsum(60 / tempos / 48)[:-1]])
    swung = swung_beats * (beats // swung_beats + np.interp(beats / swung_beats % 1, [0, 0.5, 1], [0, swing, 1]))
    times_s = np.interp(swung, fine, clock_s) + sum((beats >= beat) * pause_s for beat, pause_s in pauses)
    notes = []
    for beat, at_s, gap_s in zip(beats, times_s, np.diff(times_s, append=times_s[-1] + 30 / bpm), strict=True):
        start_s = at_s + chance.gauss(0, uneven_s)
        end_s = start_s + held * min(gap_s, 60 / bpm)
        notes.append((KeyPress(chance.randrange(64, 80), chance.randrange(55, 95), start_s, end_s), beat))
        for pitch in ((36, 48, 55) if beat % 4 == 0 else (52, 55)) * bool(chords and beat % 2 == 0):
            struck_s = start_s + chance.uniform(-0.015, 0.015)
            notes.append((KeyPress(pitch, chance.randrange(50, 75), struck_s, struck_s + 100 / bpm), beat))
    notes.sort(key=lambda pair: pair[0].start_s)
    return Played(Performance(tuple(note for note, _ in notes)), np.array([beat for _, beat in notes]))


def perform(unrolled, part=0, bpm=100, **manner):
    """A part of a score, as `play` would play its rhythm."""
    written = unrolled.notes(part)
    quarters = sorted({played.played_quarter for played in written})
    keys = dict(zip(quarters, play(quarters, bpm, **manner).take.notes, strict=True))
    notes = tuple(keys[played.played_quarter]._replace(pitch=played.note.pitch) for played in written)
    return Played(Performance(notes), np.array([played.played_quarter for played in written]))


def midi_of(notes, controls=()):
    """At 120 a minute, whatever the tempo of the notes."""
    messages = [(at_s, bytes(data)) for at_s, data in controls]
    for note in notes:
        messages.append((note.end_s, bytes((0x80 | note.channel, note.pitch, 0))))
        messages.append((note.start_s, bytes((0x90 | note.channel, note.pitch, note.velocity))))
    return midi_bytes("", [(2 * at_s, data) for at_s, data in sorted(messages)], {})


def sound_of(notes, rate_hz=RATE_HZ):
    """A plucked string for each note."""
    sound = np.random.default_rng(0).normal(0, 1e-4, int((notes[-1].end_s + 1) * rate_hz))
    for note in notes:
        time_s = np.arange(int((note.end_s - note.start_s) * rate_hz)) / rate_hz
        phase = 2 * np.pi * 440 * 2 ** ((note.pitch - 69) / 12) * time_s
        envelope = np.exp(-3 * time_s) * np.minimum(1, 400 * time_s) * np.minimum(1, 50 * time_s[::-1])
        wave = sum(np.sin(number * phase) / number for number in (1, 2, 3, 4))
        sound[int(note.start_s * rate_hz) :][: len(time_s)] += 0.3 * (note.velocity / 127) ** 2 * envelope * wave
    return sound.astype(np.float32)
