"""The folder that each stand's takes are pulled into."""

import json
import os
from collections.abc import Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import NamedTuple

from leggio.base.atomic import make_folder, write_atomically
from leggio.base.file_names import name_for
from leggio.library.places import OWN_FOLDER
from leggio_host.sync.addresses import short_name
from leggio_host.sync.stands import SyncTarget

VERSION = 1
_MARK = f"{OWN_FOLDER}/room.json"


class Room(NamedTuple):
    folder: Path
    source: str  # a saved stand keeps its room when its address changes

    def mark(self) -> None:
        if not (self.folder / _MARK).exists():
            make_folder((self.folder / _MARK).parent)
            write_atomically(self.folder / _MARK, json.dumps({"version": VERSION, "source": self.source}).encode())


def assign_rooms(targets: Iterable[SyncTarget], into: Path) -> dict[SyncTarget, Room]:
    """Two sources of one name, such as two libraries on one host, get `name` and `name-2`."""
    rooms: dict[SyncTarget, Room] = {}
    for target in targets:
        address = target.address
        name = target.name if target.is_saved else short_name(address).lstrip(".") or "library"
        source = name if target.is_saved else str(address) if isinstance(address, Path) else " ".join(address)
        name = name_for(into, name)
        folders = (into / (name if number == 1 else f"{name}-{number}") for number in count(1))
        taken = {room.folder.name.casefold() for room in rooms.values()}
        free = (each for each in folders if each.name.casefold() not in taken and _may_hold(each, source))
        rooms[target] = Room(next(free), source)
    return rooms


def _may_hold(folder: Path, source: str) -> bool:
    with suppress(OSError, ValueError, TypeError, LookupError):
        return bool(json.loads((folder / _MARK).read_bytes())["source"] == source)
    return os.path.isdir(folder) or not os.path.lexists(folder)
