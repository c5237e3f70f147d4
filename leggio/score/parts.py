"""Which part of a score the player reads, and whether it is followed by its notes or its chords."""

from dataclasses import dataclass, replace

from leggio.base.errors import LeggioError
from leggio.score.model import Part, Score

CHORDS = "Chords"


@dataclass(frozen=True, slots=True)
class PartChoice:
    name: str
    index: int
    by_chords: bool
    lower_parts: tuple[int, ...] = ()  # of a keyboard whose hands are written apart; `index` is the top one
    printed_parts: tuple[int, ...] = ()  # where they are not `indices`, because tablature is a part of its own

    @property
    def indices(self) -> tuple[int, ...]:
        return (self.index, *self.lower_parts)


def part_choices(score: Score) -> list[PartChoice]:
    if not score.sheet.has_staves:
        return [PartChoice(CHORDS, 0, by_chords=True)]
    choices = [_single_part(score, index) for index in range(len(score.parts))]
    if score.chords:
        choices.append(PartChoice(CHORDS, score.sheet.chord_part, by_chords=True))
    # Last, because the stand remembers a choice by its number.
    return choices + [PartChoice(name, top, False, tuple(lower)) for name, (top, *lower) in score.keyboards]


def _single_part(score: Score, index: int) -> PartChoice:
    """Notation is shown with its tablature. The tablature may be shown alone, and is followed by the same notes."""
    part = score.parts[index]
    if part.tablature_of is not None:
        return PartChoice(part.name, part.tablature_of, by_chords=False, printed_parts=(index,))
    by_chords = bool(score.chords) and not any(note.is_pitched for note in part.notes)
    tablature = [other for other, each in enumerate(score.parts) if each.tablature_of == index]
    return PartChoice(part.name, index, by_chords, printed_parts=(index, *tablature) if tablature else ())


def chosen_music(score: Score, choice: PartChoice) -> Part:
    """What its player reads, as one part. A keyboard's parts are its staves."""
    if not choice.lower_parts:
        return score.parts[choice.index]
    notes = [n._replace(staff=staff) for staff, part in enumerate(choice.indices, 1) for n in score.parts[part].notes]
    notes.sort(key=lambda note: (note.bar, note.quarter))
    top = score.parts[choice.index]
    return replace(top, name=choice.name, notes=tuple(notes), staff_count=len(choice.indices), slurs=())


def choose_part(score: Score, wanted: str | None = None) -> PartChoice:
    """By its name, a unique piece of that, or its number from 1. By default, the first that has pitches.

    A keyboard comes before the parts that are its hands.
    """
    choices = part_choices(score)
    if not wanted:
        whole = (c for c in choices if not c.printed_parts or c.index in c.printed_parts)
        playable = (c for c in whole if c.by_chords or any(note.is_pitched for note in score.parts[c.index].notes))
        first = next(playable, choices[0])
        return next((choice for choice in choices if choice.lower_parts and first.index in choice.indices), first)
    text = wanted.strip().casefold()
    exact = [choice for n, choice in enumerate(choices, 1) if text in (choice.name.casefold(), str(n))]
    partial = [choice for choice in choices if text in choice.name.casefold()]
    exact.sort(key=lambda choice: not choice.lower_parts)
    hands = {index for choice in partial if choice.lower_parts for index in choice.indices}
    partial = [choice for choice in partial if choice.lower_parts or choice.index not in hands]
    if exact or len(partial) == 1:
        return (exact or partial)[0]
    cause = "has several parts named like" if partial else "has no part"
    names = ", ".join(choice.name for choice in partial or choices)
    raise LeggioError(f"{score.title} {cause} '{wanted}'. Choose from: {names}.")


def part_index(score: Score, part: int | str) -> int:
    """From an index, which is checked, or from a name."""
    if isinstance(part, str):
        return choose_part(score, part).index
    if not 0 <= part < len(score.parts):
        raise LeggioError(f"{score.title} has no part {part}. Choose from 0 to {len(score.parts) - 1}.")
    return part
