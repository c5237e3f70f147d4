"""Groove transfer: tempo and grid on real drummers, on made-up takes and on pianists, and the command's speed."""

import argparse
import csv
import json
from collections import defaultdict
from pathlib import Path
from statistics import mean

import numpy as np

from benchmarks.targets import Targets
from leggio import LeggioError, load_score
from leggio.groove.estimate import METHODS, estimate_grid
from leggio.groove.grid import Metre
from leggio.groove.tempo import mean_beat_s
from leggio.performance.performance import Performance, read_performance
from leggio.performance.timeline import Timeline
from tests.groove.playing import EIGHTHS, FIGURES, SIXTEENTHS, TRIPLETS, figure, mixed_figures, play

SEEDS = 20
KINDS = {
    "eighths that slow by a fifth": lambda seed: (figure(EIGHTHS, 32), {"slowing": 0.2}),
    "sixteenths that quicken by a fifth": lambda seed: (figure(SIXTEENTHS, 64), {"slowing": -0.2}),
    "mixed rhythms and chords": lambda seed: (mixed_figures(96, seed), {"chords": True, "uneven_s": 0.015}),
    "the same, uneven by 25 ms": lambda seed: (mixed_figures(96, seed), {"chords": True, "uneven_s": 0.025}),
    "the same, with 10% rubato": lambda seed: (mixed_figures(96, seed), {"chords": True, "rubato": 0.1}),
    "a bare melody that slows": lambda seed: (mixed_figures(96, seed), {"slowing": 0.15, "uneven_s": 0.015}),
    "rests of two bars": lambda seed: (
        [beat for beat in mixed_figures(96, seed) if beat % 32 < 24],
        {"chords": True, "slowing": 0.1},
    ),
    "pauses out of time": lambda seed: (
        mixed_figures(96, seed),
        {"chords": True, "pauses": [(32, 0.3 + seed / 15), (64, 1.7 - seed / 15)]},
    ),
    "eight bars off the beat": lambda seed: (
        mixed_figures(32, seed) + [32.5 + beat for beat in range(32)] + [64 + beat for beat in mixed_figures(32, seed)],
        {"slowing": 0.05},
    ),
    "an upbeat": lambda seed: ([-(1 + seed % 3) / 4, *mixed_figures(64, seed)], {"chords": True}),
    "swing from 57% to 70%": lambda seed: (
        mixed_figures(96, seed, [EIGHTHS, EIGHTHS, EIGHTHS, (0,), (1 / 2,)]),
        {"chords": True, "swing": 0.57 + 0.13 * seed / SEEDS},
    ),
    "swung sixteenths": lambda seed: (
        mixed_figures(96, seed),
        {"chords": True, "swing": 0.55 + 0.12 * seed / SEEDS, "swung_beats": 0.5},
    ),
    "running triplets": lambda seed: (figure(TRIPLETS, 64), {"chords": True, "rubato": 0.05}),
    "triplets among the rest": lambda seed: (mixed_figures(96, seed, [*FIGURES, TRIPLETS, TRIPLETS]), {"chords": True}),
}


def grid_of(take, method, bpm=None, metre=Metre()):
    try:
        return estimate_grid(take, metre, bpm, method)
    except LeggioError:
        return None


def bpm_of(take, beats, kept=slice(None)):
    line = Timeline.through(beats[kept], np.array([note.start_s for note in take.notes])[kept])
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
        tempos, exact, hits = [], [], []
        for row in rows:
            notes, bpm = read_performance(folder / row["midi_filename"]).notes, float(row["bpm"])
            clicks = np.rint([note.start_s * bpm / 15 for note in notes])
            take = Performance(tuple(n._replace(start_s=n.start_s + 1.234, end_s=n.end_s + 1.234) for n in notes))
            free, told = grid_of(take, method), grid_of(take, method, bpm)
            tempos.append(has_tempo(take, free, bpm))
            exact.append(has_tempo(take, free, bpm, ratios=[1]))
            hits.append(np.rint(4 * (told.beats - told.beats[0])) == clicks - clicks[0])
        is_default = method == METHODS[0]
        name = f"{len(rows)} drum takes, {method}"
        targets.report(f"{name}: tempo, half or double", mean(tempos), "", at_least=0.9 if is_default else None)
        targets.report(f"{name}: the tempo itself", mean(exact), "")
        targets.report(f"{name}: sixteenths", np.concatenate(hits).mean(), "", at_least=0.97 if is_default else None)
        targets.report(f"{name}: in the worst take", min(map(np.mean, hits)), "")


def excerpts(folder, targets):
    """Harder takes from the same drummers: eight bars from elsewhere in each, a little faster or slower."""
    tempos, hits = [], []
    for row in rows_of(folder):
        notes, bpm = read_performance(folder / row["midi_filename"]).notes, float(row["bpm"])
        for first, speed in ((16, 0.87), (52, 1.13), (88, 0.94), (126, 1.06)):
            kept = [note for note in notes if first <= round(note.start_s * bpm / 15) < first + 128]
            clicks = np.rint([note.start_s * bpm / 15 for note in kept])
            take = Performance(tuple(n._replace(start_s=n.start_s / speed, end_s=n.end_s / speed) for n in kept))
            told = grid_of(take, METHODS[0], round(bpm * speed, -1))
            tempos.append(has_tempo(take, grid_of(take, METHODS[0]), bpm * speed))
            hits.append(np.rint(4 * (told.beats - told.beats[0])) == clicks - clicks[0])
    targets.report(f"{len(hits)} excerpts: tempo, half or double", mean(tempos), "")
    targets.report(f"{len(hits)} excerpts, told the tempo to 10 bpm: sixteenths", np.concatenate(hits).mean(), "")
    print(np.sort([h.mean() for h in hits])[:6], np.flatnonzero(~np.array(tempos)))


def made_up():
    print(f"\n{SEEDS} made-up takes of each kind, at 70 to 140 bpm: tempo found / notes on their beat with --bpm")
    for kind, make in KINDS.items():
        scores = defaultdict(list)
        for seed in range(SEEDS):
            (beats, manner), bpm = make(seed), 70 + 70 * (seed * 7 % SEEDS) / SEEDS
            take, truth = play(beats, bpm, seed=seed, **manner)
            paused_s = sum(pause_s for _, pause_s in manner.get("pauses", ()))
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
    parser.add_argument("--corpus", type=Path, help="also measure on this corpus's pianists")
    arguments, targets = parser.parse_args(), Targets()
    drummers(arguments.grooves, targets)
    excerpts(arguments.grooves, targets)
    made_up()
    if arguments.corpus:
        pianists(arguments.corpus)
    targets.finish()


if __name__ == "__main__":
    main()
