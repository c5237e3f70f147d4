"""Which part of a score the player reads, and whether it is followed by its notes or its chords."""

from dataclasses import dataclass

from leggio.base.errors import LeggioError
from leggio.score.model import Score

CHORDS = "Chords"


@dataclass(frozen=True, slots=True)
class PartChoice:
    name: str
    index: int
    by_chords: bool


def part_choices(score: Score) -> list[PartChoice]:
    if not score.sheet.has_staves:
        return [PartChoice(CHORDS, 0, by_chords=True)]
    choices = [
        PartChoice(part.name, index, by_chords=bool(score.chords) and not any(n.is_pitched for n in part.notes))
        for index, part in enumerate(score.parts)
    ]
    if score.chords:
        choices.append(PartChoice(CHORDS, score.sheet.chord_part, by_chords=True))
    return choices


def choose_part(score: Score, wanted: str | None = None) -> PartChoice:
    """By its name, a unique piece of that, or its number from 1. By default, the first that has pitches."""
    choices = part_choices(score)
    if not wanted:
        playable = (c for c in choices if c.by_chords or any(note.is_pitched for note in score.parts[c.index].notes))
        return next(playable, choices[0])
    text = wanted.strip().casefold()
    exact = [choice for n, choice in enumerate(choices, 1) if text in (choice.name.casefold(), str(n))]
    partial = [choice for choice in choices if text in choice.name.casefold()]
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
