"""Brings a stand's takes, their scores and its interpretations into its room's folder, and overwrites nothing."""

from collections import Counter
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

from leggio.base.errors import BadFileError, LeggioError
from leggio.library.places import LAYERS_SUFFIX, OWN_FOLDER, SPOOLS_NAME
from leggio_host.sync.events import Freed, Pulled, PulledBesideNamesake, PullSummary, TakeUnfinished
from leggio_host.sync.fetching import Fetcher
from leggio_host.sync.inventory import Inventory
from leggio_host.sync.jobs import StandJob, missing_library
from leggio_host.sync.pull_plan import FileGroup, PullPlanner
from leggio_host.sync.room_names import RoomNames
from leggio_host.sync.rooms import Room
from leggio_host.sync.store import Store
from leggio_host.text.wording import size_in_words

_Listed = TypeVar("_Listed")


class Pull:
    def __init__(self, job: StandJob, stand: Store, room: Room, *, frees: bool) -> None:
        self._job, self._stand, self._room, self._frees = job, stand, room, frees
        self._store = Store(str(room.folder))
        self._check_apart()
        with ThreadPoolExecutor(1) as beside:
            listing = beside.submit(self._store.inventory)
            self._there, here = stand.inventory(), listing.result()
        for name, reason in self._there["unread"]:
            job.fail(BadFileError(name, f"it cannot be read ({reason})", "Check its permissions"))
        self._name_here = RoomNames(room.folder, self._there).name_here
        names = self._names_to_digest(here)
        self._digests = dict(zip(names, stand.digests(names), strict=True))
        self._unsafe_pieces: set[str] = set()  # whose takes may lack their score here
        planner = PullPlanner(str(room.folder), here, self._digests, self._name_here)
        self._copies = planner.copies
        self._editions = self._plan(planner.of_edition, self._there["editions"])
        self._takes = self._plan(planner.of_take, self._there["takes"])
        self._layers = self._plan(planner.of_layer, self._there["layers"])

    def preview(self) -> None:
        self._report(self._takes + self._layers)
        new_count = sum(group.is_take for group in self._takes)
        self._job.report(PullSummary(self._room.folder, new_count, self._byte_count))
        if self._frees:
            self._job.report(Freed(len(self._there["takes"])))

    def run(self) -> None:
        if self._byte_count > (free_bytes := self._store.describe()["free_bytes"]):
            cause = f"it has {size_in_words(free_bytes)} free, and needs {size_in_words(self._byte_count)}"
            raise BadFileError(self._room.folder, cause, "Make room, or pull into another folder")
        self._room.mark()
        self._job.total_bytes = self._byte_count
        fetcher = Fetcher(self._job, self._stand, self._store)
        editions = {group.name for group in fetcher.fetch(self._editions, self._digests)}
        self._unsafe_pieces |= {_piece_of(group.name) for group in self._editions if group.name not in editions}
        arrived = fetcher.fetch(self._takes + self._layers, self._digests)
        self._report(arrived)
        if (arrived or editions) and not self._job.faults:
            self._store.forget_incoming()
        new_count = sum(group.is_take for group in arrived)
        self._job.report(PullSummary(self._room.folder, new_count, self._byte_count, fetcher.resumed_bytes))
        if self._stand.names_in(f"{OWN_FOLDER}/{SPOOLS_NAME}"):
            self._job.report(TakeUnfinished())
        if self._frees:
            self._free({group.name for group in self._takes} - {group.name for group in arrived})

    @property
    def _byte_count(self) -> int:
        return sum(file.byte_count for group in self._editions + self._takes + self._layers for file in group.files)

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

    def _plan(self, plan_of: Callable[[str, _Listed], FileGroup], listed: Mapping[str, _Listed]) -> list[FileGroup]:
        groups = []
        for name, entry in listed.items():
            try:
                groups.append(plan_of(name, entry))
            except (LeggioError, OSError) as error:
                self._job.fail(error)
                self._unsafe_pieces.add(_piece_of(name))
        return [group for group in groups if group.files]

    def _report(self, groups: list[FileGroup]) -> None:
        for piece, take_count in Counter(_piece_of(each.name) for each in groups if each.is_take).items():
            self._job.report(Pulled(piece, self._name_here(piece), take_count))
        for group in groups:
            file = group.files[-1]
            if file.new_name != self._name_here(file.name) and (group.is_take or group.name == file.name):
                new_name = file.new_name.rpartition("/")[0] if group.is_take else file.new_name
                self._job.report(PulledBesideNamesake(group.name, new_name))
            elif group.name == file.name:
                self._job.report(Pulled(group.name, file.new_name))

    def _free(self, failed: set[str]) -> None:
        safe = {name for name in self._copies if name not in failed and _piece_of(name) not in self._unsafe_pieces}
        takes = {folder: take for folder, take in self._there["takes"].items() if folder in safe}
        if takes:
            self._store.secure_copies([copy for name in safe for copy in self._copies[name]])
        freed = [sum(take["sizes"].values()) for folder, take in takes.items() if self._stand.remove_take(folder, take)]
        self._job.report(Freed(len(freed), sum(freed), len(self._there["takes"]) - len(freed)))


def _piece_of(name: str) -> str:
    return name.partition(f"{LAYERS_SUFFIX}/")[0]
