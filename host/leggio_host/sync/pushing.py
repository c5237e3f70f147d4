"""Sends what a library lacks of some pieces, and keeps whatever was changed there."""

from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import NamedTuple

from leggio.base.errors import BadFileError, LeggioError
from leggio.base.file_names import folded
from leggio.formats.load import IMAGE_SUFFIXES
from leggio.library.places import LAYERS_SUFFIX
from leggio_host.sync.jobs import StandJob, missing_library
from leggio_host.sync.push_manifest import Item, Parcel
from leggio_host.sync.store import BLOCK_BYTES, Store
from leggio_host.text.wording import counted, size_in_words


class _Change(NamedTuple):
    parcel: Parcel
    items: list[Item]
    stale_pages: list[str]


class Push:
    def __init__(self, visit: StandJob, store: Store, parcels: list[Parcel]) -> None:
        self._visit, self._store = visit, store
        self._library = store.describe()
        if not (self._library["exists"] or self._library["may_be_made"]):
            raise missing_library(self._library)
        self._parcels = self._named_as_there(parcels)
        names = [item.name for parcel in self._parcels for item in parcel.items]
        self._there = dict(zip(names, store.digests(names), strict=True))
        self._pushed, self._parcel_count = store.pushed(), len(parcels)

    def run(self, *, is_dry: bool) -> None:
        changes = [change for parcel in self._parcels if (change := self._plan(parcel))]
        byte_count = sum(item.byte_count for change in changes for item in change.items)
        if byte_count > self._library["free_bytes"]:
            cause = f"it has {size_in_words(self._library['free_bytes'])} free, and needs {size_in_words(byte_count)}"
            raise BadFileError(self._library["root"], cause, "Pull its takes with --free to make room")
        same_count = self._parcel_count - len(changes) - len(self._visit.faults)
        if is_dry:
            sent_count = len(changes)
            for change in changes:
                self._foretell(change)
        else:
            self._visit.expect(byte_count)
            sent_count = sum(map(self._carry_out, changes))
            self._note_what_agrees()
            if sent_count and not self._visit.faults:
                self._store.forget_incoming()
        self._visit.say(f"{counted(sent_count, 'piece')} {'to send' if is_dry else 'sent'}, {same_count} already there")

    def _named_as_there(self, parcels: list[Parcel]) -> list[Parcel]:
        names = [name for parcel in parcels for name in (parcel.name, *(item.name for item in parcel.items))]
        new_names = dict(zip(names, self._store.names_for(names), strict=True))
        named, owners = [], {name: name for name, new_name in new_names.items() if name == new_name}
        for parcel in parcels:
            items = [item._replace(name=new_names[item.name]) for item in parcel.items]
            if clash := next((i for i in parcel.items if owners.setdefault(new_names[i.name], i.name) != i.name), None):
                cause = f"it would have the same name there as {owners[new_names[clash.name]]}"
                self._visit.fail(BadFileError(clash.path, cause, "Rename one of them"))
                continue
            if (name := new_names[parcel.name]) != parcel.name:
                self._visit.say(f"{parcel.name} is {name} there, a name that any disk can hold")
            named.append(Parcel(name, items, parcel.check, parcel.is_folder))
        return named

    def _plan(self, parcel: Parcel) -> _Change | None:
        names = [f"{parcel.name}/{name}" for name in self._store.names_in(parcel.name)] if parcel.is_folder else []
        pages = [name for name in names if name.lower().endswith((*IMAGE_SUFFIXES, ".pdf", ".json"))]
        stale_pages = [name for name in pages if name not in self._there]
        items, going = [], set(map(folded, stale_pages))  # on some disks Page1.png takes page1.png with it
        for item in parcel.items:
            if self._there[item.name] == item.digest and folded(item.name) not in going:
                continue
            if item.is_layer and self._there[item.name] and self._pushed.get(item.name) == item.digest:
                self._visit.say(f"{item.name} was changed there and not here, so it stays")
            else:
                items.append(item)
        change = _Change(parcel, items, stale_pages)
        if not (change.items or change.stale_pages):
            return None
        try:
            parcel.check()
        except LeggioError as error:
            self._visit.fail(error)
            return None
        return change

    def _foretell(self, change: _Change) -> None:
        self._visit.say(f"would send {_contents(change)}")
        for item in change.items:
            if self._there[item.name] not in (None, self._pushed.get(item.name)):
                self._visit.say(f"{item.name} is another there, which would be kept beside it")
        for name in change.stale_pages:
            self._visit.say(f"would take {name} out of the piece")

    def _carry_out(self, change: _Change) -> bool:
        """All its files arrive before any takes its place, so that a running stand sees one change."""
        try:
            offsets = self._store.held_bytes([(item.name, item.digest) for item in change.items])
            for item, offset in zip(change.items, offsets, strict=True):
                self._visit.advance(offset)
                if not (self._send(item, offset) or (offset and self._send(item, 0))):
                    raise BadFileError(item.path, "what arrived is not what was checked", "Push it again")
            for name in change.stale_pages:
                self._replace(change.parcel, name, None, is_layer=False)
            for item in change.items:
                self._replace(change.parcel, item.name, item.digest, is_layer=item.is_layer)
        except LeggioError as error:
            self._visit.fail(error)
            return False
        self._visit.say(f"sent {_contents(change)}" + f", going on after {size_in_words(sum(offsets))}" * any(offsets))
        return True

    def _send(self, item: Item, offset: int) -> bool:
        return self._store.receive(item.name, item.digest, offset, self._blocks(item, offset))

    def _blocks(self, item: Item, offset: int) -> Iterator[bytes]:
        try:
            with item.path.open("rb") as file:
                file.seek(offset)
                while block := file.read(BLOCK_BYTES):
                    yield block
                    self._visit.advance(len(block))
        except OSError:
            return  # it then fails its verification

    def _replace(self, parcel: Parcel, name: str, digest: str | None, *, is_layer: bool) -> None:
        # Beside the score, its other version would be listed as a piece.
        aside = name if is_layer else f"{parcel.name}{LAYERS_SUFFIX}/{PurePosixPath(name).name}"
        if kept := self._store.replace(name, digest, self._pushed.get(name), aside):
            self._visit.say(f"{name} was another there, which is kept as {kept}")
        self._there[name] = digest

    def _note_what_agrees(self) -> None:
        items = (item for parcel in self._parcels for item in parcel.items if self._there[item.name] == item.digest)
        if news := {item.name: item.digest for item in items if self._pushed.get(item.name) != item.digest}:
            self._store.note_pushed(news)


def _contents(change: _Change) -> str:
    parcel = change.parcel
    has_layers = any(item.is_layer and item.name != parcel.name for item in change.items)
    if has_layers and all(item.is_layer for item in change.items):
        return f"the interpretation of {parcel.name}"
    return parcel.name + " with its interpretation" * has_layers
