"""Every command at its usual size and at ten times that: CPU seconds and peak memory. Neither may grow over twelvefold.

The music is random, because a piece that repeats itself would make every search too easy or too hard.
"""

import argparse
import os
import tempfile
from pathlib import Path
from random import Random

import soundfile

from benchmarks.targets import LEGGIO, Targets, cost_of
from leggio import load_score
from tests.align.playing import Take
from tests.support.guitar import Guitarist
from tests.support.libraries import make_take
from tests.support.notation import musicxml, part
from tests.support.songs import chart_text

BARS, CHORDS, PIECES, TAKES = 100, 80, 20, 100
COMMANDS = {
    "info, a chart": "info song.cho",
    "info, notation": "info piece.musicxml",
    "info, MIDI": "info take1.mid",
    "follow, guitar": "follow song.cho guitar.flac",
    "follow, piano": "follow piece.musicxml take1.mid",
    "apex": "apex piece.musicxml --bars 1-{bars}",
    "express, MIDI": "express piece.musicxml --auto --yield --give-back --harmony -o out.mid",
    "express, WAV": "express tune.musicxml --auto -o flute.wav",
    "follow, flute": "follow tune.musicxml flute.wav",
    "align, flute": "align tune.musicxml flute.wav --csv",
    "align, piano": "align piece.musicxml take1.mid -o take.xml",
    "align, guitar": "align song.cho guitar.flac --csv",
    "convert, from a deviation file": "convert take.xml back.mid",
    "convert, to SCCXML": "convert take1.mid take.scc.xml",
    "convert, from SCCXML to MIDI XML": "convert take.scc.xml take.midi.xml",
    "norm, 3 takes": "norm piece.musicxml take1.mid take2.mid take3.mid -o norm.mid",
    "groove": "groove out.mid --from take1.mid -o grooved.mid",
    "groove --score": "groove out.mid --from take1.mid --score piece.musicxml -o grooved.mid",
    "report, 3 takes": "report piece.musicxml take1.mid take2.mid take3.mid -o report.html",
    "push": "push week --to ./stand",
    "pull": "pull --from ./library --into pulled",
    "takes": "takes pulled",
    "doctor": "doctor --settings settings.toml",
}


def furnish(times):
    random = Random(0)

    def staff(octave, length, count):
        bars = (
            " ".join(f"{random.choice('CDEFGAB')}{octave}:{length}" for _ in range(count)) for _ in range(BARS * times)
        )
        return " | ".join(bars)

    Path("piece.musicxml").write_text(musicxml(part(staff(5, "1/2", 8), staff(3, "1", 4), name="Piano")))
    Path("tune.musicxml").write_text(musicxml(part(staff(5, "1", 4))))
    for number in (1, 2, 3):
        Take(load_score("piece.musicxml")).play(quarter_s=0.45 + 0.03 * number).save(Path(f"take{number}.mid"))
    verses = [
        " ".join(random.sample(["G", "Em", "C", "D", "Am", "F", "E7", "Dm", "Bm", "A"], 8))
        for _ in range(CHORDS * times // 8)
    ]
    Path("song.cho").write_text(chart_text(*(("Verse", verse) for verse in verses)))
    soundfile.write("guitar.flac", Guitarist().play(" ".join(verses)).samples, 16000)
    Path("week").mkdir()
    for number in range(PIECES * times):
        Path(f"week/{number}.cho").write_text(chart_text())
    for number in range(TAKES * times):
        make_take(Path("library"), Path(f"week/{number % PIECES}.cho"), length_s=1)
    Path("settings.toml").write_text('library = "week"')


def main():
    argparse.ArgumentParser(description=__doc__).parse_args()
    targets, costs = Targets(), {name: [] for name in COMMANDS}
    for times in (1, 10):
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            os.environ.update(XDG_CONFIG_HOME=folder, XDG_DATA_HOME=folder, XDG_CACHE_HOME=folder)
            furnish(times)
            for name, line in COMMANDS.items():
                cost = cost_of([LEGGIO, *line.format(bars=BARS * times).split()])
                assert cost.outcome.returncode == 0, cost.outcome.stderr
                costs[name].append(cost)
    for name, (usual, large) in costs.items():
        label = f"{name}: {usual.cpu_s:.1f}, {large.cpu_s:.1f} s; {usual.peak_mb:.0f}, {large.peak_mb:.0f} MB"
        targets.report(label, max(large.cpu_s / usual.cpu_s, large.peak_mb / usual.peak_mb), "x", at_most=12)
    targets.finish()


if __name__ == "__main__":
    main()
