"""Whether the stand goes on to a set's next piece by ear, and only then.

A suite's recordings are played as one set with pauses between them, forwards and then backwards. Before every second
piece the player also plays the last one's ending again, talks, and plays the middle of a piece that is not next.
"""

import argparse
import csv
import json
import statistics
import time
from bisect import bisect_right
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import soundfile
import soxr

from benchmarks.targets import Targets
from leggio.formats.load import is_midi
from leggio.library.set_lists import SetEntry, SetList
from leggio_device.config.settings import Settings
from leggio_device.inputs.recording import recorded_events
from leggio_device.messages.commands import ListenCommand, LoadEntry
from leggio_device.messages.events import AudioBlock, KeyStruck, SetRead, Tick
from leggio_device.runtime.loop import deliver
from leggio_device.stand.stand import Stand
from leggio_device.workers.analyser import Analyser
from leggio_device.workers.piece_loader import Opener
from leggio_display.layout.geometry import Geometry

RATE_HZ, BLOCK = 16000, 640
PAUSE_S, ENDING_S, NOODLING_S, TALK_S, PATIENCE_S = 3.0, 25.0, 15.0, 10.0, 45.0


def blocks_of(samples):
    ends = range(BLOCK, len(samples), BLOCK)
    return [(end / RATE_HZ, AudioBlock(samples[end - BLOCK : end, None], RATE_HZ)) for end in ends]


def events_of(path):
    if is_midi(path):
        return [(time_s, event) for time_s, event in recorded_events(path, []) if isinstance(event, KeyStruck)]
    samples, rate_hz = soundfile.read(path, dtype="float32", always_2d=True)
    return blocks_of(soxr.resample(samples.mean(axis=1), rate_hz, RATE_HZ))


def excerpt(events, start_s, length_s):
    return [(time_s - start_s, event) for time_s, event in events if start_s < time_s <= start_s + length_s]


@dataclass
class Tally:
    change_count: int = 0
    delays_s: list = field(default_factory=list)
    right_place_count: int = 0
    false_changes: list = field(default_factory=list)
    other_count: int = 0
    cpu_s: float = 0.0
    heard_s: float = 0.0


class Evening:
    def __init__(self, scores):
        opener, self.stand, self.now_s = Opener(Geometry()), Stand(Settings()), 0.0
        self._executors = {ListenCommand: Analyser().obey, LoadEntry: lambda command: [opener.open_entry(command)]}
        self.sets = self.stand.state.sets
        self.send(SetRead(Path(), True, SetList("", Path(), tuple(SetEntry(path.stem, path) for path in scores))))

    def send(self, event):
        deliver(self.stand, self.now_s, event, self._executors)

    def play(self, events):
        """Yield each time in the recording, and end with a pause."""
        start_s = self.now_s
        quiet = np.random.default_rng(0).normal(0, 3e-4, int(PAUSE_S * RATE_HZ)).astype("float32")
        pause = blocks_of(quiet) if isinstance(events[0][1], AudioBlock) else [(PAUSE_S, Tick())]
        for time_s, event in (*events, *((events[-1][0] + time_s, event) for time_s, event in pause)):
            self.now_s = start_s + time_s
            self.send(event)
            yield time_s

    def turn_to(self, index, step=0):
        self.sets.go_to(index)
        self.send(Tick())
        self.stand.state.piece.navigator.begin_at(step)

    def is_at(self, truth, time_s):
        """Within a chord, or two quarters, of the last one that began."""
        piece, played = self.stand.state.piece, truth[max(bisect_right(truth, (time_s, np.inf)) - 1, 0)][1]
        here = piece.navigator.position
        if here.quarter is None:
            return abs(piece.score.chords[here.chord].written_index - played) <= 1
        return abs(here.quarter - played) <= 2


def play_set(suite, cases, talk, tally):
    evening = Evening([suite / case["score"] for case in cases])
    for index, case in enumerate(cases):
        events = events_of(suite / case["recording"])
        with (suite / case["truth"]).open() as file:
            truth = [(float(row["time"]), float(row["position"])) for row in csv.DictReader(file)]
        tally.change_count += index > 0
        is_waiting = index > 0
        for time_s in evening.play(events):
            if is_waiting and evening.sets.index == index:
                tally.delays_s.append(time_s - truth[0][0])
                tally.right_place_count += evening.is_at(truth, time_s)
                is_waiting = False
            elif is_waiting and time_s > min(PATIENCE_S, events[-1][0] - 1):
                evening.turn_to(index)
                is_waiting = False
        others = {"the piece itself": []}
        if index % 2 == 0 and index + 1 < len(cases):
            third = events_of(suite / cases[index - 1 if index else -1]["recording"])
            others["its ending again"] = excerpt(events, max(events[-1][0] - ENDING_S, 0), ENDING_S)
            others["other music"] = excerpt(third, third[-1][0] / 2, NOODLING_S)
            if isinstance(events[0][1], AudioBlock):
                others["talk"] = talk
        for name, other in others.items():
            started_s, tally.other_count = time.process_time(), tally.other_count + 1
            if other:
                tally.heard_s += max(evening.play(other))
                tally.cpu_s += time.process_time() - started_s
            if evening.sets.index > index:
                tally.false_changes.append(f"{case['name']}: {name}")
                evening.turn_to(index)
                evening.turn_to(index, len(evening.stand.state.piece.navigator.sequence) - 1)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("suites", nargs="+")
    parser.add_argument("--pieces", type=int, default=6, help="how many of each suite, from its end")
    options, targets = parser.parse_args(), Targets()
    talk = excerpt(events_of(options.corpus / "noise/speech.ogg"), 0, TALK_S)
    for name in options.suites:
        suite, tally = options.corpus / name, Tally()
        cases = {case["score"]: case for case in json.loads((suite / "suite.json").read_text())["cases"]}
        chosen = list(cases.values())[-options.pieces :]
        for order in (chosen, chosen[::-1]):
            play_set(suite, order, talk, tally)
        targets.report(f"{name}: changes heard, of {tally.change_count}", len(tally.delays_s), "")
        targets.report(f"{name}: at the right place", tally.right_place_count, "")
        targets.report(f"{name}: median delay", statistics.median(tally.delays_s or [np.nan]), "s")
        targets.report(
            f"{name}: false changes, in {tally.other_count} chances", len(tally.false_changes), "", at_most=0
        )
        targets.report(f"{name}: share of a core between pieces", tally.cpu_s / tally.heard_s, "", at_most=0.1)
        for false_change in tally.false_changes:
            print(f"    {false_change}")
    targets.finish()


if __name__ == "__main__":
    main()
