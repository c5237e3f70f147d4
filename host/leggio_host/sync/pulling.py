"""Brings a stand's takes, their scores and its interpretations into its room's folder, and overwrites nothing."""

from collections import Counter
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

from leggio.base.errors import BadFileError, LeggioError
from leggio.library.places import LAYERS_SUFFIX, OWN_FOLDER, SPOOLS_NAME
from leggio_host.sync.fetching import Fetcher
from leggio_host.sync.inventory import Inventory
from leggio_host.sync.jobs import StandJob, missing_library
from leggio_host.sync.pull_plan import Bundle, Wants
from leggio_host.sync.room_names import RoomNames
from leggio_host.sync.rooms import Room
from leggio_host.sync.store import Store
from leggio_host.text.wording import counted, size_in_words

_Listed = TypeVar("_Listed")


class Pull:
    def __init__(self, visit: StandJob, stand: Store, room: Room, *, frees: bool) -> None:
        self._visit, self._stand, self._room, self._frees = visit, stand, room, frees
        self._store = Store(str(room.folder))
        self._check_apart()
        with ThreadPoolExecutor(1) as beside:
            listing = beside.submit(self._store.inventory)
            self._there, here = stand.inventory(), listing.result()
        for fault in self._there["unread"]:
            visit.fail(f"{fault}. Check its permissions.")
        self._name_here = RoomNames(room.folder, self._there).name_here
        names = self._names_to_digest(here)
        self._digests = dict(zip(names, stand.digests(names), strict=True))
        self._unsafe_pieces: set[str] = set()  # whose takes may lack their score here
        wants = Wants(str(room.folder), here, self._digests, self._name_here)
        self._copies = wants.copies
        self._editions = self._plan(wants.of_edition, self._there["editions"])
        self._takes = self._plan(wants.of_take, self._there["takes"])
        self._layers = self._plan(wants.of_layer, self._there["layers"])

    def foretell(self) -> None:
        self._tell("would pull", self._takes + self._layers)
        new_count = sum(bundle.is_take for bundle in self._takes)
        self._visit.say(f"{counted(new_count, 'new take')} ({size_in_words(self._byte_count)}) for {self._room.folder}")
        if self._frees:
            self._visit.say(f"would then verify {counted(len(self._there['takes']), 'take')}, and free them there")

    def run(self) -> None:
        if self._byte_count > (free_bytes := self._store.describe()["free_bytes"]):
            cause = f"it has {size_in_words(free_bytes)} free, and needs {size_in_words(self._byte_count)}"
            raise BadFileError(self._room.folder, cause, "Make room, or pull into another folder")
        self._room.mark()
        self._visit.expect(self._byte_count)
        fetcher = Fetcher(self._visit, self._stand, self._store)
        editions = {bundle.name for bundle in fetcher.fetch(self._editions, self._digests)}
        self._unsafe_pieces |= {_piece_of(bundle.name) for bundle in self._editions if bundle.name not in editions}
        arrived = fetcher.fetch(self._takes + self._layers, self._digests)
        self._tell("pulled", arrived)
        if (arrived or editions) and not self._visit.faults:
            self._store.forget_incoming()
        new_count = sum(bundle.is_take for bundle in arrived)
        resumed = f", going on after {size_in_words(fetcher.resumed_bytes)}" * bool(fetcher.resumed_bytes)
        self._visit.say(f"{counted(new_count, 'new take')} in {self._room.folder}{resumed}")
        if self._stand.names_in(f"{OWN_FOLDER}/{SPOOLS_NAME}"):
            self._visit.say("a take is not finished yet, and comes next time")
        if self._frees:
            self._free({bundle.name for bundle in self._takes} - {bundle.name for bundle in arrived})

    @property
    def _byte_count(self) -> int:
        return sum(file.byte_count for bundle in self._editions + self._takes + self._layers for file in bundle.files)

    def _check_apart(self) -> None:
        there, here = self._stand.describe(), self._store.describe()
        if not there["exists"]:
            raise missing_library(there)
        inner, outer = sorted((Path(there["root"]), Path(here["root"])), key=lambda root: -len(root.parts))
        if there["machine"] == here["machine"] and inner.is_relative_to(outer):
            cause = f"it overlaps the library that it would be pulled from, {there['root']}"
            raise BadFileError(self._room.folder, cause, "Pull into another folder")

    def _names_to_digest(self, here: Inventory) -> list[str]:
        """Before anything is freed, both copies are read in full. So is a take that was half pulled."""
        there = self._there
        folders = [each for each in there["takes"] if self._frees or self._is_half_here(each, here)]
        takes = [f"{folder}/{name}" for folder in folders for name in there["takes"][folder]["sizes"]]
        return [*there["layers"], *(there["editions"] if self._frees else ()), *takes]

    def _is_half_here(self, folder: str, here: Inventory) -> bool:
        if (copy := self._name_here(folder)) in here["takes"]:
            return here["takes"][copy]["facts"] != self._there["takes"][folder]["facts"]
        return bool(self._store.names_in(copy))

    def _plan(self, want: Callable[[str, _Listed], Bundle], listed: Mapping[str, _Listed]) -> list[Bundle]:
        bundles = []
        for name, entry in listed.items():
            try:
                bundles.append(want(name, entry))
            except (LeggioError, OSError) as error:
                self._visit.fail(error)
                self._unsafe_pieces.add(_piece_of(name))
        return [bundle for bundle in bundles if bundle.files]

    def _tell(self, verb: str, bundles: list[Bundle]) -> None:
        for piece, take_count in Counter(_piece_of(each.name) for each in bundles if each.is_take).items():
            self._visit.say(f"{verb} {counted(take_count, 'take')} of {piece}{self._renaming(piece)}")
        for bundle in bundles:
            file = bundle.files[-1]
            if file.new_name != self._name_here(file.name) and (bundle.is_take or bundle.name == file.name):
                new_name = file.new_name.rpartition("/")[0] if bundle.is_take else file.new_name
                self._visit.say(f"{verb} {bundle.name} as {new_name}, because another has its name here")
            elif bundle.name == file.name:
                self._visit.say(f"{verb} {bundle.name}{self._renaming(bundle.name)}")

    def _renaming(self, name: str) -> str:
        return "" if (new_name := self._name_here(name)) == name else f" as {new_name}, a name that this disk can hold"

    def _free(self, failed: set[str]) -> None:
        safe = {name for name in self._copies if name not in failed and _piece_of(name) not in self._unsafe_pieces}
        takes = {folder: take for folder, take in self._there["takes"].items() if folder in safe}
        if takes:
            self._store.secure_copies([copy for name in safe for copy in self._copies[name]])
        freed = [sum(take["sizes"].values()) for folder, take in takes.items() if self._stand.remove_take(folder, take)]
        left = f", and left {count}" if (count := len(self._there["takes"]) - len(freed)) else ""
        self._visit.say(f"freed {counted(len(freed), 'take')} there ({size_in_words(sum(freed))}){left}")


def _piece_of(name: str) -> str:
    return name.partition(f"{LAYERS_SUFFIX}/")[0]
