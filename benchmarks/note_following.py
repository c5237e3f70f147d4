"""The speed of following notation: a key's cost and how it grows, and a wind recording's beside a peer's."""

import argparse
import os
import shlex
import tempfile
import time
from pathlib import Path

from benchmarks.targets import LEGGIO, Targets, cases_of, child_cpu_s
from leggio import load_score
from leggio.formats.midi.reader import read_midi_messages
from tests.support.follower import Follower


def key_ms(score, recording):
    keys = [(m.note, time_s) for time_s, m in read_midi_messages(recording) if m.type == "note_on" and m.velocity]
    follower, started_s = Follower(score), time.thread_time()
    for key in keys:
        follower.hear_key(*key)
    return 1e3 * (time.thread_time() - started_s) / len(keys)


def lengthened(path, times, folder):
    """The same score with its bars written out so many times over."""
    head, start, rest = path.read_text().partition("<measure ")
    bars, end, tail = (start + rest).rpartition("</part>")
    (folder / "long.musicxml").write_text(head + bars * times + end + tail)
    return load_score(folder / "long.musicxml")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--peer", help="the command of a peer that has Leggio's `follow` command line")
    options, targets = parser.parse_args(), Targets()
    for suite in ("keyboard-vienna", "keyboard-concert", "keyboard-practice"):
        recordings = dict(cases_of(options.corpus / suite))  # one for each piece
        costs_ms = [key_ms(load_score(score), recording) for score, recording in recordings.items()]
        targets.report(f"{suite}: a key, mean", sum(costs_ms) / len(costs_ms), "ms", at_most=0.3)
        targets.report(f"{suite}: a key, dearest piece", max(costs_ms), "ms")

    with tempfile.TemporaryDirectory() as folder:
        score, recording = cases_of(options.corpus / "keyboard-vienna")[0]
        scores = [lengthened(score, times, Path(folder)) for times in (1, 100)]
        short_ms, long_ms = (min(key_ms(each, recording) for _ in range(5)) for each in scores)
        targets.report(
            f"a key in {len(scores[1].bars)} bars over {len(scores[0].bars)}", long_ms / short_ms, "x", at_most=1.2
        )

        if options.peer:
            os.environ["XDG_CACHE_HOME"] = folder  # so that every score is engraved anew
            peer, cases = shlex.split(options.peer), cases_of(options.corpus / "wind")[::4]
            child_cpu_s([*peer, "follow", *cases[0], "--jsonl"])  # it compiles itself on its first run
            pairs = [[child_cpu_s([*who, "follow", *case, "--jsonl"]) for who in ([LEGGIO], peer)] for case in cases]
            ours_s, theirs_s = map(sum, zip(*pairs, strict=True))
            targets.report(f"wind, {len(cases)} recordings: our CPU time", ours_s, "s")
            targets.report("wind: the peer's CPU time over ours", theirs_s / ours_s, "x", at_least=20)
    targets.finish()


if __name__ == "__main__":
    main()
