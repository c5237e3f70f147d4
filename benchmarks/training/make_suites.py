"""Write suites for the corpus's evaluate.py: python -m benchmarks.training.make_suites OUT TRAINING SOUNDFONT...

They are for tuning the tracker or, with --left-out, for judging it on songs and a player that nothing was fitted to.
"""

import argparse
import csv
import json
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile

from . import charts, comping, guitarset, instruments, noises, playing
from .billboard import Harmony, read_songs
from .instruments import RATE_HZ
from .room import at_level, recorded
from .singing import Singer
from .track import Track

LEFT_OUT_PLAYER = "02"
_QUIET_S = 2.0


class Row(NamedTuple):
    time: float
    position: int
    page: int
    jump: int


class Case(NamedTuple):
    chart: str
    samples: np.ndarray
    truth: list[Row]


def song_case(rng, bank, song, kind):
    lines = charts.as_triads(song)
    if kind == "brief":
        lines = charts.briefly(lines)
    elif kind.startswith("liberties"):
        lines = charts.with_liberties(rng, lines)
    elif kind == "practice":
        lines = charts.with_restarts(rng, lines)
    chart = charts.chart_text(rng, lines)
    harmonies, sung_s, truth = _perform(rng, lines, is_careless=kind == "practice")
    length_s, beat_s = harmonies[-1].end_s + 1, float(np.clip(lines[0].bar_s / song.beats, 0.28, 1.1))
    track = Track(rng, bank, length_s)
    playing.play(rng, track, harmonies, beat_s, rng.choice(["strum", "strum", "strum", "pick"]))
    voice, singer = np.zeros(int(length_s * RATE_HZ), np.float32), Singer(rng, song.tonic)
    for between_s in sung_s if kind.endswith("sung") else ():
        singer.sing(voice, harmonies, between_s, beat_s)
    return Case(chart, at_level(track.render(), 0) + voice * 10 ** (rng.uniform(0, 9) / 20), truth)


def _perform(rng, lines, *, is_careless):
    """Return the harmonies that sound, the times of singing, and the truth. A careless player errs and drifts."""
    harmonies, sung_s, truth, now_s, stretch = [], [], [], _QUIET_S, 1.0
    expected, has_jumped = 0, False
    for line in (line for line in lines if line.is_played):
        now_s += line.pause_s
        line_start_s, printed = now_s, line if line.is_written else line.repeats
        indexes = iter(printed.indexes if printed and printed.is_checked else ())
        for written in line.harmonies:
            stretch *= rng.lognormal(-0.1 * np.log(stretch), 0.04 if is_careless else 0.003)
            start_s, fault = now_s, rng.random() if is_careless else 1
            index = None if written.root is None else next(indexes, None)
            if fault < 0.03:
                continue
            now_s += (written.end_s - written.start_s) * stretch
            if written.root is None:
                continue
            root, quality = _wrong_chord(rng, lines) if fault < 0.1 else (written.root, written.quality)
            root = (root + line.semitones) % 12
            is_same = harmonies and (harmonies[-1].root, harmonies[-1].quality) == (root, quality)
            harmonies.append(Harmony(start_s, now_s, root, quality))
            has_jumped = has_jumped or index != expected
            if index is not None and not is_same:  # nobody can hear when an equal chord begins
                truth.append(Row(round(start_s, 3), index, printed.page, int(has_jumped)))
                has_jumped = False
            expected = expected if index is None else index + 1
        if line.is_sung:
            sung_s.append((line_start_s, now_s - line.bar_s * rng.uniform(0.1, 0.8)))
    return harmonies, sung_s, truth


def _wrong_chord(rng, lines):
    """One of the song's own, or any."""
    chords = [chord for line in lines for chord in line.chords]
    root, quality = chords[rng.integers(len(chords))]
    return (root if rng.random() < 0.5 else int(rng.integers(12))), quality


def comping_case(rng, bank, take, *, is_invented):
    """A real player's take, or its chords comped by the invented player, against bars or against words."""
    harmonies = [replace(h, start_s=h.start_s + _QUIET_S, end_s=h.end_s + _QUIET_S) for h in take.harmonies]
    track, bar_s = Track(rng, bank, harmonies[-1].end_s + 1), 240 / take.tempo_bpm
    if is_invented:
        comping.comp(rng, track, harmonies, bar_s / 4)
    else:
        guitarset.play_whole(track, take, _QUIET_S)
    pages, is_grid = [], rng.random() < 0.5
    for first in range(0, len(harmonies), 4):
        chords = [(charts.symbol_of(h), round((h.end_s - h.start_s) / bar_s)) for h in harmonies[first : first + 4]]
        bars = "".join(f"| {symbol} . . . " + "| . . . . " * (count - 1) for symbol, count in chords)
        words = "".join(f"[{symbol}]la la la " for symbol, _ in chords)
        pages.append(f"{{start_of_grid}}\n{bars}|\n{{end_of_grid}}\n" if is_grid else f"{words}\n")
    tempo = f"{{tempo: {take.tempo_bpm * rng.uniform(0.75, 1.25):.0f}}}\n" if is_grid else ""
    truth = [Row(round(harmony.start_s, 3), index, index // 4 + 1, 0) for index, harmony in enumerate(harmonies)]
    return Case(tempo + "{new_page}\n".join(pages), at_level(track.render(), 0), truth)


def write_suite(rng, folder, cases):
    folder.mkdir(parents=True)
    listed = []
    for name, case in cases:
        files = {"score": f"{name}.cho", "recording": f"{name}.flac", "truth": f"{name}.truth.csv"}
        room = at_level(noises.weather(rng, len(case.samples)), rng.uniform(-50, -25))
        samples = recorded(rng, case.samples + room)
        soundfile.write(folder / files["recording"], samples * 0.5 / np.abs(samples).max(), RATE_HZ)
        (folder / files["score"]).write_text(case.chart)
        with (folder / files["truth"]).open("w") as file:
            csv.writer(file).writerows([Row._fields, *case.truth])
        listed.append({"name": name, **files})
    (folder / "suite.json").write_text(json.dumps({"kind": "chart", "cases": listed}))


def _suits_a_guitar(song):
    lines = charts.as_triads(song)
    lengths_s = [harmony.end_s - harmony.start_s for line in lines for harmony in line.harmonies]
    chords = {chord for line in lines for chord in line.chords}
    return len(chords) >= 3 and len(lengths_s) >= 20 and min(lengths_s) > 0.45 and any(line.is_sung for line in lines)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("training", type=Path, help="the folder with billboard.txt and guitarset.jsonl")
    parser.add_argument("soundfonts", nargs="+")
    parser.add_argument("--left-out", action="store_true")
    parser.add_argument("--count", type=int, default=40, help="of songs in a suite")
    options = parser.parse_args()
    rng = np.random.default_rng(12 if options.left_out else 11)
    banks = [bank for font in options.soundfonts for bank in instruments.sampled_instruments(font, (24, 25, 26, 27))]
    banks += [instruments.modelled_guitar(rng) for _ in banks]
    songs = [s for s in read_songs(options.training) if s.is_left_out == options.left_out and _suits_a_guitar(s)]
    takes = [t for t in guitarset.read_takes(options.training) if (t.player == LEFT_OUT_PLAYER) == options.left_out]
    for kind in ("strummed", "sung", "brief", "liberties", "liberties-sung", "practice"):
        chosen = rng.choice(songs, min(options.count, len(songs)), replace=False)
        cases = ((str(song.number), song_case(rng, rng.choice(banks), song, kind)) for song in chosen)
        write_suite(rng, options.out / kind, cases)
    for kind in ("players", "comping"):
        cases = (
            (f"{take.name}-{time}", comping_case(rng, rng.choice(banks), take, is_invented=kind == "comping"))
            for take in takes
            for time in range(3)
        )
        write_suite(rng, options.out / kind, cases)


if __name__ == "__main__":
    main()
