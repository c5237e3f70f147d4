"""Where the places of a score lie in a new edition of it."""

from collections.abc import Hashable, Sequence
from difflib import SequenceMatcher
from math import inf
from typing import NamedTuple

from leggio.score.model import Part, Score
from leggio.score.order import bar_starts

_MOST_COMPARED = 1500  # on the stand: the work grows with the square of what lies between the first change and the last


class Counterpart(NamedTuple):
    """Places of the old edition, and those that stand for them in the new."""

    old: range
    new: range
    is_same: bool


def compare(before: Sequence[Hashable], after: Sequence[Hashable], most_compared: float = inf) -> list[Counterpart]:
    """Two editions, each as the contents of its places. A longer change than `most_compared` is not looked into."""
    head = _common_length(before, after)
    tail = _common_length(before[head:][::-1], after[head:][::-1])
    old, new = range(head, len(before) - tail), range(head, len(after) - tail)
    middle = [Counterpart(old, new, is_same=False)]
    if len(old) <= most_compared:
        matcher = SequenceMatcher(None, before[head : old.stop], after[head : new.stop], autojunk=False)
        middle = [Counterpart(old[a:b], new[c:d], tag == "equal") for tag, a, b, c, d in matcher.get_opcodes()]
    opening = Counterpart(range(head), range(head), is_same=True)
    return [opening, *middle, Counterpart(range(old.stop, len(before)), range(new.stop, len(after)), is_same=True)]


def notes_by_bar(score: Score, parts: Sequence[Part]) -> list[set[Hashable]]:
    """In the file's own key."""
    starts, bars = bar_starts(score), [set[Hashable]() for _ in score.bars]
    for note in (note for part in parts for note in part.notes):
        bars[note.bar].add((round(note.quarter - starts[note.bar], 3), note.pitch - score.key_choice.semitones))
    return bars


def moved_places(old: Score, new: Score) -> list[int]:
    """For each printed bar of notation, or else for each chord, its index in the new edition."""
    before, after = _signatures(old), _signatures(new)
    if not after or old.sheet.has_staves != new.sheet.has_staves:
        return []
    return [
        min(span.new.start + step, max(span.new.stop - 1, span.new.start), len(after) - 1)
        for span in compare(before, after, _MOST_COMPARED)
        for step in range(len(span.old))
    ]


def _common_length(one: Sequence[Hashable], other: Sequence[Hashable]) -> int:
    return next((i for i, (a, b) in enumerate(zip(one, other, strict=False)) if a != b), min(len(one), len(other)))


def _signatures(score: Score) -> Sequence[Hashable]:
    """A chord is known by the words of its line, which outlast a change of key."""
    if score.sheet.has_staves:
        return list(map(frozenset, notes_by_bar(score, score.parts[:1])))
    signatures: list[Hashable] = [chord.symbol for chord in score.chords]
    for line in score.sheet.text_lines:
        for place, chord in enumerate(line.chords if line.words.strip() else ()):
            signatures[chord] = line.words, place
    return signatures
