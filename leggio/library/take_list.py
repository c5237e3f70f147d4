"""The takes of one piece, each with what tells it from the others. Listing them reads the disk."""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from leggio.base.errors import BadFileError
from leggio.library.take_path import Waypoint, read_path
from leggio.library.takes import TAKES_FOLDER, Take, find_takes


class TakeSummary(NamedTuple):
    take: Take
    is_starred: bool
    first: Waypoint | None  # the earliest and the latest printed places that were played
    last: Waypoint | None


def list_takes(layers: Path) -> tuple[list[TakeSummary], list[BadFileError]]:
    """The newest first, and the faults of those that cannot be read."""
    faults: list[BadFileError] = []
    takes = sorted(find_takes(layers / TAKES_FOLDER, faults.append), key=lambda take: -take.facts.number)
    return [TakeSummary(take, take.is_starred, *_extent(take)) for take in takes], faults


def _extent(take: Take) -> tuple[Waypoint | None, Waypoint | None]:
    with suppress(BadFileError):  # it is reported when the take is heard
        path = read_path(take)
        # The first is where the stand waited, which need not be where the player began.
        if places := sorted(path[1:] or path, key=lambda each: (each.bar or 0, each.chord_index or 0, each.page)):
            is_near = _distance(path[0], places[0]) == 1
            return path[0] if is_near else places[0], places[-1]
    return None, None


def _distance(before: Waypoint, after: Waypoint) -> int:
    if before.bar and after.bar:
        return after.bar - before.bar
    return (after.chord_index or 0) - (before.chord_index or 0)
