"""Alignment: its speed and accuracy beside parangonar's, its growth with length, and the attempts that it finds."""

import argparse
import csv
import json
import runpy
import subprocess
import time
import tracemalloc
from collections import defaultdict
from dataclasses import replace
from functools import cache
from itertools import permutations
from pathlib import Path
from statistics import mean, median_low

from benchmarks.targets import Targets, cases_of
from leggio import load_score
from leggio.align.notes.alignment import OtherPieceError, align
from leggio.align.notes.state_space import struck_notes
from leggio.formats.midi.reader import read_performance
from leggio.performance.performance import Performance
from leggio.score.model import Part
from leggio.score.order import bar_starts

HOUR_S = 3600
FRAGMENT_KEYS = 16, 48
TORN_S = 0.3
score_at = cache(load_score)


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def timed(score, take):
    started_s = time.process_time()
    found = align(score, take)
    return found, time.process_time() - started_s


def ask(peer, notes, take):
    case = {
        "notes": [(n.note.pitch, n.played_quarter, n.quarters, n.note.is_grace) for n in notes],
        "keys": [(key.pitch, key.start_s, key.end_s - key.start_s, key.velocity) for key in take.notes],
    }
    print(json.dumps(case), file=peer.stdin, flush=True)
    return json.loads(peer.stdout.readline())


def beside_the_peer(corpus, python, targets):
    """They take turns at each recording. The peer is told the repeats that Leggio found; neither's reading is timed."""
    f_measure = runpy.run_path(str(corpus.parent / "evaluate.py"))["match_f_measure"]
    command, rows = [python, "-I", Path(__file__).with_name("alignment_peer.py")], []
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as peer:
        for score_path, recording in cases_of(corpus / "keyboard-concert"):
            take = read_performance(recording)
            found, ours_s = timed(score_at(score_path), take)
            notes = struck_notes(max(found.attempts, key=lambda each: len(each.matches)).unrolled, found.parts)
            if not rows:
                ask(peer, notes, take)  # it compiles itself on its first run
            answer, truth = ask(peer, notes, take), rows_of(recording.with_suffix(".notes.csv"))
            ours = [match for attempt in found.attempts for match in attempt.matches]
            ours_f, theirs_f = (
                f_measure(
                    [
                        {"label": "match", "score_id": n.note.id, "perf_onset_sec": take.notes[k].start_s}
                        for n, k in pairs
                    ],
                    truth,
                )
                for pairs in (ours, [(notes[note], key) for note, key in answer["pairs"]])
            )
            rows.append((ours_s, answer["cpu_s"], ours_f, theirs_f))
            print(
                "  {:62} {:5.2f} s, peer {:5.2f} s; {:.4f}, peer {:.4f}".format(recording.stem, *rows[-1]), flush=True
            )
    ours_s, theirs_s, ours_f, theirs_f = zip(*rows, strict=True)
    targets.report("keyboard-concert: our CPU time for a recording", mean(ours_s), "s")
    targets.report("the peer's", mean(theirs_s), "s")
    targets.report("the peer's over ours", sum(theirs_s) / sum(ours_s), "x", at_least=10)
    targets.report("our match_f", mean(ours_f), "", at_least=0.99)
    targets.report("the peer's", mean(theirs_f), "")
    targets.report("our worst match_f", min(ours_f), "", at_least=0.95)
    targets.report("the peer's", min(theirs_f), "")


def takes_joined(takes):
    keys = []
    for take in takes:
        shift_s = keys[-1].end_s + 2 - take.notes[0].start_s if keys else 0
        keys += [key._replace(start_s=key.start_s + shift_s, end_s=key.end_s + shift_s) for key in take.notes]
    return Performance(tuple(keys))


def scores_joined(scores):
    bars, notes, quarter = [], [], 0.0
    for score in scores:
        notes += [n._replace(bar=n.bar + len(bars), quarter=n.quarter + quarter) for n in score.parts[0].notes]
        bars += [replace(score.bars[0], starts_repeat=any(bar.plays > 1 for bar in score.bars)), *score.bars[1:]]
        quarter += bar_starts(score)[-1]
    return replace(scores[0], bars=tuple(bars), parts=(Part("Piano", tuple(notes), staff_count=2),))


def cost_per_key(score, take):
    """In microseconds and in bytes at the peak; and the share of the keys that are matched."""
    found, cpu_s = min((timed(score, take) for _ in range(2)), key=lambda each: each[1])
    tracemalloc.start()
    align(score, take)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return 1e6 * cpu_s / len(take.notes), peak_bytes / len(take.notes), found.match_count / len(take.notes)


def growth(corpus, targets):
    """An hour against its first quarter: of one piece over and over, and of a recital whose score grows with it."""
    cases = [(score_at(s), read_performance(take)) for s, take in dict(cases_of(corpus / "keyboard-concert")).items()]
    for name, programme in (("one piece", cases[:1]), ("a recital", cases)):
        played = []
        while sum(take.notes[-1].end_s for _, take in played) < HOUR_S:
            played.append(programme[len(played) % len(programme)])
        costs = []
        for some in (played[: len(played) // 4], played):
            score = scores_joined([score for score, _ in some]) if len(programme) > 1 else some[0][0]
            take = takes_joined(take for _, take in some)
            costs.append(cost_per_key(score, take))
            label = f"{name}, {take.notes[-1].end_s / 60:.0f} min, {len(take.notes)} keys, {len(score.bars)} bars"
            targets.report(f"{label}: time", costs[-1][0] * len(take.notes) / 1e6, "s")
            targets.report(f"{label}: memory", costs[-1][1] * len(take.notes) / 1e6, "MB")
        targets.report(f"{name}: time for a key, long over short", costs[1][0] / costs[0][0], "x", at_most=1.5)
        targets.report(f"{name}: memory for a key, long over short", costs[1][1] / costs[0][1], "x", at_most=1.5)
        targets.report(f"{name}: keys matched in the hour", costs[1][2], "")


def restarts(corpus, targets):
    true_count = found_count = right_count = 0
    for score_path, recording in cases_of(corpus / "keyboard-practice"):
        take = read_performance(recording)
        found_s = [take.notes[each.keys[0]].start_s for each in align(score_at(score_path), take).attempts[1:]]
        true_s = [float(row["time"]) for row in rows_of(recording.with_suffix(".truth.csv")) if int(row["jump"])]
        right_count += sum(any(abs(time_s - at_s) < 0.1 for at_s in found_s) for time_s in true_s)
        true_count, found_count = true_count + len(true_s), found_count + len(found_s)
    targets.report(f"keyboard-practice: of {true_count} restarts, found within 0.1 s", right_count, "")
    targets.report("restarts found that are not there", found_count - right_count, "")


def other_pieces(corpus, targets):
    pairs, refused = list(permutations(dict(cases_of(corpus / "keyboard-concert")).items(), 2)), 0
    for (score_path, _), (_, recording) in pairs:
        try:
            align(score_at(score_path), read_performance(recording))
        except OtherPieceError:
            refused += 1
    targets.report(f"of {len(pairs)} takes of another piece, refused", refused, "", at_least=len(pairs))


def fragments(corpus, targets):
    """Cut from four places in one take of each piece, and set against its own score and the next piece's."""
    cases = [(score_at(s), read_performance(take)) for s, take in dict(cases_of(corpus / "keyboard-concert")).items()]
    for count in FRAGMENT_KEYS:
        own, other = [], []
        for (score, take), (next_score, _) in zip(cases, cases[1:] + cases[:1], strict=True):
            for first in (len(take.notes) * fifth // 5 for fifth in range(1, 5)):
                fragment = Performance(take.notes[first : first + count])
                own.append(matched_share(score, fragment))
                other.append(matched_share(next_score, fragment))
        targets.report(f"of {len(own)} fragments of {count} keys, accepted", sum(map(bool, own)), "")
        targets.report("  their keys that are matched", mean(filter(None, own)), "")
        targets.report("  refused by another piece", other.count(0), "")


def matched_share(score, take):
    try:
        return align(score, take).match_count / len(take.notes)
    except OtherPieceError:
        return 0


def torn_count(onsets):
    """Of pairs of a written chord and an onset, those that are far from the middle of their chord."""
    chords = defaultdict(list)
    for chord, onset_s in onsets:
        chords[chord].append(onset_s)
    return sum(abs(onset_s - median_low(chord)) > TORN_S for chord in chords.values() for onset_s in chord)


def torn_chords(corpus, targets):
    """A check on the truth itself, for the piece on which it and Leggio disagree most. That piece has no repeats."""
    for score_path, recording in cases_of(corpus / "keyboard-concert"):
        if "campanella" not in recording.name:
            continue
        score, take = score_at(score_path), read_performance(recording)
        notes, truth = {n.id: n for n in score.parts[0].notes}, rows_of(recording.with_suffix(".notes.csv"))
        ours = [(n.note, take.notes[key].start_s) for each in align(score, take).attempts for n, key in each.matches]
        theirs = [(notes[row["score_id"]], float(row["perf_onset_sec"])) for row in truth if row["label"] == "match"]
        for name, pairs in (("the truth", theirs), ("ours", ours)):
            count = torn_count((round(note.quarter, 4), onset_s) for note, onset_s in pairs if not note.is_grace)
            targets.report(f"{recording.suffixes[-2][1:]}: keys over {TORN_S} s from their chord, {name}", count, "")


MEASURES = {measure.__name__: measure for measure in (growth, restarts, other_pieces, fragments, torn_chords)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--peer", metavar="PYTHON", help="of an environment with parangonar, numba and tqdm")
    parser.add_argument("--only", nargs="*", choices=MEASURES, default=list(MEASURES))
    options, targets = parser.parse_args(), Targets()
    if options.peer:
        beside_the_peer(options.corpus, options.peer, targets)
    for name in options.only:
        MEASURES[name](options.corpus, targets)
    targets.finish()


if __name__ == "__main__":
    main()
