"""What a stand's files are called in a room whose disk refuses some names, or takes two of them for one."""

import hashlib
import os
import re
import unicodedata
from contextlib import suppress
from pathlib import Path

from leggio.base.file_names import folded, name_for, portable_name, takes_name, tells_apart
from leggio.library.places import LAYERS_SUFFIX
from leggio.library.takes import AUDIO_NAME, FACTS_NAME, KEYS_NAME, PATH_NAME
from leggio_host.sync.inventory import Inventory

# A take's number and its files suit every disk, and there may be fifty thousand of them.
_OWN_NAME = re.compile("|".join(["[0-9]+", *map(re.escape, (AUDIO_NAME, FACTS_NAME, KEYS_NAME, PATH_NAME))]))


class RoomNames:
    """Nothing is stored: what the room already holds makes the next pull choose the same names."""

    def __init__(self, room: Path, there: Inventory) -> None:
        self._room = room
        self._folders: dict[str, _Folder] = {}
        self._names = {"": ""}
        names = [*there["layers"], *there["editions"], *{take.rpartition("/")[0] for take in there["takes"]}]
        for name in sorted(names, key=lambda name: (portable_name(name) != name, name)):  # a fit name is kept
            self.name_here(name)

    def name_here(self, name: str) -> str:
        """One that is hidden or leads out of the room is returned as it is, for `PullPlanner` to refuse."""
        if name.startswith((".", "/")) or "/." in name or "//" in name or name.endswith("/"):
            return name
        if name not in self._names:
            folder, slash, last = name.rpartition("/")
            folder = self.name_here(folder)
            if not _OWN_NAME.fullmatch(last):
                if folder not in self._folders:
                    self._folders[folder] = _Folder(os.path.join(self._room, folder))
                last = self._folders[folder].name_of(last)
            self._names[name] = folder + slash + last
        return self._names[name]


class _Folder:
    """A score and the folder of its layers count as one name, so that they stay together."""

    def __init__(self, path: str) -> None:
        self._path = path
        self._chosen: dict[str, str] = {}
        self._given: dict[str, set[str]] = {}  # these two by their folded form
        self._listed: dict[str, set[str]] = {}
        with suppress(OSError, ValueError):
            for name in os.listdir(path):
                name = name.removesuffix(LAYERS_SUFFIX)
                self._listed.setdefault(folded(name), set()).add(unicodedata.normalize("NFC", name))

    def name_of(self, name: str) -> str:
        piece = name.removesuffix(LAYERS_SUFFIX)
        if piece not in self._chosen:
            self._chosen[piece] = chosen = self._choose(piece)
            self._given.setdefault(folded(chosen), set()).add(chosen)
        return self._chosen[piece] + name[len(piece) :]

    def _choose(self, name: str) -> str:
        if self._is_listed(marked := _marked(name)):
            return marked
        if portable_name(name) == name:
            return name if self._is_free(name) else marked
        folder = Path(self._path)
        if self._is_free(usual := name_for(folder, name, LAYERS_SUFFIX)):
            return usual
        return name if takes_name(folder, name) and self._is_free(name) else marked

    def _is_listed(self, name: str) -> bool:
        return unicodedata.normalize("NFC", name) in self._listed.get(folded(name), ())

    def _rivals(self, name: str) -> set[str]:
        """The names that a disk might take for this one, but for those that it already holds beside it."""
        listed, given = self._listed.get(folded(name), set()), self._given.get(folded(name), set())
        return given - (listed - {unicodedata.normalize("NFC", name)}) if self._is_listed(name) else given | listed

    def _is_free(self, name: str) -> bool:
        return all(tells_apart(Path(self._path), name, rival) for rival in self._rivals(name))


def _marked(name: str) -> str:
    stem, suffix = os.path.splitext(portable_name(name))
    return f"{stem} {hashlib.sha256(ascii(name).encode()).hexdigest()[:6]}{suffix}"
