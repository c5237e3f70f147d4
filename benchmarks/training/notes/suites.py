"""Write suites for the corpus's evaluate.py: python -m benchmarks.training.notes.suites OUT TRAINING BANKS

They are for tuning the tracker or, with --left-out, for judging it on pieces that nothing was fitted to. The pieces
are those that come with music21. Give it banks that the network was not trained on.
"""

import argparse
import csv
import json
import shutil
from importlib.resources import files
from pathlib import Path

import numpy as np
import soundfile

from leggio import load_score
from leggio.follow.sequence import make_sequence
from leggio.formats.midi.writer import TICKS_PER_QUARTER, song_by_channel, song_bytes
from leggio.performance.timed_note import TimedNote
from leggio.score.parts import choose_part
from leggio.score.unrolled import Unrolled

from ..guitarset import read_takes
from ..instruments import RATE_HZ
from ..make_suites import LEFT_OUT_PLAYER, Row
from ..room import at_level, recorded
from ..surroundings import Surroundings
from . import banks
from .performing import Stroke, perform, truth_of, with_restarts
from .scenes import LONGEST_DECAY_S
from .sounding import Instrument, modelled_voice, with_pedal, with_slurs

_PIECES = Path(str(files("music21"))) / "corpus"
PIANO_SOLOS = ("joplin/*", "cpebach/*", "schumann_clara/polonaise*", "mozart/k545/*", "bach/bwv846.mxl")
QUARTETS = (
    "haydn/opus74no1/*",
    "mozart/k458/*",
    "mozart/k155/*",
    "beethoven/opus59no?/*",
    "schumann_robert/opus41no1/*",
)
_SONGS = ("schubert/Linden*", "schumann_robert/opus48*", "schumann_robert/dichter*", "verdi/*", "weber/*", "handel/*/*")
CHORALES = ("bach/bwv3[0-2]?.mxl",)
TICKS_PER_S = 2 * TICKS_PER_QUARTER


class SuiteWriter:
    def __init__(self, rng, out, instruments, effects):
        self._rng, self._out, self._instruments, self._suites = rng, out, instruments, {}
        self.surroundings = Surroundings(rng, effects)

    def add_piano(self, suite, path, *, staff=None):
        rng, score = self._rng, load_score(path)
        strokes = [s for s in perform(rng, score, choose_part(score).indices, slips=0.012) if staff in (None, s.staff)]
        strokes, restarts_s = with_restarts(rng, strokes, 45, 1)
        if rng.random() < 0.65:
            with_pedal(rng, strokes, np.cumsum(rng.uniform(0.4, 1.6, 200)))
        self._add(suite, "room", path, self.sound("piano", strokes), truth_of(strokes, restarts_s))

    def add_keys(self, path):
        rng, score = self._rng, load_score(path)
        strokes, restarts_s = with_restarts(rng, perform(rng, score, choose_part(score).indices, slips=0.012), 330, 6)
        self._add("keys", "midi", path, midi_of(strokes, TICKS_PER_S), truth_of(strokes, restarts_s))

    def add_line(self, suite, kind, path, family, *, part=0, company=None):
        """One part, or with `company` all of them: the others on that family of instruments."""
        rng, score = self._rng, load_score(path)
        strokes = perform(rng, score, range(len(score.parts)) if company else [part], slips=0.006)
        strokes, restarts_s = with_restarts(rng, strokes, 60 if company else 45, rng.integers(2))
        lines = {index: [s for s in strokes if s.part == index] for index in {stroke.part for stroke in strokes}}
        sounds = [self.sound(family if index == part else company, line) for index, line in lines.items()]
        samples = sum(np.pad(sound, (0, max(map(len, sounds)) - len(sound))) for sound in sounds)
        self._add(suite, kind, path, samples, truth_of(lines[part], restarts_s), ["--part", str(part + 1)])

    def add_guitar(self, take):
        sixteenth_s, strokes = 15 / take.tempo_bpm, []
        for at_s, length_s, pitch, _ in sorted(take.notes):
            strokes.append(Stroke(round(pitch), at_s + 2, at_s + 2 + length_s, self._rng.normal(0.5, 0.13)))
            strokes[-1].quarter = round(at_s / sixteenth_s) / 4
        ends = [s.quarter + max(round((s.end_s - s.start_s) / sixteenth_s), 1) / 4 for s in strokes]
        path = self._out / f"{take.name}.mid"
        path.write_bytes(
            midi_of([Stroke(s.pitch, s.quarter, end) for s, end in zip(strokes, ends, strict=True)], TICKS_PER_QUARTER)
        )
        self._add("guitar", "room", path, self.sound("guitar", strokes), truth_of(strokes, []))

    def add_noise(self, path):
        first = make_sequence(load_score(path))[0].quarter
        self._add(
            "noise", "room", path, np.zeros(25 * RATE_HZ), [Row(at_s, first, page=0, jump=0) for at_s in range(25)]
        )

    def as_piano(self, path):
        """A quartet for two hands, with its repeats written out, so that it has many passages that read alike."""
        unrolled, out = Unrolled(load_score(path)), self._out / f"{path.parent.name}-{path.stem}.mid"
        notes = {
            (played.note.pitch, played.played_quarter): Stroke(
                played.note.pitch, played.played_quarter, played.played_end, staff=1 + part // 2
            )
            for part in range(4)
            for played in unrolled.notes(part)
            if played.quarters
        }
        out.write_bytes(midi_of(notes.values(), TICKS_PER_QUARTER, {1: "Piano right hand", 2: "Piano left hand"}))
        return out

    def sound(self, family, strokes):
        rng, pitches = self._rng, [stroke.pitch for stroke in strokes]
        choices = [bank for bank in self._instruments if bank.family == family]
        choices.sort(
            key=lambda bank: max(bank.lowest - min(pitches), 0) + max(max(pitches) - bank.highest, 0) + rng.random()
        )
        bank = choices[0]
        if not bank.decays:
            with_slurs(rng, strokes, rng.choice([0.2, 0.8]))
            if rng.random() < 0.3:
                bank = modelled_voice(rng)
                bank.lowest = min(pitches) - 3
        return at_level(Instrument(rng, bank).sound(strokes, int((strokes[-1].end_s + 1) * RATE_HZ)), 0)

    def _add(self, suite, kind, score_path, recording, truth, arguments=()):
        rng, folder, cases = self._rng, self._out / suite, self._suites.setdefault(suite, [])
        folder.mkdir(exist_ok=True)
        name = f"{len(cases):02}-{score_path.parent.name}-{score_path.stem}"
        shutil.copy(score_path, folder / f"{name}.score{score_path.suffix}")
        if kind == "midi":
            (folder / f"{name}.mid").write_bytes(recording)
        else:
            spells_s = [(0, len(recording) / RATE_HZ)] if recording.any() else []
            noise = self.surroundings.noise(len(recording), spells_s) * (0.3 if spells_s else 1)
            samples = recorded(rng, recording + noise, LONGEST_DECAY_S if kind == "room" else 1.0)
            rate_hz = round(RATE_HZ * 2 ** (rng.normal(0, 0.15) / 12))  # out of tune
            truth = [row._replace(time=row.time * RATE_HZ / rate_hz) for row in truth]
            soundfile.write(folder / f"{name}.wav", samples / np.abs(samples).max() * 0.5, rate_hz)
        with (folder / f"{name}.truth.csv").open("w", newline="") as file:
            csv.writer(file).writerows([Row._fields, *truth])
        names = {"score": f"{name}.score{score_path.suffix}", "truth": f"{name}.truth.csv"}
        cases.append(
            {
                "name": name,
                "recording": f"{name}.{'mid' if kind == 'midi' else 'wav'}",
                **names,
                "arguments": list(arguments),
            }
        )
        (folder / "suite.json").write_text(json.dumps({"kind": kind, "cases": cases}, indent=1))


def pieces_of(patterns, is_left_out):
    found = [path for pattern in patterns for path in sorted(_PIECES.glob(pattern))]
    return [path for path in found if path.suffix in (".mxl", ".xml")][int(is_left_out) :: 2]


def midi_of(strokes, ticks_per_unit, names=None):
    notes = [
        TimedNote(round(s.start_s * ticks_per_unit), round(s.end_s * ticks_per_unit), s.staff, s.pitch, 80)
        for s in strokes
    ]
    return song_bytes(song_by_channel("", notes, [], names or {}))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("training", type=Path, help="the folder with guitarset.jsonl")
    parser.add_argument("banks")
    parser.add_argument("--left-out", action="store_true")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    writer = SuiteWriter(np.random.default_rng(int(options.left_out)), options.out, *banks.load(options.banks))

    quartets, chorales = pieces_of(QUARTETS, options.left_out), pieces_of(CHORALES, options.left_out)
    for_piano = [*pieces_of(PIANO_SOLOS, options.left_out), *map(writer.as_piano, quartets)]
    for count, path in enumerate(for_piano):
        writer.add_keys(path)
        writer.add_piano("piano", path)
        if count < 4:
            writer.add_piano("one-hand", path, staff=1 + count % 2)
    for path in quartets[::2]:
        writer.add_line("violin", "room", path, "bowed")
    for path in quartets[1::4]:
        writer.add_line("with-others", "room", path, "bowed", company="bowed")
    for path in pieces_of(_SONGS, options.left_out):
        writer.add_line("with-others", "room", path, "wind", company="piano")
    for count, path in enumerate(chorales):
        writer.add_line("wind", "audio", path, "wind", part=count % 4)
        writer.add_noise([*chorales, *for_piano][2 * count % (len(chorales) + len(for_piano))])
    takes = [take for take in read_takes(options.training) if (take.player == LEFT_OUT_PLAYER) == options.left_out]
    for take in takes[:: len(takes) // 7]:
        writer.add_guitar(take)


if __name__ == "__main__":
    main()
