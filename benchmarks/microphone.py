"""Following notation by ear: its speed and memory, how they grow, that it is causal, and that noise moves nothing."""

import argparse
import json
import os
import shlex
import subprocess
import tempfile
import time
from pathlib import Path

import soundfile

from benchmarks.note_following import lengthened
from benchmarks.targets import LEGGIO, Targets, cases_of, child_cpu_s, cost_of
from leggio import load_score
from leggio.audio.note_spectra import HOP_S
from tests.support.follower import Follower

_SUITES = ("mic-piano-real", "mic-piano", "mic-guitar", "mic-violin", "wind")


def listened(score, recording):
    """The CPU time for each second of sound, and the furthest step that was reached."""
    samples, rate_hz = soundfile.read(recording, dtype="float32")
    follower, block, furthest = Follower(score), round(HOP_S * rate_hz), 0
    follower.hear_audio(samples[:block], rate_hz, HOP_S)  # which makes its tables
    started_s = time.thread_time()
    for first in range(block, len(samples), block):
        follower.hear_audio(samples[first : first + block], rate_hz, (first + block) / rate_hz)
        furthest = max(furthest, follower.step)
    return (time.thread_time() - started_s) * rate_hz / len(samples), furthest


def lines_of(score, recording):
    followed = subprocess.run([LEGGIO, "follow", score, recording, "--jsonl"], check=True, capture_output=True)
    return [json.loads(line) for line in followed.stdout.splitlines()]


def changed_by_cutting(score, recording, folder):
    """How many lines differ when the recording ends halfway."""
    samples, rate_hz = soundfile.read(recording, dtype="float32")
    for name, kept in (("whole.wav", samples), ("half.wav", samples[: len(samples) // 2])):
        soundfile.write(folder / name, kept, rate_hz, "FLOAT")
    cut_s = len(samples) // 2 / rate_hz
    whole, half = (
        [row for row in lines_of(score, folder / name) if row["time"] < cut_s] for name in ("whole.wav", "half.wav")
    )
    return sum(row not in half for row in whole) + sum(row not in whole for row in half)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--peer", help="the command of a peer that has Leggio's `follow` command line")
    options, targets = parser.parse_args(), Targets()
    cases = {suite: cases_of(options.corpus / suite) for suite in _SUITES}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ["XDG_CACHE_HOME"] = name  # so that every score is engraved anew
        if options.peer:
            peer, case = shlex.split(options.peer), cases["mic-piano-real"][0]
            child_cpu_s([*peer, "follow", *cases["wind"][0], "--jsonl"])  # it compiles itself on its first run
            ours_s, theirs_s = (child_cpu_s([*who, "follow", *case, "--jsonl"]) for who in ([LEGGIO], peer))
            targets.report("mic-piano-real: our CPU time, with engraving", ours_s, "s")
            targets.report("mic-piano-real: the peer's CPU time over ours", theirs_s / ours_s, "x", at_least=5)
        for suite in _SUITES:
            chosen = cases[suite][:: 1 + len(cases[suite]) // 5]
            costs = [cost_of([LEGGIO, "follow", *case, "--jsonl"]) for case in chosen]
            length_s = sum(soundfile.info(recording).duration for _, recording in chosen)
            speed = length_s / sum(cost.cpu_s for cost in costs)
            targets.report(f"{suite}: `leggio follow`, times real time", speed, "x", at_least=20)
            targets.report(f"{suite}: most memory", max(cost.peak_mb for cost in costs), "MB", at_most=200)

        score, recording = cases["mic-piano-real"][0]
        scores = [lengthened(score, times, folder) for times in (1, 50)]
        short, long = (min(listened(each, recording)[0] for _ in range(2)) for each in scores)
        targets.report("mic-piano-real: the listening alone, times real time", 1 / short, "x", at_least=20)
        targets.report(
            f"a second in {len(scores[1].bars)} bars over {len(scores[0].bars)}", long / short, "x", at_most=1.2
        )
        targets.report("lines changed by what comes later", changed_by_cutting(score, recording, folder), "", at_most=0)

    scores = [load_score(score) for suite in _SUITES for score, _ in cases[suite][:2]]
    reached = [listened(score, noise)[1] for score in scores for _, noise in cases_of(options.corpus / "noise")]
    moved_count = sum(step > 1 for step in reached)
    targets.report(f"of {len(reached)} pairs of a score and a noise, past the second note", moved_count, "", at_most=0)
    targets.finish()


if __name__ == "__main__":
    main()
