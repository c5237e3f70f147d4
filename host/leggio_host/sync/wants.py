"""Works out what a room's folder lacks of a stand's library, and under which names it can go there."""

from collections.abc import Iterator
from itertools import chain, count
from pathlib import PurePosixPath
from typing import NamedTuple

from leggio.errors import BadFileError
from leggio.library.takes import FACTS_NAME, STAR_NAME
from leggio_host.sync.confines import UNREADABLE, Confines
from leggio_host.sync.inventory import Inventory, ListedTake, list_take


class Wanted(NamedTuple):
    name: str  # on the stand
    new_name: str
    byte_count: int


class Bundle(NamedTuple):
    """Files that are put in place together, the last one last."""

    name: str
    files: list[Wanted]
    is_take: bool = False


class Wants:
    def __init__(self, room: str, here: Inventory, digests: dict[str, str | None]) -> None:
        """A file of the stand's is compared by its digest if that is given, and otherwise by its size."""
        self._confines, self._here, self._digests = Confines(room), here, digests

    def of_take(self, folder: str, take: ListedTake) -> Bundle:
        """Where another take has its number, it goes beside that as `00041-2`."""
        for copy in chain([folder], (f"{folder}-{number}" for number in count(2))):
            here = self._here["takes"].get(copy) or self._unfinished(copy)
            if here == take and not self._digests.get(f"{folder}/{FACTS_NAME}"):
                return Bundle(folder, [])
            if here is not None and self._fits(folder, take, copy, here):
                break
        missing = sorted(take["sizes"].keys() - (here["sizes"] if here else {}), key=lambda n: (n == FACTS_NAME, n))
        files = [Wanted(f"{folder}/{name}", f"{copy}/{name}", take["sizes"][name]) for name in map(_plain, missing)]
        return Bundle(folder, files, is_take=missing not in ([], [STAR_NAME]))

    def of_edition(self, name: str, byte_count: int) -> Bundle:
        if (found := self._here["editions"].get(name)) is None:
            return Bundle(name, [Wanted(_plain(name), name, byte_count)])
        if found != byte_count or not self._agrees(name, name):
            path = self._confines.path(name)
            raise BadFileError(path, "it is not the score that was played from", "Move it away, and pull again")
        return Bundle(name, [])

    def of_layer(self, name: str, byte_count: int) -> Bundle:
        """Another version goes beside the one that is here, unless it already has."""
        self._confines.path(_plain(name))
        for copy in _other_names(name):
            if (found := self._confines.digest(copy)) in (None, self._digests[name]):
                break
            if found == UNREADABLE:
                raise BadFileError(self._confines.path(copy), "it cannot be read", "Move it away, and pull again")
        return Bundle(name, [] if found else [Wanted(name, copy, byte_count)])

    def _unfinished(self, folder: str) -> ListedTake | None:
        """None if something else has that name."""
        try:
            return list_take(self._confines.path(_plain(folder)))
        except FileNotFoundError:
            return {"facts": "", "sizes": {}}
        except NotADirectoryError as error:
            if self._confines.digest(folder) == UNREADABLE:
                raise BadFileError(error.filename, "a file is in its way", "Move that, and pull again") from error
            return None

    def _fits(self, folder: str, take: ListedTake, copy: str, here: ListedTake) -> bool:
        if here["facts"] not in ("", take["facts"]) or not (
            here["facts"] or here["sizes"].keys() <= take["sizes"].keys()
        ):
            return False
        return all(
            here["sizes"][name] == take["sizes"][name] and self._agrees(f"{folder}/{name}", f"{copy}/{name}")
            for name in here["sizes"].keys() & take["sizes"].keys()
        )

    def _agrees(self, name: str, copy: str) -> bool:
        return name not in self._digests or UNREADABLE != self._digests[name] == self._confines.digest(copy)


def _other_names(name: str) -> Iterator[str]:
    path = PurePosixPath(name)
    yield name
    yield from (str(path.with_stem(f"{path.stem}.other-{number}")) for number in count(1))


def _plain(name: str) -> str:
    if name.startswith((".", "/")) or "/." in name:
        raise BadFileError(ascii(name), "this name is hidden, or would lead out of the library", "It is left alone")
    return name
