"""Works out what a room's folder lacks of a stand's library, and under which names it can go there."""

import os
from collections.abc import Callable, Iterator
from itertools import chain, count
from pathlib import PurePosixPath
from typing import NamedTuple, TypeAlias

from leggio.base.errors import BadFileError
from leggio.library.takes import FACTS_NAME, STAR_NAME
from leggio_host.sync.inventory import Inventory, ListedTake, list_take
from leggio_host.sync.safe_root import UNREADABLE, SafeRoot

NameHere: TypeAlias = Callable[[str], str]


class PullFile(NamedTuple):
    name: str  # on the stand
    new_name: str
    byte_count: int


class FileGroup(NamedTuple):
    """Files that are put in place together, the last one last."""

    name: str
    files: list[PullFile]
    is_take: bool = False


class PullPlanner:
    def __init__(self, room: str, here: Inventory, digests: dict[str, str | None], name_here: NameHere) -> None:
        """A file of the stand's is compared by its digest if that is given, and otherwise by its size."""
        self._safe_root, self._here, self._digests = SafeRoot(room), here, digests
        self._name_here = name_here
        self.copies: dict[str, list[str]] = {}  # by take or edition, its files as they are or will be named here

    def of_take(self, folder: str, take: ListedTake) -> FileGroup:
        """Where another take has its number, it goes beside that as `00041-2`."""
        first = self._name_here(_plain(folder))
        if self._here["takes"].get(first) == take and not self._digests.get(f"{folder}/{FACTS_NAME}"):
            return FileGroup(folder, [])
        names = {self._name_here(f"{folder}/{_plain(name)}")[len(first) + 1 :]: name for name in take["sizes"]}
        take = {"facts": take["facts"], "sizes": {new: take["sizes"][name] for new, name in names.items()}}
        originals = {new: f"{folder}/{name}" for new, name in names.items()}
        for copy in chain([first], (f"{first}-{number}" for number in count(2))):
            here = self._here["takes"].get(copy) or self._unfinished(copy)
            if here is not None and self._fits(originals, take, copy, here):
                break
        self.copies[folder] = [f"{copy}/{name}" for name in names]
        missing = sorted(take["sizes"].keys() - (here["sizes"] if here else {}), key=lambda n: (n == FACTS_NAME, n))
        files = [PullFile(originals[name], f"{copy}/{name}", take["sizes"][name]) for name in missing]
        return FileGroup(folder, files, is_take=missing not in ([], [STAR_NAME]))

    def of_edition(self, name: str, byte_count: int) -> FileGroup:
        copy = self._name_here(_plain(name))
        found = self._here["editions"].get(copy)
        if found is None and os.path.isfile(path := self._safe_root.path(copy)):  # a Mac may list it in other letters
            found = os.path.getsize(path)
        if found is not None and (found != byte_count or not self._agrees(name, copy)):
            path = self._safe_root.path(copy)
            raise BadFileError(path, "it is not the score that was played from", "Move it away, and pull again")
        self.copies[name] = [copy]
        return FileGroup(name, [PullFile(name, copy, byte_count)] if found is None else [])

    def of_layer(self, name: str, byte_count: int) -> FileGroup:
        """Another version goes beside the one that is here, unless it already has."""
        self._safe_root.path(first := self._name_here(_plain(name)))
        for copy in _other_names(first):
            if (found := self._safe_root.digest(copy)) in (None, self._digests[name]):
                break
            if found == UNREADABLE:
                raise BadFileError(self._safe_root.path(copy), "it cannot be read", "Move it away, and pull again")
        return FileGroup(name, [] if found else [PullFile(name, copy, byte_count)])

    def _unfinished(self, folder: str) -> ListedTake | None:
        """None if something else has that name."""
        try:
            return list_take(self._safe_root.path(_plain(folder)))
        except FileNotFoundError:
            return {"facts": "", "sizes": {}}
        except NotADirectoryError as error:
            if self._safe_root.digest(folder) == UNREADABLE:
                raise BadFileError(error.filename, "a file is in its way", "Move that, and pull again") from error
            return None

    def _fits(self, originals: dict[str, str], take: ListedTake, copy: str, here: ListedTake) -> bool:
        if here["facts"] not in ("", take["facts"]) or not (
            here["facts"] or here["sizes"].keys() <= take["sizes"].keys()
        ):
            return False
        return all(
            here["sizes"][name] == take["sizes"][name] and self._agrees(originals[name], f"{copy}/{name}")
            for name in here["sizes"].keys() & take["sizes"].keys()
        )

    def _agrees(self, name: str, copy: str) -> bool:
        return name not in self._digests or UNREADABLE != self._digests[name] == self._safe_root.digest(copy)


def _other_names(name: str) -> Iterator[str]:
    path = PurePosixPath(name)
    yield name
    yield from (str(path.with_stem(f"{path.stem}.other-{number}")) for number in count(1))


def _plain(name: str) -> str:
    if name.startswith((".", "/")) or "/." in name:
        raise BadFileError(ascii(name), "this name is hidden, or would lead out of the library", "It is left alone")
    return name
