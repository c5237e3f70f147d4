"""Reads the songs of the McGill Billboard Project (Burgoyne, Wild and Fujinaga 2011): their form, bars and chords."""

import re
from dataclasses import dataclass
from itertools import pairwise

from leggio.score.spelling import STEP_SEMITONES

LEFT_OUT_EVERY = 5  # one song in so many is kept out of all fitting
# By how the name of a quality begins, in the notation of Harte et al. (2005). The first that matches counts.
_QUALITIES = {
    "maj7": "maj7", "maj9": "maj7", "maj13": "maj7", "maj6": "6", "maj(9": "add9", "maj": "maj",
    "min7": "m7", "min9": "m7", "min1": "m7", "min6": "m6", "min": "m", "hdim": "m7b5", "dim7": "dim7", "dim": "dim",
    "aug": "aug", "sus4(b7": "7sus4", "sus4": "sus4", "sus2": "sus2", "11": "7sus4", "13": "7", "7": "7", "9": "7",
    "5": "5", "1": "5",
}  # fmt: skip


@dataclass
class Harmony:
    start_s: float
    end_s: float
    root: int | None  # None where no chord is played
    quality: str = "maj"


@dataclass
class SongLine:
    section: str | None  # the name of the section that begins here
    is_sung: bool
    bar_s: float
    harmonies: list[Harmony]


@dataclass
class Song:
    number: int
    tonic: int
    beats: int  # in a bar
    lines: list[SongLine]

    @property
    def is_left_out(self):
        return self.number % LEFT_OUT_EVERY == 0


def read_songs(training_folder):
    texts = (training_folder / "billboard.txt").read_text().split("# title:")[1:]
    return [song for number, text in enumerate(texts) if (song := _read_song(number, text)).lines]


def read_harmony(name, start_s, end_s):
    note, _, quality = name.partition(":")
    known = next((ours for theirs, ours in _QUALITIES.items() if quality.startswith(theirs)), None)
    return Harmony(start_s, end_s, _pitch_class(note), known) if known else Harmony(start_s, end_s, None)


def _pitch_class(note):
    return (STEP_SEMITONES[note[0]] + note.count("#") - note.count("b")) % 12


def _read_song(number, text):
    rows = [row.split("\t", 1) for row in text.splitlines() if re.match(r"[\d.e-]+\t", row)]
    lines, is_sung = [], False
    for (start, row), (end, _) in pairwise(rows):
        is_sung = is_sung or "(voice" in row
        if row.count("|") > 1:
            heading, *bars, remark = row.split("|")
            names = re.findall(r"[a-z][a-z -]+", heading) if re.match(r"[A-Z]'*,", heading) else []
            times = int(count[1]) if (count := re.match(r" x(\d+)", remark)) else 1
            line_s = (float(end) - float(start)) / times
            for time in range(times):
                harmonies = _read_bars(bars, float(start) + time * line_s, line_s / len(bars))
                section = names[0].strip() if names and not time else None
                lines.append(SongLine(section, is_sung, line_s / len(bars), harmonies))
        is_sung = is_sung and "voice)" not in row
    beats = int(re.search(r"metre: (\d+)", text)[1])
    return Song(number, _pitch_class(re.search(r"tonic: *(\S+)", text)[1]), {6: 2, 12: 4}.get(beats, beats), lines)


def _read_bars(bars, start_s, bar_s):
    harmonies = []
    for number, bar in enumerate(bars):
        cells = [cell for cell in bar.split() if not cell.startswith("(")]
        for place, cell in enumerate(cells):
            from_s, to_s = (start_s + (number + edge / len(cells)) * bar_s for edge in (place, place + 1))
            harmony = read_harmony(cell, from_s, to_s)
            last = harmonies[-1] if harmonies else None
            if last and (cell == "." or (last.root, last.quality) == (harmony.root, harmony.quality)):
                last.end_s = to_s
            else:
                harmonies.append(harmony)
    return harmonies
