"""How well the bass and drums go along with real guitarists' notes, whose beat is known."""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.targets import Targets
from benchmarks.training import guitarset, instruments
from benchmarks.training.make_suites import LEFT_OUT_PLAYER, comping_case
from leggio import load_score
from leggio.accompany.band_chart import BASS_CHANNEL, KICK, SIDE_STICK
from leggio.accompany.manner import Manner
from leggio.accompany.partner import prepare
from leggio.accompany.rehearsal import Rehearsal
from leggio.base.midi_numbers import DRUM_CHANNEL, NOTE_ON
from leggio.follow.sequence import make_sequence
from leggio.playback.synth import find_soundfont
from tests.support.echoing_room import in_blocks, play_in_room

_ON_BEAT_S = 0.07


def judge(rehearsal, take, start_s):
    beat_s, end_s = 60 / take.tempo_bpm, take.harmonies[-1].end_s
    struck = [(at_s - start_s, *message) for at_s, message in rehearsal.messages if message[0] & 0xF0 == NOTE_ON]
    drums_s = np.array([s for s, status, key, _ in struck if status & 15 == DRUM_CHANNEL and key in (KICK, SIDE_STICK)])
    is_on_beat = np.abs((drums_s + beat_s / 2) % beat_s - beat_s / 2) < _ON_BEAT_S
    basses = [(at_s, key) for at_s, status, key, _ in struck if status & 15 == BASS_CHANNEL and at_s < end_s - 0.1]
    roots = [next(h.root for h in take.harmonies if at_s + 0.1 < h.end_s) for at_s, _ in basses]
    fits = [(key - root) % 12 in (0, 3, 4, 7) for (_, key), root in zip(basses, roots, strict=True)]
    return {
        "drum strokes within 70 ms of a beat": np.mean(is_on_beat) if len(drums_s) else 0.0,
        "bass notes that are in the chord": np.mean(fits) if fits else 0.0,
        "bars before it comes in": min(drums_s, default=end_s) / beat_s / 4,
        "bars that it plays after the last note": (max(drums_s, default=0) - take.notes[-1][0]) / beat_s / 4,
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("training", type=Path, help="the folder with guitarset.jsonl")
    parser.add_argument("--tuning", action="store_true", help="take the two players on whom it was tuned")
    parser.add_argument("--verbose", action="store_true")
    options, targets, rng = parser.parse_args(), Targets(), np.random.default_rng(1)
    takes = [t for t in guitarset.read_takes(options.training) if (t.player != LEFT_OUT_PLAYER) == options.tuning]
    guitars = list(instruments.sampled_instruments(find_soundfont(), (24, 25)))
    figures, cpu_s, length_s = {"alone": [], "hearing itself": []}, 0.0, 0.0
    with tempfile.TemporaryDirectory() as folder:
        for count, take in enumerate(takes):
            case = comping_case(rng, guitars[count % len(guitars)], take, is_invented=False)
            (path := Path(folder, "chart.cho")).write_text(case.chart)
            solo, music = prepare(make_sequence(load_score(path)))
            blocks, started_s = in_blocks(0.05 * case.samples, instruments.RATE_HZ), time.thread_time()
            alone = Rehearsal(solo, music, Manner())
            alone.hear_all(blocks)
            alone.finish()
            cpu_s, length_s = cpu_s + time.thread_time() - started_s, length_s + blocks[-1].end_s
            in_room = play_in_room(lambda solo=solo, music=music: Rehearsal(solo, music, Manner()), blocks)
            for name, rehearsal in zip(figures, (alone, in_room), strict=True):
                figures[name].append(judge(rehearsal, take, case.truth[0].time))
            if options.verbose:
                print(
                    take.name, "|" in case.chart, *(np.round(list(each[-1].values()), 2) for each in figures.values())
                )
    for name, rows in figures.items():
        for measure in rows[0]:
            values = [row[measure] for row in rows]
            is_count = measure.startswith("bars")
            targets.report(f"{name}: {measure}", np.median(values) if is_count else np.mean(values), "")
    targets.report("share of a core", 100 * cpu_s / length_s, "%", at_most=10)
    targets.finish()


if __name__ == "__main__":
    main()
