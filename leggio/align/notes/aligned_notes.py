"""An alignment as one list: an entry for every key and for every written note, in order of time."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from leggio.align.notes.attempt import Alignment, Attempt
from leggio.performance.performance import KeyPress, Performance
from leggio.score.model import Note


@dataclass(frozen=True, slots=True)
class AlignedNote:
    """A match has both a `note` and a `key`, a deletion only a `note`, and an insertion only a `key`."""

    label: Literal["match", "insertion", "deletion"]
    detail: str
    note: Note | None
    key: KeyPress | None
    attempt: int | None = None  # from 1; these three are None for a key outside every attempt
    bar: int | None = None  # an index into the score's bars
    pass_number: int | None = None


def aligned_notes(alignment: Alignment, performance: Performance) -> list[AlignedNote]:
    timed = [each for n, attempt in enumerate(alignment.attempts, 1) for each in _timed(attempt, n, performance)]
    for press in (performance.notes[key] for key in alignment.outside):
        timed.append((press.start_s, AlignedNote("insertion", "outside", None, press)))
    return [entry for _, entry in sorted(timed, key=lambda each: each[0])]


def _timed(attempt: Attempt, number: int, performance: Performance) -> Iterator[tuple[float, AlignedNote]]:
    presses = performance.notes
    for played, key in attempt.matches:
        note, press = played.note, presses[key]
        yield press.start_s, AlignedNote("match", "", note, press, number, note.bar, played.pass_number)
    replaced = {addition.note for addition in attempt.additions if addition.kind == "wrong"}
    dues_s = attempt.timeline.time_s([played.played_quarter for played in attempt.missed]).tolist()
    silent = [(played, presses[key].start_s, "unison") for played, key in attempt.unisons]
    silent += [
        (p, at_s, "wrong" if p in replaced else "missed") for p, at_s in zip(attempt.missed, dues_s, strict=True)
    ]
    unheard_s = attempt.timeline.time_s([played.played_quarter for played in attempt.unheard]).tolist()
    silent += [(played, at_s, "unheard") for played, at_s in zip(attempt.unheard, unheard_s, strict=True)]
    for played, due_s, detail in silent:
        yield due_s, AlignedNote("deletion", detail, played.note, None, number, played.note.bar, played.pass_number)
    for key, quarter, kind, _ in attempt.additions:
        bar = attempt.unrolled.bar_at(quarter)
        yield presses[key].start_s, AlignedNote("insertion", kind, None, presses[key], number, bar.bar, bar.pass_number)
