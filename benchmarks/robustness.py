"""Scores the follower on spoilt copies of a corpus's suites, with the corpus's own evaluate.py."""

import argparse
import csv
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import soundfile
from scipy import signal

from benchmarks.targets import LEGGIO


def detuned(cents):
    """Playing the samples at another rate changes the tempo too, so the truth's times are scaled."""
    return lambda samples, rate_hz, _: (samples, round(rate_hz * 2 ** (cents / 1200)))


def telephone(samples, rate_hz, _):
    return signal.sosfilt(signal.butter(2, (300, 3000), "band", fs=rate_hz, output="sos"), samples), rate_hz


def hall(samples, rate_hz, rng):
    """A reverberation time of 1.2 s, as loud as the direct sound."""
    response = rng.normal(size=int(1.2 * rate_hz)) * np.logspace(0, -3, int(1.2 * rate_hz))
    response /= np.linalg.norm(response)
    response[0] += 1
    return signal.fftconvolve(samples, response)[: len(samples)] / 2, rate_hz


def faint(samples, rate_hz, rng):
    """35 dB down, with white noise and mains hum each 15 dB below that."""
    hum = signal.sawtooth(2 * np.pi * 50 * np.arange(len(samples)) / rate_hz)
    noise = (rng.normal(size=len(samples)) + hum / hum.std()) * samples.std() * 10 ** (-15 / 20)
    return (samples + noise) * 10 ** (-35 / 20), rate_hz


def overdriven(samples, rate_hz, _):
    return 0.9 * np.tanh(samples / samples.std()), rate_hz


SPOILERS = {
    "flat": detuned(-40),
    "sharp": detuned(40),
    "telephone": telephone,
    "hall": hall,
    "faint": faint,
    "overdriven": overdriven,
}


def spoil_suite(source, target, spoil):
    target.mkdir()
    suite = json.loads((source / "suite.json").read_text())
    for case in suite["cases"]:
        samples, rate_hz = soundfile.read(source / case["recording"])
        samples, new_rate_hz = spoil(samples, rate_hz, np.random.default_rng(0))
        case["recording"] = f"{case['name']}.wav"
        soundfile.write(target / case["recording"], samples, new_rate_hz, "FLOAT")
        shutil.copyfile(source / case["score"], target / case["score"])
        with (source / case["truth"]).open() as old, (target / case["truth"]).open("w") as new:
            reader = csv.DictReader(old)
            writer = csv.DictWriter(new, reader.fieldnames or [])
            writer.writeheader()
            writer.writerows(row | {"time": float(row["time"]) * rate_hz / new_rate_hz} for row in reader)
    (target / "suite.json").write_text(json.dumps(suite))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--only", nargs="+", choices=SPOILERS, default=list(SPOILERS))
    parser.add_argument("--suites", nargs="+", default=["guitar-*", "noise"], help="names or patterns")
    options = parser.parse_args()
    for name in options.only:
        print(name, flush=True)
        with tempfile.TemporaryDirectory() as folder:
            for source in [source for pattern in options.suites for source in options.corpus.glob(pattern)]:
                spoil_suite(source, Path(folder, source.name), SPOILERS[name])
            evaluate = [sys.executable, options.corpus.parent / "evaluate.py", "--corpus", folder]
            subprocess.run([*evaluate, "--command", LEGGIO], check=True)


if __name__ == "__main__":
    main()
