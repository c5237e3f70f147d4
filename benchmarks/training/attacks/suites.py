"""Write suites for benchmarks.accompanist: python -m benchmarks.training.attacks.suites OUT BANKS

They are for tuning the accompanist or, with --left-out, for judging it on pieces that nothing was fitted to. The pieces
are those that come with music21. Give it banks that the network was not trained on.
"""

import argparse
import csv
import json
import shutil
from pathlib import Path

import numpy as np
import soundfile

from leggio import load_score
from leggio.score.parts import choose_part

from ..instruments import RATE_HZ
from ..notes import banks
from ..notes.performing import perform
from ..notes.sounding import with_tonguing
from ..notes.suites import CHORALES, PIANO_SOLOS, QUARTETS, TICKS_PER_S, SuiteWriter, midi_of, pieces_of
from ..room import recorded

_LENGTH_S = 60


class DuetWriter:
    def __init__(self, rng, out, instruments, effects):
        self._rng, self._out, self._cases = rng, out, {}
        self.pieces = SuiteWriter(rng, out, instruments, effects)

    def add(self, suite, path, family=None, *, part=0, staff=None):
        """The player has that part or staff, on keys unless a family of instruments is named."""
        rng, score = self._rng, load_score(path)
        own = choose_part(score).indices if staff else [part]
        strokes = [s for s in perform(rng, score, range(len(score.parts)), slips=0.004) if s.start_s < _LENGTH_S]
        solo = [s for s in strokes if s.part in own and staff in (None, s.staff + own.index(s.part))]
        # A player comes in when the stand's introduction ends, which a recording cannot do.
        if not solo or solo[0].start_s > strokes[0].start_s + 0.15:
            return
        others = [s for s in strokes if s not in solo and s.start_s < solo[-1].start_s + 0.05]
        if not others:
            return
        folder, cases = self._out / suite, self._cases.setdefault(suite, [])
        folder.mkdir(exist_ok=True)
        name = f"{len(cases):02}-{path.parent.name}-{path.stem}"
        files = {"score": f"{name}.score{path.suffix}", "truth": f"{name}.truth.csv"}
        files["recording"] = f"{name}.{'wav' if family else 'mid'}"
        shutil.copy(path, folder / files["score"])
        if family:
            if family != "piano" and rng.random() < 0.7:
                with_tonguing(rng, solo)
            samples = self.pieces.sound(family, solo)
            samples = recorded(rng, samples + 0.1 * self.pieces.surroundings.noise(len(samples), [(0, _LENGTH_S)]), 0.8)
            soundfile.write(folder / files["recording"], samples / np.abs(samples).max() * 0.5, RATE_HZ)
        else:
            (folder / files["recording"]).write_bytes(midi_of(solo, TICKS_PER_S))
        with (folder / files["truth"]).open("w", newline="") as file:
            csv.writer(file).writerows([("time", "pitch"), *((round(s.start_s, 4), s.pitch) for s in others)])
        cases.append(
            {"name": name, **files, "arguments": ["--staff", str(staff)] if staff else ["--part", str(part + 1)]}
        )
        (folder / "suite.json").write_text(json.dumps({"kind": "accompany", "cases": cases}, indent=1))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("banks")
    parser.add_argument("--left-out", action="store_true")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    writer = DuetWriter(np.random.default_rng(int(options.left_out)), options.out, *banks.load(options.banks))
    quartets, solos, chorales = (pieces_of(each, options.left_out) for each in (QUARTETS, PIANO_SOLOS, CHORALES))
    for count, path in enumerate([*solos, *map(writer.pieces.as_piano, quartets)]):
        writer.add("accompany-keys", path, staff=2 if count % 4 == 3 else 1)
    for count, path in enumerate([*quartets, *chorales[:6]]):
        writer.add("accompany-keys", path, part=count % 2)
    for count, path in enumerate(chorales):
        writer.add("accompany-chorales", path, "wind", part=count % 4)
    for count, path in enumerate(quartets):
        writer.add("accompany-quartets", path, ("wind", "bowed")[count % 2])
    for path in solos:
        writer.add("accompany-piano", path, "piano", staff=1)


if __name__ == "__main__":
    main()
