"""The norm among its players: its length, mean velocity and pedalling, measured on the MIDI files themselves."""

import argparse
import tempfile
from bisect import bisect_left
from collections import defaultdict
from pathlib import Path
from statistics import fmean

import mido

from benchmarks.targets import LEGGIO, Targets, cases_of, child_cpu_s

LEFT_OUT = 3  # players at each end of the range
FEWEST_PLAYERS = 13


def figures_of(path):
    """A change is the pedal crossing half way. It is caught in time if it goes down within 0.3 s after an onset."""
    now_s, onsets_s, velocities, end_s, changes_s = 0.0, [], [], 0.0, []
    for message in mido.MidiFile(path):
        now_s += message.time
        if message.type == "note_on" and message.velocity:
            onsets_s.append(now_s)
            velocities.append(message.velocity)
        elif message.type in ("note_on", "note_off"):
            end_s = now_s
        elif message.is_cc(64) and (message.value >= 64) != len(changes_s) % 2:
            changes_s.append(now_s)
    presses_s = changes_s[::2]
    down_s = sum(min(up, end_s) - min(down, end_s) for down, up in zip(presses_s, [*changes_s[1::2], end_s]))  # noqa: B905
    lags_s = [at_s - onsets_s[max(bisect_left(onsets_s, at_s) - 1, 0)] for at_s in presses_s]
    return {
        "length, s": end_s - onsets_s[0],
        "mean velocity": fmean(velocities),
        "pedal changes": len(changes_s),
        "share of the time pedalled": down_s / (end_s - onsets_s[0]),
        "share of presses caught in time": fmean([0 < lag_s < 0.3 for lag_s in lags_s] or [0]),
    }


def measure(score, takes, targets):
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "norm.mid"
        cpu_s = child_cpu_s([LEGGIO, "norm", score, *takes, "-o", output])
        norm, players = figures_of(output), [figures_of(take) for take in takes]
    targets.report(f"{score.stem}, {len(takes)} players: CPU time", cpu_s, "s")
    for number, (name, value) in enumerate(norm.items()):
        middle = [round(each, 2) for each in sorted(player[name] for player in players)[LEFT_OUT:-LEFT_OUT]]
        limits = (middle[0], middle[-1]) if number < 3 else ()  # the rest have no target
        targets.report(f"  {name} (players {middle[0]} to {middle[-1]})", value, "", *limits)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    corpus, targets, takes_of = parser.parse_args().corpus, Targets(), defaultdict(list)
    for score, take in cases_of(corpus / "keyboard-vienna") + cases_of(corpus / "keyboard-concert"):
        takes_of[score].append(take)
    for score, takes in takes_of.items():
        if len(takes) >= FEWEST_PLAYERS:
            measure(score, takes, targets)
    targets.finish()


if __name__ == "__main__":
    main()
