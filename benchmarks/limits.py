"""How soon, and with how much memory, a file past each limit is refused."""

import argparse
import tempfile
from pathlib import Path

from benchmarks.targets import LEGGIO, Targets, cost_of
from leggio.library.shelf import bundled_scores
from tests.support.beyond_limits import SCORES, TAKES, dense_midi, score_of

_NOTE = "\n<note>\n <pitch>\n  <step>C</step>\n  <octave>4</octave>\n </pitch>\n <duration>1</duration>\n</note>"
DEAREST = [
    ("bars, with 2.8 million tags.xml", lambda: score_of(_NOTE * 28, 10_000), "over 10000 bars"),
    ("notes, in 9.6 MB.mid", lambda: dense_midi(1_600_000, 1), "over 500000 notes"),
]


def main():
    argparse.ArgumentParser(description=__doc__).parse_args()
    targets, score = Targets(), bundled_scores() / "Minuet, clarinet.musicxml"
    with tempfile.TemporaryDirectory() as folder:
        for cases, commands in ((SCORES + DEAREST, [["info"]]), (TAKES, [["follow", score], ["align", score]])):
            for name, make, refusal in cases:
                (path := Path(folder, name)).parent.mkdir(exist_ok=True)
                path.write_bytes(make())
                for command in commands:
                    length_s, _, peak_mb, done = cost_of([LEGGIO, *command, path.parent if "/" in name else path])
                    assert refusal in done.stderr, done.stderr
                    targets.report(f"{command[0]} {name}", length_s, "s", at_most=2)
                    targets.report("", peak_mb, "MB", at_most=500)
    targets.finish()


if __name__ == "__main__":
    main()
