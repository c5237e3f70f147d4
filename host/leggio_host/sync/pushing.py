"""Sends what a library lacks of some pieces, and keeps whatever was changed there."""

import io
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import NamedTuple

from leggio.base.errors import BadFileError, LeggioError, Option, Sentence
from leggio.base.file_names import folded
from leggio.formats.load import IMAGE_SUFFIXES
from leggio.library.places import LAYERS_SUFFIX
from leggio_host.sync.earlier_pushes import placed_as_before
from leggio_host.sync.events import (
    PageToRemove,
    PieceRenamed,
    PieceSent,
    PushSummary,
    SetAside,
    SongbookSent,
    StandsVersionStays,
)
from leggio_host.sync.jobs import StandJob, missing_library
from leggio_host.sync.push_manifest import PieceFiles, PushFile
from leggio_host.sync.store import BLOCK_BYTES, Store
from leggio_host.text.wording import size_in_words


class _PieceChange(NamedTuple):
    piece: PieceFiles
    items: list[PushFile]
    stale_pages: list[str]

    def as_sent(self, resumed_bytes: int = 0) -> PieceSent:
        name = self.piece.name
        has_score = not all(item.is_layer for item in self.items)
        return PieceSent(
            name, has_score, any(item.is_layer and item.name != name for item in self.items), resumed_bytes
        )


class Push:
    def __init__(self, job: StandJob, store: Store, pieces: list[PieceFiles]) -> None:
        self._job, self._store = job, store
        self._library = store.describe()
        if not (self._library["exists"] or self._library["may_be_made"]):
            raise missing_library(self._library)
        self._pushed, self._piece_count = store.pushed(), len(pieces)
        self._pieces = self._named_as_there(placed_as_before(pieces, store, self._pushed))
        names = [item.name for piece in self._pieces for item in piece.items]
        self._there = dict(zip(names, store.digests(names), strict=True))

    def run(self, *, is_dry: bool) -> None:
        changes = [change for piece in self._pieces if (change := self._plan(piece))]
        byte_count = sum(item.byte_count for change in changes for item in change.items)
        if byte_count > self._library["free_bytes"]:
            cause = f"it has {size_in_words(self._library['free_bytes'])} free, and needs {size_in_words(byte_count)}"
            raise BadFileError(
                self._library["root"], cause, Sentence("Pull its takes with ", Option.FREE, " to make room")
            )
        same_count = self._piece_count - len(changes) - len(self._job.faults)
        if is_dry:
            sent_count = len(changes)
            for change in changes:
                self._preview(change)
        else:
            self._job.total_bytes = byte_count
            sent_count = sum(map(self._carry_out, changes))
            self._note_what_agrees()
            if sent_count and not self._job.faults:
                self._store.forget_incoming()
        self._job.report(PushSummary(sent_count, same_count))

    def _named_as_there(self, pieces: list[PieceFiles]) -> list[PieceFiles]:
        names = [name for piece in pieces for name in (piece.name, *(item.name for item in piece.items))]
        new_names = dict(zip(names, self._store.names_for(names), strict=True))
        named, owners = [], {name: name for name, new_name in new_names.items() if name == new_name}
        for piece in pieces:
            items = [item._replace(name=new_names[item.name]) for item in piece.items]
            if clash := next((i for i in piece.items if owners.setdefault(new_names[i.name], i.name) != i.name), None):
                cause = f"it would have the same name there as {owners[new_names[clash.name]]}"
                self._job.fail(BadFileError(clash.path, cause, "Rename one of them"))
                continue
            if (name := new_names[piece.name]) != piece.name:
                self._job.report(PieceRenamed(piece.name, name))
            named.append(PieceFiles(name, items, piece.check, piece.is_folder, piece.song_count))
        return named

    def _plan(self, piece: PieceFiles) -> _PieceChange | None:
        names = [f"{piece.name}/{name}" for name in self._store.names_in(piece.name)] if piece.is_folder else []
        pages = [name for name in names if name.lower().endswith((*IMAGE_SUFFIXES, ".pdf", ".json"))]
        stale_pages = [name for name in pages if name not in self._there]
        items, going = [], set(map(folded, stale_pages))  # on some disks Page1.png takes page1.png with it
        for item in piece.items:
            if self._there[item.name] == item.digest and folded(item.name) not in going:
                continue
            if item.is_layer and self._there[item.name] and self._pushed.get(item.name) == item.digest:
                self._job.report(StandsVersionStays(item.name))
            else:
                items.append(item)
        change = _PieceChange(piece, items, stale_pages)
        if not (change.items or change.stale_pages):
            return None
        try:
            piece.check()
        except LeggioError as error:
            self._job.fail(error)
            return None
        return change

    def _preview(self, change: _PieceChange) -> None:
        self._report_sent(change)
        for item in change.items:
            if self._there[item.name] not in (None, self._pushed.get(item.name)):
                self._job.report(SetAside(item.name, None))
        for name in change.stale_pages:
            self._job.report(PageToRemove(name))

    def _carry_out(self, change: _PieceChange) -> bool:
        """All its files arrive before any takes its place, so that a running stand sees one change."""
        try:
            offsets = self._store.held_bytes([(item.name, item.digest) for item in change.items])
            for item, offset in zip(change.items, offsets, strict=True):
                self._job.advance(offset)
                if not (self._send(item, offset) or (offset and self._send(item, 0))):
                    raise BadFileError(item.path, "what arrived is not what was checked", "Push it again")
            for name in change.stale_pages:
                self._replace(change.piece, name, None, is_layer=False)
            for item in change.items:
                self._replace(change.piece, item.name, item.digest, is_layer=item.is_layer)
        except LeggioError as error:
            self._job.fail(error)
            return False
        self._report_sent(change, sum(offsets))
        return True

    def _report_sent(self, change: _PieceChange, resumed_bytes: int = 0) -> None:
        self._job.report(change.as_sent(resumed_bytes))
        if change.piece.song_count:
            self._job.report(SongbookSent(change.piece.name, change.piece.song_count))

    def _send(self, item: PushFile, offset: int) -> bool:
        return self._store.receive(item.name, item.digest, offset, self._blocks(item, offset))

    def _blocks(self, item: PushFile, offset: int) -> Iterator[bytes]:
        try:
            with item.path.open("rb") if item.content is None else io.BytesIO(item.content) as file:
                file.seek(offset)
                while block := file.read(BLOCK_BYTES):
                    yield block
                    self._job.advance(len(block))
        except OSError:
            return  # it then fails its verification

    def _replace(self, piece: PieceFiles, name: str, digest: str | None, *, is_layer: bool) -> None:
        # Beside the score, its other version would be listed as a piece.
        aside = name if is_layer else f"{piece.name}{LAYERS_SUFFIX}/{PurePosixPath(name).name}"
        if kept := self._store.replace(name, digest, self._pushed.get(name), aside):
            self._job.report(SetAside(name, kept))
        self._there[name] = digest

    def _note_what_agrees(self) -> None:
        items = (item for piece in self._pieces for item in piece.items if self._there[item.name] == item.digest)
        if news := {item.name: item.digest for item in items if self._pushed.get(item.name) != item.digest}:
            self._store.note_pushed(news)
