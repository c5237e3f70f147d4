"""Lists what a library has to be pulled. It follows no link, and passes over hidden names such as an open take's."""

import hashlib
import os
from typing import TypedDict

from leggio.library.editions import SCORES_FOLDER
from leggio.library.places import LAYERS_SUFFIX
from leggio.library.takes import FACTS_NAME, TAKES_FOLDER

_DEEPEST_FOLDER = 12


class ListedTake(TypedDict):
    facts: str  # the digest of take.json, which holds those of the other files, and so stands for them all
    sizes: dict[str, int]


class Inventory(TypedDict):
    takes: dict[str, ListedTake]  # by folder
    editions: dict[str, int]  # the sizes of the copies of scores that takes were played from
    layers: dict[str, int]  # of interpretations and the like, and of the scores that have some
    unread: list[tuple[str, str]]  # names, each with the system's reason


def take_inventory(root: str) -> Inventory:
    inventory = Inventory(takes={}, editions={}, layers={}, unread=[])
    _Lister(root, inventory).list_pieces("", _DEEPEST_FOLDER)
    return inventory


def list_take(folder: str) -> ListedTake:
    """`facts` is empty if the folder is no take, or not yet."""
    sizes, facts = _entries(folder)[1], ""
    if FACTS_NAME in sizes:
        with open(f"{folder}/{FACTS_NAME}", "rb", buffering=0) as file:
            facts = hashlib.sha256(file.read()).hexdigest()
    return {"facts": facts, "sizes": sizes}


def _entries(folder: str) -> tuple[list[str], dict[str, int]]:
    folders, sizes = [], {}
    with os.scandir(folder) as entries:
        for entry in entries:
            if entry.name.startswith("."):
                continue
            if entry.is_dir(follow_symlinks=False):
                folders.append(entry.name)
            elif entry.is_file(follow_symlinks=False):
                sizes[entry.name] = entry.stat(follow_symlinks=False).st_size
    return sorted(folders), sizes


class _Lister:
    """Each `prefix` is empty or ends in a slash."""

    def __init__(self, root: str, inventory: Inventory) -> None:
        self._root, self._inventory = root, inventory

    def list_pieces(self, prefix: str, depth: int) -> None:
        folders, sizes = self._entries(prefix)
        for name in folders:
            if name.endswith(LAYERS_SUFFIX):
                score = name.removesuffix(LAYERS_SUFFIX)
                if self._list_layers(f"{prefix}{name}/") and score in sizes:
                    self._inventory["layers"][prefix + score] = sizes[score]
            elif depth and name != "lost+found":
                self.list_pieces(f"{prefix}{name}/", depth - 1)

    def _list_layers(self, prefix: str) -> bool:
        folders, sizes = self._entries(prefix)
        self._inventory["layers"] |= {prefix + name: size for name, size in sizes.items()}
        if TAKES_FOLDER in folders:
            for name in self._entries(f"{prefix}{TAKES_FOLDER}/")[0]:
                self._list_take(f"{prefix}{TAKES_FOLDER}/{name}")
        if SCORES_FOLDER in folders:  # after the takes, so that each one's score is there to be listed
            self._list_editions(f"{prefix}{SCORES_FOLDER}/", 2)
        return bool(sizes)

    def _list_take(self, folder: str) -> None:
        try:
            if (take := list_take(f"{self._root}/{folder}"))["facts"]:
                self._inventory["takes"][folder] = take
        except OSError as error:
            self._note(folder, error)

    def _list_editions(self, prefix: str, depth: int) -> None:
        folders, sizes = self._entries(prefix)
        self._inventory["editions"] |= {prefix + name: size for name, size in sizes.items()}
        for name in folders if depth else ():
            self._list_editions(f"{prefix}{name}/", depth - 1)

    def _entries(self, prefix: str) -> tuple[list[str], dict[str, int]]:
        try:
            return _entries(f"{self._root}/{prefix}")
        except OSError as error:
            self._note(prefix, error)
            return [], {}

    def _note(self, name: str, error: OSError) -> None:
        if not isinstance(error, FileNotFoundError):  # a take can be discarded at any moment
            self._inventory["unread"].append((name or self._root, str(error.strerror)))
