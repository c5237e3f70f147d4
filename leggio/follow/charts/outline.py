"""A chart's steps, grouped into the lines and sections in which they are played."""

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Hashable
from typing import NamedTuple

from leggio.follow.sequence import EventSequence
from leggio.formats.chart.words import repeat_count
from leggio.score.chords import Chord
from leggio.score.sheet import LineKind

# A run of Latin, Greek or Cyrillic vowels, or one sign of an East Asian script.
_SYLLABLE = re.compile("[aeiouyæøœαεηιουωаеиоуыэюяіє]+|[\u3041-\u9fff\uac00-\ud7a3]")
_LETTERS_IN_A_SYLLABLE = 3  # in other scripts


class PlayedLine(NamedTuple):
    steps: range
    sounds: tuple[int, ...]  # equal chords have equal numbers
    shape: Hashable  # equal for lines that have the same chords, in any key
    is_sung: bool
    starts_section: bool
    ends_section: bool
    asks_repeat: bool  # by a remark such as x2


class Outline:
    def __init__(self, sequence: EventSequence) -> None:
        chords = [sequence.score.chords[index] for index in sequence.order]
        numbers = {sound: n for n, sound in enumerate(dict.fromkeys((item.chord, item.capo) for item in chords))}
        self.sounds = [numbers[item.chord, item.capo] for item in chords]
        under_chord, repeated = _read_words(sequence)
        self.syllables = [under_chord.get(index, 0) for index in sequence.order]
        self._starts = [
            step
            for step, index in enumerate(sequence.order)
            if not step or sequence[step].line != sequence[step - 1].line or index <= sequence.order[step - 1]
        ]
        self.lines = [
            PlayedLine(
                range(start, end),
                tuple(self.sounds[start:end]),
                _shape([item.chord for item in chords[start:end]]),
                is_sung=any(self.syllables[start:end]),
                starts_section=not start or sequence[start].starts_section,
                ends_section=end == len(sequence) or sequence[end].starts_section,
                asks_repeat=sequence.order[start] in repeated,
            )
            for start, end in zip(self._starts, [*self._starts[1:], len(sequence)], strict=True)
        ]
        self.has_words = any(self.syllables)

    def __len__(self) -> int:
        return len(self.sounds)

    def line_number(self, step: int) -> int:
        return bisect_right(self._starts, step) - 1

    def line_at(self, step: int) -> PlayedLine:
        return self.lines[self.line_number(step)]


def count_syllables(words: str) -> int:
    """Roughly, and in any language."""
    plain = "".join(unicodedata.normalize("NFD", sign)[0] if sign < "\u3000" else sign for sign in words.lower())
    return len(_SYLLABLE.findall(plain)) or sum(map(str.isalpha, plain)) // _LETTERS_IN_A_SYLLABLE


def _shape(chords: list[Chord | None]) -> Hashable:
    """Any two chords are some other two in another key, so a short line is taken as it stands."""
    first_root = chords[0].root if chords[0] and len(chords) > 2 else 0
    return tuple(chord and ((chord.root - first_root) % 12, chord.intervals) for chord in chords)


def _read_words(sequence: EventSequence) -> tuple[dict[int, int], set[int]]:
    """The syllables sung during each chord, and the chords of lines that ask to be repeated."""
    syllables: dict[int, int] = {}
    repeated: set[int] = set()
    chord = None
    for line in sequence.score.sheet.text_lines:
        if line.starts_stanza:
            chord = None
        if line.kind is not LineKind.WORDS:
            continue
        if repeat_count(" ".join(segment.remark for segment in line.segments) + line.words):
            repeated.update(line.chords)
        for segment in line.segments:
            chord = chord if segment.chord is None else segment.chord
            if chord is not None:
                syllables[chord] = syllables.get(chord, 0) + count_syllables(
                    re.sub(r"\W*[x×]\d+\W*", "", segment.words)
                )
    return syllables, repeated
