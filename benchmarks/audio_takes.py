"""The analysis of recordings against the corpus's ground truth: notes, chords, restarts, and other pieces."""

import argparse
import csv
import random
import tempfile
import time
from dataclasses import replace
from itertools import pairwise, product
from pathlib import Path

import fluidsynth
import numpy as np
import soundfile
import soxr
from scipy import signal

from benchmarks.targets import Targets, cases_of
from leggio import load_score
from leggio.align.chords.changes import ChordTake
from leggio.align.take import analyse_take
from leggio.audio.recording import RATE_HZ
from leggio.base.errors import LeggioError
from leggio.library.shelf import bundled_scores
from leggio.score.chords import parse_chord
from leggio.score.unrolled import Unrolled

WIND_SUITES = {"wind": 0.95, "wind-practice": 0.95}
GUITAR_SUITES = {"guitar-songs": 0.95, "guitar-practice": 0.95, "guitar-real": 0.85, "guitar-resounded": 0.75}
NEAR_S = 0.25
SOUNDFONTS = [f"/usr/share/sounds/sf2/{name}.sf2" for name in ("FluidR3_GM", "TimGM6mb")]
TUNES = ("Greensleeves, flute", "Minuet, clarinet")
# By program, the semitones above the part: flute, oboe, clarinet, alto saxophone, trumpet, horn and recorder.
INSTRUMENTS = {73: 0, 68: 0, 71: 0, 65: -12, 56: -5, 60: -12, 74: 12}


def truth_of(recording):
    with recording.with_suffix(".truth.csv").open() as file:
        return [(float(row["time"]), float(row["position"]), int(row["jump"])) for row in csv.DictReader(file)]


def attempt(score, recording):
    try:
        return analyse_take(score, recording)
    except LeggioError:
        return None


def changes_of(take):
    return [change for run in take.attempts for change in run.changes] if take else []


def onsets_of(score, take):
    """Each with its position as the truth gives it. A wrong note has the position of the note that it replaces."""
    if not take or isinstance(take, ChordTake):
        return [(change.start_s, score.chords[change.chord].written_index) for change in changes_of(take)]
    attempts = take.alignment.attempts
    pairs = [pair for each in attempts for pair in each.matches]
    pairs += [(added.note, added.key) for each in attempts for added in each.additions if added.kind == "wrong"]
    return [(take.performance.notes[key].start_s, played.note.quarter) for played, key in pairs]


def errors_s(score, take, truth):
    onsets = onsets_of(score, take)
    return [
        min((abs(at - due) for at, place in onsets if abs(place - spot) < 0.01), default=np.inf)
        for due, spot, _ in truth
    ]


def measure_suite(targets, suite, at_least):
    errors, takes, right_attempts, length_s, started_s = [], [], 0, 0, time.process_time()
    for score_path, recording in cases_of(suite):
        score, truth = load_score(score_path), truth_of(recording)
        takes.append(take := attempt(score, recording))
        errors += errors_s(score, take, truth)
        length_s += soundfile.info(recording).duration
        restarts = sum(later[2] and later[1] <= earlier[1] for earlier, later in pairwise(truth))
        right_attempts += bool(take) and len(getattr(take, "alignment", take).attempts) == restarts + 1
    name = suite.name
    targets.report(
        f"{name}: onsets within {NEAR_S} s, of {len(errors)}", np.mean(np.less(errors, NEAR_S)), "", at_least
    )
    targets.report(f"{name}: onsets within 0.1 s", np.mean(np.less(errors, 0.1)), "")
    targets.report(f"{name}: median error", 1000 * np.median(errors), "ms")
    targets.report(f"{name}: takes refused", takes.count(None), "")
    targets.report(f"{name}: takes with the right number of attempts, of {len(takes)}", right_attempts, "")
    targets.report(f"{name}: times real time", length_s / (time.process_time() - started_s), "x", 30)
    if name in GUITAR_SUITES:
        changes = [change for take in takes for change in changes_of(take)]
        targets.report(f"{name}: changes called late", np.mean([change.late_s > 0 for change in changes]), "")
    else:
        found = [take.alignment for take in takes if take]
        faults = sum(len(each.extra) + sum(len(one.missed) for one in each.attempts) for each in found)
        targets.report(f"{name}: extra and missed notes, over those played", faults / len(errors), "")


def measure_wrong_chords(targets, name, cases):
    """The truth does not say which chords are wrong, so every seventh chord of a faultless take's chart is changed."""
    chance, altered, others = random.Random(0), [], []
    for score_path, recording in cases:
        score = load_score(score_path)
        chords = list(score.chords)
        for index in range(3, len(chords), 7):
            nearby = {printed.chord.root for printed in chords[index - 1 : index + 2]}
            triads = [parse_chord(root + mode) for root in "CDEFGAB" for mode in ("", "m")]
            chords[index] = replace(chords[index], chord=chance.choice([c for c in triads if c.root not in nearby]))
        heard = {c.chord: c.heard for c in changes_of(attempt(replace(score, chords=tuple(chords)), recording))}
        for index in range(len(chords)):
            (altered if index % 7 == 3 else others).append(bool(heard.get(index)))
    targets.report(f"{name}: altered chords called wrong, of {len(altered)}", np.mean(altered), "")
    targets.report(f"{name}: other chords called wrong, of {len(others)}", np.mean(others), "")


def measure_altered_sound(targets, cases, folder):
    """Resampling moves every note by known cents, and a tail of decaying noise stands for a room."""
    strays_cents, room_errors = [], []
    for (score_path, recording), cents in zip(cases, np.resize([-101, -45, 30, 200, -23], len(cases)), strict=True):
        score, (samples, rate_hz) = load_score(score_path), soundfile.read(recording)
        soundfile.write(folder / "moved.wav", soxr.resample(samples, rate_hz * 2 ** (cents / 1200), rate_hz), rate_hz)
        plain, moved = (cents_by_note(attempt(score, path)) for path in (recording, folder / "moved.wav"))
        strays_cents += [abs(moved.get(note, np.inf) - plain[note] - cents) for note in plain]
        tail = np.random.default_rng(0).normal(size=rate_hz) * 10 ** (-3 * np.arange(rate_hz) / rate_hz / 0.6)
        echoed = samples + 0.7 * signal.fftconvolve(samples, tail / np.linalg.norm(tail))[: len(samples)]
        soundfile.write(folder / "room.wav", 0.5 * echoed, rate_hz)
        room_errors += errors_s(score, attempt(score, folder / "room.wav"), truth_of(recording))
    targets.report(
        "wind, retuned: notes that move by the right cents, within 3", np.mean(np.less(strays_cents, 3)), "", 0.9
    )
    targets.report(
        f"wind, in a room of 0.6 s: onsets within {NEAR_S} s", np.mean(np.less(room_errors, NEAR_S)), "", 0.85
    )


def measure_synthesised(targets, folder):
    """Instruments and speeds that the corpus lacks: two bundled tunes through Debian's SoundFonts, with reverb."""
    found, written = [], 0
    for soundfont, title, (program, shift), quarter_s in product(SOUNDFONTS, TUNES, INSTRUMENTS.items(), (0.55, 0.25)):
        score = load_score(bundled_scores() / f"{title}.musicxml")
        notes = [played for played in Unrolled(score).notes(0) if played.played_quarter < 60]
        keys = [
            (1 + played.played_quarter * quarter_s, 0.98 + played.played_end * quarter_s, played.note.pitch + shift)
            for played in notes
            if not played.note.is_grace
        ]
        soundfile.write(folder / "sounded.wav", sounded(keys, soundfont, program), RATE_HZ)
        found.append(attempt(score, folder / "sounded.wav"))
        written += len(keys)
    alignments = [take.alignment for take in found if take]
    targets.report(f"synthesised winds: takes refused, of {len(found)}", found.count(None), "")
    matched, extra = sum(each.match_count for each in alignments), sum(len(each.extra) for each in alignments)
    targets.report(f"synthesised winds: notes matched, of {written}", matched / written, "", 0.95)
    targets.report("synthesised winds: extra notes, over those played", extra / written, "")


def sounded(keys, soundfont, program):
    synth, blocks, frame = fluidsynth.Synth(gain=0.5, samplerate=RATE_HZ), [], 0
    synth.program_select(0, synth.sfload(soundfont), 0, program)
    events = sorted([(on_s, 85, pitch) for on_s, _, pitch in keys] + [(off_s, 0, pitch) for _, off_s, pitch in keys])
    for time_s, velocity, pitch in [*events, (events[-1][0] + 1, 0, 0)]:
        if (count := int(time_s * RATE_HZ) - frame) > 0:
            blocks.append(synth.get_samples(count)[::2])
            frame += count
        synth.noteon(0, pitch, velocity)
    synth.delete()
    return np.concatenate(blocks)


def cents_by_note(take):
    """From A = 440 Hz."""
    if not take:
        return {}
    above = 100 * take.semitones + 1200 * np.log2(take.reference_hz / 440)
    return {
        played.note: take.tones[key].cents + above for each in take.alignment.attempts for played, key in each.matches
    }


def measure_refusals(targets, corpus):
    wind, songs = cases_of(corpus / "wind"), cases_of(corpus / "guitar-songs")
    noise = [recording for _, recording in cases_of(corpus / "noise")]
    pairs = {
        "wind takes of another chorale": [(wind[n][0], wind[n - 3][1]) for n in range(len(wind))],
        "guitar takes of another song": [(songs[n][0], songs[n - 4][1]) for n in range(len(songs))],
        "recordings without music": [(cases[0][0], path) for path in noise for cases in (wind, songs)],
    }
    for name, cases in pairs.items():
        refused = sum(not attempt(load_score(score), recording) for score, recording in cases)
        targets.report(f"{name} that are refused", refused, "", len(cases))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    corpus, targets = parser.parse_args().corpus, Targets()
    score, recording = cases_of(corpus / "wind")[0]
    analyse_take(load_score(score), recording)  # loads librosa
    for name, at_least in (WIND_SUITES | GUITAR_SUITES).items():
        measure_suite(targets, corpus / name, at_least)
    faultless = [case for case in cases_of(corpus / "guitar-songs") if case[1].name.startswith(("steady", "drift"))]
    measure_wrong_chords(targets, "guitar-songs", faultless)
    measure_wrong_chords(targets, "guitar-real", cases_of(corpus / "guitar-real"))
    with tempfile.TemporaryDirectory() as folder:
        measure_altered_sound(targets, cases_of(corpus / "wind"), Path(folder))
        measure_synthesised(targets, Path(folder))
    measure_refusals(targets, corpus)
    targets.finish()


if __name__ == "__main__":
    main()
