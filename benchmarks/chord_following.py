"""The speed of following chords, for both methods, and how it grows with the length of a chart."""

import argparse
import random
import tempfile
import time
from collections import deque
from pathlib import Path

import soundfile

from benchmarks.targets import LEGGIO, Targets, cases_of, child_cpu_s
from leggio import load_score
from leggio.audio.frames import HOP_S
from leggio.follow.score_follower import METHODS
from leggio_device.config.settings import Settings
from leggio_device.inputs.recording import recorded_events
from leggio_device.messages.commands import ListenCommand
from leggio_device.pieces.open_piece import PieceRequest
from leggio_device.runtime.loop import run_loop
from leggio_device.stand.stand import Stand
from leggio_device.workers.analyser import Analyser
from leggio_device.workers.piece_loader import Opener
from leggio_display.layout.geometry import Geometry
from tests.support.follower import Follower
from tests.support.guitar import Guitarist
from tests.support.songs import VERSE, WHOLE_SONG, chart_text


def times_real_time(suite, method):
    """Of the whole command, with its start-up and its decoding."""
    files = cases_of(suite)
    cpu_s = sum(child_cpu_s([LEGGIO, "follow", *pair, "--jsonl", "--method", method]) for pair in files)
    return sum(soundfile.info(recording).duration for _, recording in files) / cpu_s


def loop_times_real_time(suite, method):
    """Of the stand's loop alone, as on a live input: from blocks of samples to snapshots."""
    heard_s = cpu_s = 0.0
    for score, recording in cases_of(suite):
        events = [(0.0, Opener(Geometry()).open(PieceRequest(score))), *recorded_events(recording, [])]
        started_s = time.process_time()
        deque(run_loop(Stand(Settings()), events, {ListenCommand: Analyser(method=method).obey}), maxlen=0)
        heard_s, cpu_s = heard_s + events[-1][0], cpu_s + time.process_time() - started_s
    return heard_s / cpu_s


def step_us(page_count, method):
    """The same playing each time, with stops and wrong chords so that the whole chart is searched."""
    rng = random.Random(1)
    pages = [("Verse", " ".join(rng.choices(WHOLE_SONG.split(), k=8))) for _ in range(page_count - 1)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "long.cho")
        path.write_text(chart_text(("Verse", VERSE), *pages))
        score = load_score(path)
    samples = Guitarist().play(VERSE).rest(3).play(f"{VERSE} Bb Eb Ab").rest(3).play(VERSE).samples
    hop, costs_s = round(HOP_S * 16000), []
    for _ in range(2):
        follower = Follower(score, method=method)
        started_s = time.thread_time()
        for end in range(hop, len(samples), hop):
            follower.hear_audio(samples[end - hop : end], 16000, end / 16000)
        costs_s.append((time.thread_time() - started_s) / (len(samples) // hop))
    return 1e6 * min(costs_s)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    corpus, targets = parser.parse_args().corpus, Targets()
    for method in METHODS:
        speed = times_real_time(corpus / "guitar-practice", method)
        targets.report(f"{method}: leggio follow on guitar-practice", speed, "x", at_least=70)
        speed = loop_times_real_time(corpus / "guitar-practice", method)
        targets.report(f"{method}: its loop alone", speed, "x", at_least=100)
        # In turns, so that a slow spell of the machine falls on both.
        short_us, long_us = map(min, zip(*((step_us(1, method), step_us(100, method)) for _ in range(6)), strict=True))
        targets.report(f"{method}: a step on 1 page", short_us, "us")
        targets.report(f"{method}: a step on 100 pages", long_us, "us")
        targets.report(f"{method}: 100 pages over 1 page", long_us / short_us, "x", at_most=1.2)
    targets.finish()


if __name__ == "__main__":
    main()
