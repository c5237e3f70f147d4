"""Reads when a player came to each note in their earlier takes, for their tempo shape."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import groupby, islice
from pathlib import Path

from leggio.accompany.manner import Manner
from leggio.accompany.partner import PartnerMusic
from leggio.accompany.rehearsal import Rehearsal, recorded_sounds
from leggio.accompany.tempo_shape import TimedEvent
from leggio.base.errors import BadFileError
from leggio.follow.sequence import EventSequence
from leggio.library.performances import played_files
from leggio.library.take_path import read_path
from leggio.library.takes import TAKES_FOLDER, Take, find_takes, read_take

_MOST_TAKES = 8


def followed_in_takes(layers: Path, solo: EventSequence) -> Iterator[list[TimedEvent]]:
    """The latest takes of that part, by where the stand followed them, which is quick to read."""
    takes = sorted(find_takes(layers / TAKES_FOLDER), key=lambda take: -take.facts.number)
    yield from islice(filter(None, _paths((t for t in takes if t.facts.part == solo.part.name), solo)), _MOST_TAKES)


def heard_in(path: Path, solo: EventSequence, music: PartnerMusic, warnings: list[str]) -> list[TimedEvent]:
    """In a recording, a MIDI file or the folder of a take. Raises `BadFileError`."""
    rehearsal = Rehearsal(solo, music, Manner())
    rehearsal.hear_all(recorded_sounds(played_files(read_take(path))[0] if path.is_dir() else path, warnings))
    return rehearsal.arrivals


def _paths(takes: Iterable[Take], solo: EventSequence) -> Iterator[list[TimedEvent]]:
    events = {(e.bar, round(e.quarter or 0.0, 3)): index for index, e in enumerate(solo.events) if e.notes}
    for take in takes:
        with suppress(BadFileError):  # it is reported when the take is heard
            places = [
                (each.time_s, events.get(((each.bar or 0) - 1, round(each.quarter or 0.0, 3))))
                for each in read_path(take)
            ]
            timed = (TimedEvent(event, time_s) for time_s, event in places if event is not None)
            # The stand waits at the first note before it is played.
            yield [next(alike) for _, alike in groupby(timed, lambda each: each.event)][1:]
