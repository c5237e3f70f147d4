"""Chords that are named by their degree in the key: Nashville numbers, and Roman numerals."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from leggio.score.chords import Chord, parse_chord

MAJOR_SCALE, MINOR_SCALE = (0, 2, 4, 5, 7, 9, 11), (0, 2, 3, 5, 7, 8, 10)
_NUMERALS = ("I", "II", "III", "IV", "V", "VI", "VII")
_DEGREE = r"[b#]?(?:[1-7]|VII|VI|V|IV|III|II|I|vii|vi|v|iv|iii|ii|i)"
_NUMBER = re.compile(rf"[(<^]?(?P<root>{_DEGREE})(?P<quality>.*?)(?:/(?P<bass>{_DEGREE}))?[)>*']*")


class NumberedChord(NamedTuple):
    root: str  # a degree as written, such as b7
    bass: str
    intervals: frozenset[int]

    @property
    def is_minor(self) -> bool:
        return 3 in self.intervals and 4 not in self.intervals

    def in_key(self, tonic: int, scale: tuple[int, ...]) -> Chord:
        def pitch_class(degree: str) -> int:
            sign = {"b": -1, "#": 1}.get(degree[0], 0)  # always counted from the major scale
            return (tonic + (MAJOR_SCALE if sign else scale)[_step(degree) - 1] + sign) % 12

        return Chord(pitch_class(self.root), self.intervals, pitch_class(self.bass))


def parse_number(symbol: str) -> NumberedChord | None:
    match = _NUMBER.fullmatch(
        unicodedata.normalize("NFKC", symbol.replace("♭", "b").replace("♯", "#").replace("º", "°"))
    )
    if not match or re.match(r"[#b](?!\d)|[ie]s|[13](?![13])|\d{3}|[a-lnp-z]$|o$", match["quality"]):
        return None
    chord = parse_chord(f"C({match['quality']}" if match["quality"][:1] in ("b", "#") else f"C{match['quality']}")
    if not chord or chord.bass:
        return None
    if match["root"][-1].islower():
        chord = made_minor(chord)
    return NumberedChord(match["root"], match["bass"] or match["root"], chord.intervals)


def made_minor(chord: Chord) -> Chord:
    return replace(chord, intervals=chord.intervals - {4} | {3}) if 4 in chord.intervals else chord


def tonic_and_scale(key: Chord, numbers: Collection[NumberedChord]) -> tuple[int, tuple[int, ...]]:
    """In a minor key, some count from the relative major (Am is 6m), and some along the minor scale (C is 3)."""
    if 3 not in key.intervals:
        return key.root, MAJOR_SCALE
    minor_steps = {_step(number.root) for number in numbers if number.is_minor}
    if 6 in minor_steps and 1 not in minor_steps:
        return key.root + 3, MAJOR_SCALE
    return key.root, MAJOR_SCALE if any(number.root[0] == "b" for number in numbers) else MINOR_SCALE


def _step(degree: str) -> int:
    name = degree.lstrip("b#").upper()
    return int(name) if name.isdigit() else _NUMERALS.index(name) + 1
