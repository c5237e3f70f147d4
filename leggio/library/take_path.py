"""Where the follower was during a take, as CSV. Its version is the take's."""

import csv
import io
from collections.abc import Iterable
from typing import NamedTuple

from leggio.base.errors import BadFileError
from leggio.library.takes import PATH_NAME, Take


class Waypoint(NamedTuple):
    time_s: float
    page: int  # these two from 1
    bar: int | None
    pass_number: int | None
    quarter: float | None  # printed
    chord_index: int | None  # among the written chords, from 0
    state: str
    turn: str  # who turned the page just now: `foot`, `stand` or nobody


def path_bytes(path: Iterable[Waypoint]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([Waypoint._fields, *path])
    return text.getvalue().encode()


def read_path(take: Take) -> list[Waypoint]:
    if PATH_NAME not in take.facts.files:
        return []
    try:
        _, *rows = csv.reader((take.folder / PATH_NAME).read_text("utf-8").splitlines())
        return [_waypoint(*row) for row in rows]
    except (OSError, ValueError, TypeError, csv.Error) as error:
        raise BadFileError(take.folder / PATH_NAME, f"it cannot be read ({error})", "Pull the take again") from error


def _waypoint(time_s: str, page: str, bar: str, passes: str, quarter: str, chord: str, *words: str) -> Waypoint:
    bar_number, pass_number, chord_index = (int(text) if text else None for text in (bar, passes, chord))
    place = bar_number, pass_number, float(quarter) if quarter else None, chord_index
    return Waypoint(float(time_s), int(page), *place, *words)
