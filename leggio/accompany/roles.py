"""Divides a piece between the player and the accompanist."""

from dataclasses import replace
from typing import NamedTuple

from leggio.base.errors import LeggioError
from leggio.follow.sequence import EventSequence
from leggio.score.model import Note, Score
from leggio.score.parts import PartChoice, chosen_music


class Roles(NamedTuple):
    solo: EventSequence  # with the steps of the player's whole part, but only the notes that they play
    accompaniment: Score  # with all the parts, less those notes


def staff_count(score: Score, part: PartChoice) -> int:
    return 1 if part.by_chords else len(part.indices) if part.lower_parts else score.parts[part.index].staff_count


def has_other_parts(score: Score, part: PartChoice) -> bool:
    others = (each for index, each in enumerate(score.parts) if index not in part.indices)
    return any(note.is_pitched or note.drum is not None for each in others for note in each.notes)


def divide(sequence: EventSequence, staff: int | None = None) -> Roles:
    """The player has their part, or one staff of it from the top. Raises `LeggioError` if either role is empty."""
    score, part = sequence.score, sequence.part
    count = staff_count(score, part)
    if not sequence.can_be_heard:
        raise LeggioError(f"{part.name} has no pitches to follow there", "Choose another part, or other bars")
    if staff and staff > count:
        staves = "only one staff" if count == 1 else f"only {count} staves"
        raise LeggioError(f"{part.name} has {staves}", "Choose another staff, or play the whole part")

    music = chosen_music(score, part)
    solo_notes = tuple(note._replace(staff=1) if staff else note for note in music.notes if staff in (None, note.staff))
    solo_part = replace(music, notes=solo_notes, staff_count=1 if staff else music.staff_count, slurs=())
    if staff:  # on one staff they would be taken for another player's
        solo_part = replace(solo_part, notes=tuple(note._replace(is_cue=False) for note in solo_notes))
    solo = replace(
        sequence,
        score=replace(score, parts=(solo_part,), keyboards=()),
        part=PartChoice(part.name, 0, by_chords=False),
        events=[e._replace(notes=tuple(n for n in e.notes if staff in (None, n.staff))) for e in sequence.events],
    )
    if not any(not note.is_grace for event in set(solo.order) for note in solo.events[event].notes):
        raise LeggioError(f"That staff of {part.name} has no notes there", "Choose another staff, or other bars")

    def is_solo(note: Note, index: int) -> bool:
        return index in part.indices and staff in (
            None,
            part.indices.index(index) + 1 if part.lower_parts else note.staff,
        )

    parts = [
        replace(each, notes=tuple(note for note in each.notes if not is_solo(note, index)), slurs=())
        for index, each in enumerate(score.parts)
    ]
    if not any(note.is_pitched or note.drum is not None for each in parts for note in each.notes):
        remedy = "Play one staff of it, with --staff" if count > 1 else "Open a score that has the other parts too"
        raise LeggioError(f"There is nothing to play beside {part.name}", remedy)
    return Roles(solo, replace(score, parts=tuple(parts)))
