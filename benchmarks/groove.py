"""Groove transfer: tempo and grid on real drummers, on made-up takes and on pianists, and the command's speed."""

import argparse
import csv
import json
import tempfile
from collections import defaultdict
from itertools import product
from pathlib import Path
from statistics import mean, median

import numpy as np

from benchmarks.targets import LEGGIO, Targets, child_cpu_s
from leggio import LeggioError, load_score
from leggio.formats.midi.reader import read_performance
from leggio.groove.estimate import METHODS, estimate_grid
from leggio.groove.onsets import Onsets
from leggio.groove.placing import feel_for
from leggio.groove.strokes import hear_strokes
from leggio.groove.transfer import Choices, Transfer
from leggio.performance.fitting import fit_tempo_map
from leggio.performance.performance import Performance
from leggio.playback.export import write_wav
from leggio.playback.synth import find_soundfont
from leggio.score.metre import Metre
from tests.groove.kinds import KINDS, mean_beat_s, take_of
from tests.groove.parts import hits, part_bytes, part_of, rock_beat
from tests.groove.playing import EIGHTHS, figure, midi_of, play

SEEDS, COMMON_TIME = 20, Metre()


def grid_of(take, method, bpm=None, metre=COMMON_TIME):
    try:
        return estimate_grid(take, metre, bpm, method)
    except LeggioError:
        return None


def bpm_of(take, beats, kept=slice(None)):
    line = fit_tempo_map(beats[kept], np.array([note.start_s for note in take.notes])[kept])
    return 60 / mean_beat_s(line.times_s, line.quarters)


def has_tempo(take, grid, bpm, tolerance=0.02, ratios=(0.5, 1, 2)):
    if grid is None:
        return False
    found_bpm = bpm_of(take, grid.beats, grid.is_on_grid)
    return any(abs(found_bpm / bpm / ratio - 1) <= tolerance for ratio in ratios)


def rows_of(folder):
    rows = csv.DictReader((folder / "info.csv").read_text().splitlines())
    return [row for row in rows if (folder / row["midi_filename"]).exists()]


def drummers(folder, targets):
    """The estimator is given seconds alone, from an arbitrary zero, so neither the tempo nor the ticks of a file."""
    rows = rows_of(folder)
    for method in METHODS:
        tempos, exact, placed = [], [], []
        for row in rows:
            notes, bpm = read_performance(folder / row["midi_filename"]).notes, float(row["bpm"])
            clicks = np.rint([note.start_s * bpm / 15 for note in notes])
            take = Performance(tuple(n._replace(start_s=n.start_s + 1.234, end_s=n.end_s + 1.234) for n in notes))
            free, told = grid_of(take, method), grid_of(take, method, bpm)
            tempos.append(has_tempo(take, free, bpm))
            exact.append(has_tempo(take, free, bpm, ratios=[1]))
            placed.append(np.rint(4 * (told.beats - told.beats[0])) == clicks - clicks[0])
        is_default = method == METHODS[0]
        name = f"{len(rows)} drum takes, {method}"
        targets.report(f"{name}: tempo, half or double", mean(tempos), "", at_least=0.9 if is_default else None)
        targets.report(f"{name}: the tempo itself", mean(exact), "")
        targets.report(f"{name}: sixteenths", np.concatenate(placed).mean(), "", at_least=0.97 if is_default else None)
        targets.report(f"{name}: in the worst take", min(map(np.mean, placed)), "")


def excerpts(folder, targets):
    """Harder takes from the same drummers: eight bars from any sixteenth, at another pace that drifts."""
    tempos, placed, chance = [], [], np.random.default_rng(1)
    for row in rows_of(folder):
        notes, bpm = read_performance(folder / row["midi_filename"]).notes, float(row["bpm"])
        for first in chance.integers(0, 128, 8):
            kept = [note for note in notes if first <= round(note.start_s * bpm / 15) < first + 128]
            clicks = np.rint([note.start_s * bpm / 15 for note in kept])
            pace, drift = chance.uniform(0.87, 1.13), chance.uniform(-0.05, 0.05)
            since_s = np.array([note.start_s - kept[0].start_s for note in kept]) / pace
            moved = zip(kept, since_s * (1 + drift * (since_s / since_s[-1] - 1)), strict=True)
            take = Performance(tuple(note._replace(start_s=at_s, end_s=at_s + 0.1) for note, at_s in moved))
            told = grid_of(take, METHODS[0], round(bpm * pace, -1))
            tempos.append(has_tempo(take, grid_of(take, METHODS[0]), bpm * pace))
            placed.append(np.rint(4 * (told.beats - told.beats[0])) == clicks - clicks[0])
    name = f"{len(placed)} drifting excerpts"
    targets.report(f"{name}: tempo, half or double", mean(tempos), "")
    targets.report(f"{name}, told the tempo to 10 bpm: sixteenths", np.concatenate(placed).mean(), "")
    targets.report(f"{name}: those that slip", mean(float(each.mean() < 0.8) for each in placed), "")


def slowing(targets):
    """The worst note of even eighths on takes of 8 to 128 eighths near 100 bpm that slow by a fifth."""
    misses_s = []
    for beat_count, seed in product((4, 8, 16, 24, 32, 64), range(SEEDS)):
        take = play(figure(EIGHTHS, beat_count), 94 + seed % 13, slowing=0.2, seed=seed).take
        part = part_of(hits(figure(EIGHTHS, beat_count)))
        landed_s = (
            Transfer(part, feel_for(part, take, estimate_grid(take, part.metre, 100)), Choices()).at(1, 1).starts_s
        )
        misses_s.append(np.abs(landed_s - [note.start_s for note in take.notes]).max())
    targets.report(f"{len(misses_s)} takes that slow by a fifth: the worst note", 1000 * max(misses_s), "ms", at_most=5)


def speed(folder, scratch, targets):
    """The whole command, on five minutes of the busiest drummer and a part that is as long."""
    row = max(rows_of(folder), key=lambda row: (folder / row["midi_filename"]).stat().st_size / float(row["duration"]))
    notes, bpm = read_performance(folder / row["midi_filename"]).notes, float(row["bpm"])
    period_s = 240 / bpm * int(notes[-1].start_s * bpm / 240)
    looped = [
        note._replace(start_s=note.start_s + turn_s, end_s=note.end_s + turn_s)
        for turn_s in np.arange(0, 300, period_s)
        for note in notes
        if note.start_s < min(period_s - 0.05, 300 - turn_s)
    ]
    (scratch / "take.mid").write_bytes(midi_of(looped))
    (scratch / "part.mid").write_bytes(part_bytes(rock_beat(round(300 * bpm / 240))))
    command = [LEGGIO, "groove", scratch / "part.mid", "--from", scratch / "take.mid", "-o", scratch / "out.mid"]
    cpu_s = median(child_cpu_s(command) for _ in range(5))
    targets.report(f"five minutes, {len(looped)} hits: CPU time of the command", cpu_s, "s", at_most=1)


def recordings(folder, scratch, corpus):
    print("\nRecordings")
    rows = []
    for row in rows_of(folder):
        notes, bpm = read_performance(folder / row["midi_filename"]).notes, float(row["bpm"])
        with (scratch / "drums.wav").open("wb") as file:
            messages = [(0.5 + note.start_s, bytes((0x99, note.pitch, note.velocity))) for note in notes]
            write_wav(file, messages, find_soundfont())
        heard = hear_strokes(scratch / "drums.wav", print, lambda _: None)
        struck_s = 0.5 + Onsets.of(notes).times_s
        apart_s = np.abs(np.array([note.start_s for note in heard.notes])[:, None] - struck_s)
        found = (apart_s.min(axis=0) < 0.05).mean(), (apart_s.min(axis=1) < 0.05).mean()
        rows.append((*found, 1000 * np.median(apart_s.min(axis=1)), has_tempo(heard, grid_of(heard, METHODS[0]), bpm)))
    print(
        "  drummers through FluidSynth: recall {:.2f}, precision {:.2f}, median error {:.1f} ms, tempo {:.2f}".format(
            *np.mean(rows, axis=0)
        )
    )
    tempos = []
    for path in sorted(corpus.glob("guitar-re*/0*.ogg")) if corpus else ():  # GuitarSet's names have the tempo
        heard = hear_strokes(path, print, lambda _: None)
        grid = grid_of(heard, METHODS[0])
        tempos.append((has_tempo(heard, grid, float(path.name.split("-")[1])), grid is None))
    if tempos:
        print("  {} guitarists: tempo {:.2f}, refused {:.2f}".format(len(tempos), *np.mean(tempos, axis=0)))


def made_up():
    print(f"\n{SEEDS} made-up takes of each kind, at 70 to 140 bpm: tempo found / notes on their beat with --bpm")
    for kind, make in KINDS.items():
        scores = defaultdict(list)
        for seed in range(SEEDS):
            take, truth, bpm = take_of(kind, seed)
            paused_s = sum(pause_s for _, pause_s in make(seed)[1].get("pauses", ()))
            mean_bpm = 60 * np.ptp(truth) / (take.notes[-1].start_s - take.notes[0].start_s - paused_s)
            for method in METHODS[:2]:
                told = grid_of(take, method, bpm)
                right = np.mean(np.abs((told.beats - told.beats[0] - truth + truth[0] + 2) % 4 - 2) < 0.04)
                scores[method].append((has_tempo(take, grid_of(take, method), mean_bpm), right))
        figures = ("{} {:.2f} / {:.3f}".format(method, *np.mean(rows, axis=0)) for method, rows in scores.items())
        print(f"  {kind:36}", "   ".join(figures), flush=True)


def pianists(corpus):
    """On the opening 45 s of each take, before any repeat, told its mean tempo."""
    print("\nPianists: tempo found within 5% / intervals of the written length / notes on their beat")
    scores = defaultdict(lambda: defaultdict(list))
    for suite in (corpus / "keyboard-vienna", corpus / "keyboard-concert"):
        for case in json.loads((suite / "suite.json").read_text())["cases"]:
            if case["score"] not in scores:
                metre = Metre.of(load_score(suite / case["score"]).bars[1].time or (4, 4))
                scores[case["score"]]["metre"] = metre
            metre = scores[case["score"]]["metre"]
            take, indices, truth = _opening(suite, case, metre)
            bpm = 60 * np.ptp(truth) / (take.notes[indices[-1]].start_s - take.notes[indices[0]].start_s)
            moves = np.diff(truth) > 0
            for method in METHODS[:2]:
                told, free = grid_of(take, method, bpm, metre), grid_of(take, method, None, metre)
                errors = told.beats[indices] - truth
                steps, places = np.abs(np.diff(errors))[moves] < 0.04, np.abs(errors - errors[0]) < 0.04
                scores[case["score"]][method].append((has_tempo(take, free, bpm, 0.05), steps.mean(), places.mean()))
    for name, by_method in scores.items():
        figures = ("{} {:.2f} / {:.2f} / {:.2f}".format(m, *np.mean(by_method[m], axis=0)) for m in METHODS[:2])
        print(f"  {Path(name).stem[:30]:30} {len(by_method[METHODS[0]]):3}", "   ".join(figures))
    for method in METHODS[:2]:
        means = np.mean([np.mean(by_method[method], axis=0) for by_method in scores.values()], axis=0)
        print("  mean of the pieces, {}: {:.2f} / {:.2f} / {:.2f}".format(method, *means))


def _opening(suite, case, metre):
    rows = [row for row in csv.DictReader((suite / case["notes"]).open()) if row["label"] == "match"]
    rows.sort(key=lambda row: float(row["perf_onset_sec"]))
    times_s, quarters = (
        np.array([float(r[name]) for r in rows]) for name in ("perf_onset_sec", "score_onset_quarters")
    )
    count = min([np.searchsorted(times_s, times_s[0] + 45), *(np.flatnonzero(np.diff(quarters) < -4) + 1)])
    notes = [
        note for note in read_performance(suite / case["recording"]).notes if note.start_s < times_s[count - 1] + 0.01
    ]
    indices = np.searchsorted([note.start_s for note in notes], times_s[:count] - 0.001).clip(max=len(notes) - 1)
    return Performance(tuple(notes)), indices, quarters[:count] / metre.beat_quarters


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("grooves", type=Path, help="the Groove MIDI Dataset's folder, with its info.csv")
    parser.add_argument("--corpus", type=Path, help="also measure on this corpus's pianists and guitarists")
    arguments, targets = parser.parse_args(), Targets()
    drummers(arguments.grooves, targets)
    excerpts(arguments.grooves, targets)
    slowing(targets)
    with tempfile.TemporaryDirectory() as scratch:
        speed(arguments.grooves, Path(scratch), targets)
        recordings(arguments.grooves, Path(scratch), arguments.corpus)
    made_up()
    if arguments.corpus:
        pianists(arguments.corpus)
    targets.finish()


if __name__ == "__main__":
    main()
