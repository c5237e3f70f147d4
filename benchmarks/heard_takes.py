"""The alignment of recordings of a piano, a violin or a guitar study, and how far its faults can be trusted."""

import argparse
import csv
import json
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

from benchmarks.targets import Targets, cases_of
from leggio import align_take, load_score
from leggio.align.heard.analysis import align_heard
from leggio.align.heard.transcription import Transcription
from leggio.align.notes.aligned_notes import aligned_notes
from leggio.align.notes.alignment import OtherPieceError
from leggio.audio.recording import RATE_HZ, Recording

_SUITES = ("mic-piano-real", "mic-piano", "mic-violin", "mic-guitar")
_SAME_S = 0.1


def truth_of(path):
    with path.open() as file:
        return [{key: float(value or 0) for key, value in row.items()} for row in csv.DictReader(file)]


def counts_of(take, truth):
    times_s = defaultdict(list)
    for row in truth:
        times_s[round(row["position"], 2)].append(row["time"])
    entries = aligned_notes(take.alignment, take.performance)
    # The truth leaves out some notes, such as a violin's lower ones.
    matches = [each for each in entries if each.label == "match" and times_s[round(each.note.quarter, 2)]]
    errors_s = [np.abs(np.array(times_s[round(each.note.quarter, 2)]) - each.key.start_s).min() for each in matches]
    return Counter(
        checked=len(errors_s),
        in_time=sum(error_s < _SAME_S for error_s in errors_s),
        written=sum(each.label != "insertion" for each in entries),
        unheard=take.unheard_count,
        faults=sum(
            each.detail in ("missed", "added") or (each.detail == "wrong" and bool(each.key)) for each in entries
        ),
        attempts=len(take.alignment.attempts) == 1 + sum(row["jump"] for row in truth),
    )


def faults_beside_keys(take, keys, late_s, length_s):
    """`keys` is the alignment of the MIDI that the recording was sounded from, `late_s` later."""

    def extra(entries, shift_s):
        faults = (each.key for each in entries if each.label == "insertion" and each.detail in ("wrong", "added"))
        return [(key.pitch, key.start_s + shift_s) for key in faults if key.start_s + shift_s < length_s]

    def is_among(fault, others):
        return any(pitch == fault[0] and abs(at_s - fault[1]) < _SAME_S for pitch, at_s in others)

    found, real = extra(aligned_notes(take.alignment, take.performance), 0), extra(keys.notes, late_s)
    unmatched = [(each.key.pitch, each.key.start_s + late_s) for each in keys.notes if each.label == "insertion"]
    struck = [(key.pitch, key.start_s + late_s) for key in keys.performance.notes]
    missed = []
    for attempt in take.alignment.attempts:
        replaced = {addition.note for addition in attempt.additions}
        missed += [
            (p.note.pitch, attempt.timeline.time_s(p.played_quarter)) for p in attempt.missed if p not in replaced
        ]
    return Counter(
        found=len(found),
        rightly=sum(is_among(fault, unmatched) for fault in found),
        real=len(real),
        caught=sum(is_among(fault, found) for fault in real),
        missed=len(missed),
        rightly_missed=sum(not is_among(fault, struck) for fault in missed),
    )


def is_refused(score, heard):
    try:
        align_heard(score, heard, ())
    except OtherPieceError:
        return True
    return False


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    corpus, targets, pairs, beside = parser.parse_args().corpus, Targets(), [], Counter()
    for suite in _SUITES:
        counts, cases = Counter(), json.loads((corpus / suite / "suite.json").read_text())["cases"]
        for case in cases:
            score, truth = load_score(corpus / suite / case["score"]), truth_of(corpus / suite / case["truth"])
            recording = Recording(corpus / suite / case["recording"])
            pairs.append((score, Transcription(recording.blocks(), RATE_HZ)))
            take = align_heard(*pairs[-1], ())
            counts += counts_of(take, truth)
            if suite == "mic-piano":
                source = corpus / "keyboard-practice" / case["name"]
                late_s = truth[0]["time"] - truth_of(Path(f"{source}.truth.csv"))[0]["time"]
                beside += faults_beside_keys(take, align_take(score, f"{source}.mid"), late_s, recording.length_s)
        targets.report(f"{suite}: written notes that were judged", 1 - counts["unheard"] / counts["written"], "")
        targets.report(f"{suite}: matches within {_SAME_S} s", counts["in_time"] / counts["checked"], "")
        targets.report(f"{suite}: faults over written notes", counts["faults"] / counts["written"], "")
        targets.report(f"{suite}: the right number of attempts", counts["attempts"], f"of {len(cases)}")
    targets.report("mic-piano: wrong and added notes that the MIDI has", beside["rightly"], f"of {beside['found']}")
    targets.report("mic-piano: those of the MIDI that were found", beside["caught"], f"of {beside['real']}")
    targets.report("mic-piano: missed notes that the MIDI lacks", beside["rightly_missed"], f"of {beside['missed']}")

    others = [is_refused(score, pairs[index - 1][1]) for index, (score, _) in enumerate(pairs)]
    targets.report("refused: a take of another piece", sum(others), f"of {len(others)}", at_least=len(others))
    noises = [Transcription(Recording(path).blocks(), RATE_HZ) for _, path in cases_of(corpus / "noise")]
    refused_count = sum(is_refused(pairs[0][0], noise) for noise in noises)
    targets.report("refused: no music", refused_count, f"of {len(noises)}", at_least=len(noises))
    targets.finish()


if __name__ == "__main__":
    main()
