"""Where the places of a score lie in a new edition of it."""

from collections.abc import Hashable, Sequence
from difflib import SequenceMatcher

from leggio.score.model import Score
from leggio.score.order import bar_starts
from leggio.score.sheet import Chart, Notation

_MOST_COMPARED = 1500  # the comparison grows with the square of what lies between the first change and the last


def moved_places(old: Score, new: Score) -> list[int]:
    """For each printed bar of notation, or else for each chord, its index in the new edition."""
    before, after = _signatures(old), _signatures(new)
    if not after or isinstance(old.sheet, Notation) != isinstance(new.sheet, Notation):
        return []
    head = _common_length(before, after)
    tail = _common_length(before[head:][::-1], after[head:][::-1])
    changed, into = before[head : len(before) - tail], after[head : len(after) - tail]
    spans = [(0, len(changed), 0, len(into))]
    if len(changed) <= _MOST_COMPARED:
        spans = [opcode[1:] for opcode in SequenceMatcher(None, changed, into, autojunk=False).get_opcodes()]
    middle = [head + min(first + step, max(end - 1, first)) for i, j, first, end in spans for step in range(j - i)]
    return [min(index, len(after) - 1) for index in (*range(head), *middle, *range(len(after) - tail, len(after)))]


def _common_length(one: Sequence[Hashable], other: Sequence[Hashable]) -> int:
    return next((i for i, (a, b) in enumerate(zip(one, other, strict=False)) if a != b), min(len(one), len(other)))


def _signatures(score: Score) -> Sequence[Hashable]:
    """A chord is known by the words of its line, which outlast a change of key."""
    if isinstance(score.sheet, Notation):
        starts, bars = bar_starts(score), [list[Hashable]() for _ in score.bars]
        for note in (note for part in score.parts[:1] for note in part.notes):
            bars[note.bar].append((round(note.quarter - starts[note.bar], 4), note.pitch))
        return [tuple(notes) for notes in bars]
    signatures: list[Hashable] = [chord.symbol for chord in score.chords]
    for line in score.sheet.lines if isinstance(score.sheet, Chart) else ():
        for place, chord in enumerate(line.chords if line.words.strip() else ()):
            signatures[chord] = line.words, place
    return signatures
