"""Writes a real song down as people do, and plays it with the liberties that they take."""

from dataclasses import dataclass, field, replace
from itertools import groupby

import numpy as np

from leggio.audio.chord_network import QUALITIES
from leggio.score.spelling import FLATS

from .billboard import Harmony

_LINES_ON_A_PAGE = 8
_LONGEST_S = 150
_WORDS = ("la", "oh", "the", "and", "home", "road", "over", "morning", "alone", "you", "know", "tomorrow")


@dataclass
class Line:
    section: str | None
    is_sung: bool
    bar_s: float
    harmonies: list[Harmony]  # as written. One without a root is a silence
    is_written: bool = True
    is_played: bool = True
    is_checked: bool = True  # False where the chart does not say how often it is played
    semitones: int = 0
    pause_s: float = 0.0  # before it
    repeats: "Line | None" = None  # the written line that it plays again
    indexes: list[int] = field(default_factory=list)  # of its chords in the chart
    page: int = 0

    @property
    def chords(self):
        return [(harmony.root, harmony.quality) for harmony in self.harmonies if harmony.root is not None]


def as_triads(song):
    """The song's first few minutes, each line with its equal neighbours made one."""
    lines = []
    for line in song.lines:
        triads = [replace(h, quality="m" if 3 in QUALITIES[h.quality] else "maj") for h in line.harmonies]
        runs = [list(run) for _, run in groupby(triads, lambda harmony: (harmony.root, harmony.quality))]
        merged = [replace(run[0], end_s=run[-1].end_s) for run in runs]
        if merged[0].start_s < _LONGEST_S and any(harmony.root is not None for harmony in merged):
            lines.append(Line(line.section, line.is_sung, line.bar_s, merged))
    return lines


def briefly(lines):
    """Without the intro, and with a repeated instrumental line written once."""
    first = next((index for index, line in enumerate(lines) if line.is_sung), 0)
    brief = [replace(line, is_written=False) for line in lines[:first]]
    for line in lines[first:]:
        last = brief[-1] if brief else None
        is_again = last and not (line.is_sung or last.is_sung or line.section) and line.chords == last.chords
        if is_again:
            last.is_checked = False
        brief.append(replace(line, is_written=not is_again))
    return brief


def with_liberties(rng, lines):
    """With a solo over the verse, a section twice, a tag, a section skipped, and the end in a higher key."""
    sections = _sections(briefly(lines))
    written = [index for index, section in enumerate(sections) if section[0].is_written]
    for index in sorted(rng.choice(written, min(3, len(written)), replace=False), reverse=True):
        liberty, section = rng.integers(4), sections[index]
        if liberty == 0:
            section += [replace(line, is_written=False, is_sung=False) for line in sections[written[0]]]
        elif liberty < 3:
            again = section if liberty == 1 else section[-1:] * rng.integers(1, 3)
            section += [replace(line, is_written=False, repeats=line if line.is_written else None) for line in again]
        elif index != written[0]:
            for line in section:
                line.is_played = False
    semitones = int(rng.choice([0, 1, 2]))
    for line in sections[-1]:
        line.semitones = semitones
    return [line for section in sections for line in section]


def with_restarts(rng, lines):
    """The player twice stops, and starts the section again."""
    sections = _sections([replace(line) for line in lines])
    for index in rng.choice(len(sections), min(2, len(sections)), replace=False):
        section, count = sections[index], rng.integers(1, len(sections[index]) + 1)
        section[:0] = [replace(line, is_written=False, repeats=line) for line in section[:count]]
        section[count].pause_s = rng.uniform(2, 5)
    return [line for section in sections for line in section]


def _sections(lines):
    sections = []
    for line in lines:
        if line.section or not sections:
            sections.append([])
        sections[-1].append(line)
    return sections


def chart_text(rng, lines):
    """Chords over filler words. It notes in each line where it is printed."""
    rows, chord_count, words_per_s = [], 0, rng.uniform(0.6, 1.6)
    for number, line in enumerate(line for line in lines if line.is_written):
        if number and number % _LINES_ON_A_PAGE == 0:
            rows.append("{new_page}")
        if line.section:
            rows += ["", f"{{comment: {line.section.capitalize()}}}"]
        chords = [harmony for harmony in line.harmonies if harmony.root is not None]
        means = np.array([(harmony.end_s - harmony.start_s) * words_per_s for harmony in chords])
        means[-1] *= rng.choice([1, 1, 0.3])  # a breath
        counts = rng.poisson(means * rng.lognormal(0, 0.25)) if line.is_sung else [0] * len(chords)
        words = [" ".join(rng.choice(_WORDS, count)) for count in counts]
        rows.append(" ".join(f"[{symbol_of(harmony)}]{under}" for harmony, under in zip(chords, words, strict=True)))
        line.indexes, line.page = list(range(chord_count, chord_count + len(chords))), number // _LINES_ON_A_PAGE + 1
        chord_count += len(chords)
    return "\n".join(rows) + "\n"


def symbol_of(harmony):
    return FLATS.spell(harmony.root).ascii_name + harmony.quality.removesuffix("maj")
