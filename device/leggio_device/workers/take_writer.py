"""Writes takes on threads of its own, so that a slow disk never delays a pedal or loses a note."""

import logging
import shutil
import threading
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from leggio.base.arrays import Samples
from leggio.base.atomic import unwritable
from leggio.base.errors import LeggioError
from leggio.library.archive import Archive
from leggio.library.cutting import move_ending
from leggio.library.editions import Edition
from leggio.library.spool import SAMPLE_BYTES, Header, Spool
from leggio.library.take_list import list_takes
from leggio_device.messages.commands import (
    AddToTake,
    BeginTake,
    CutTake,
    DiscardTake,
    EndTake,
    ListTakes,
    PrepareReplay,
    StarTake,
    TakeCommand,
)
from leggio_device.messages.events import (
    DiskSpaceChanged,
    Event,
    LastTake,
    Notice,
    Post,
    RecordingFailed,
    ReplayReady,
    TakeFiled,
    TakesListed,
)
from leggio_device.pieces.replay import make_replay
from leggio_device.workers.worker import Worker

_log = logging.getLogger(__name__)
SYNC_PERIOD_S = 0.5
MOST_WAITING_BYTES = 32_000_000  # over a minute of stereo
_LOW_BYTES, _RESERVED_BYTES = 1_000_000_000, 100_000_000
_LOW_SHARE, _RESERVED_SHARE = 0.2, 0.05  # for a disk that is small
_CLOSING_LIMIT_S = 20.0  # a take that is not filed by then is filed at the next start


class TakeWriter:
    """Its public methods only queue."""

    def __init__(self, library: Path, post: Post) -> None:
        self._archive, self._post = Archive(library), post
        self._spool: Spool | None = None
        self._header: Header | None = None
        self._room = DiskSpaceChanged()
        self._waiting_bytes, self._lock = 0, threading.Lock()
        self._is_skipping = False
        self._writer = Worker("takes", post, library, every=(SYNC_PERIOD_S, self._sync_and_measure))
        self._filer = Worker("filer", post, library)
        self._writer.do(self._recover)

    def obey(self, command: TakeCommand) -> None:
        match command:
            case BeginTake(edition, header):
                self._write(partial(self._begin, edition, header))
            case AddToTake(list(entry)):
                self._write(lambda: self._spool.add(entry) if self._spool else None)
            case AddToTake(np.ndarray() as samples):
                self._queue_samples(samples)
            case EndTake():
                self._writer.do(self._end)
            case CutTake():
                self._writer.do(partial(self._cut, command))
            case StarTake(take, is_starred):
                self._change(partial(take.set_star, is_starred))
            case DiscardTake(take, is_discarded):
                self._change(partial(self._archive.discard if is_discarded else self._archive.restore, take))
            case ListTakes():
                self.then(partial(self._list_takes, command))
            case PrepareReplay():
                self.then(partial(_prepare_replay, command))

    def then(self, job: Callable[[], Event | None]) -> None:
        """Do it when what was asked before is on the disk."""
        self._writer.do(lambda: self._filer.do(job))

    def close(self) -> None:
        self._writer.close(_CLOSING_LIMIT_S)
        self._filer.close(_CLOSING_LIMIT_S)

    def _queue_samples(self, samples: Samples) -> None:
        with self._lock:
            if has_room := self._waiting_bytes < MOST_WAITING_BYTES:
                self._waiting_bytes += samples.nbytes
        self._write(partial(self._add_samples, samples) if has_room else partial(self._skip, *samples.shape))

    def _change(self, change: Callable[[], None]) -> None:
        def try_it() -> None:
            try:
                change()
            except LeggioError:
                self._post(self._last_take())
                raise

        self.then(try_it)

    def _write(self, job: Callable[[], None]) -> None:
        self._writer.do(partial(self._guarded, job))

    def _guarded(self, job: Callable[[], None]) -> None:
        try:
            job()
        except (LeggioError, OSError) as error:
            fault = unwritable(self._archive.library, error) if isinstance(error, OSError) else error
            self._post(RecordingFailed(f"Not recording. {fault}"))
            if spool := self._spool:
                self._spool = None
                self._filer.do(partial(self._file_recovered, spool))

    def _begin(self, edition: Edition | None, header: Header) -> None:
        self._spool, self._header = self._archive.begin(edition, header), header

    def _add_samples(self, samples: Samples) -> None:
        with self._lock:
            self._waiting_bytes -= samples.nbytes
        self._is_skipping = False
        if self._spool:
            self._spool.add_samples(samples)

    def _skip(self, frame_count: int, channel_count: int) -> None:
        """Silence stands for what could not wait any longer, so that the rest keeps its time."""
        if self._spool and self._header:
            if not self._is_skipping:
                time_s = self._spool.sample_bytes / (SAMPLE_BYTES * channel_count * self._header.sample_rate_hz)
                self._spool.add([round(time_s, 4), "dropout", "the disk was too slow"])
            self._spool.add_samples(np.zeros((frame_count, channel_count), np.float32))
        self._is_skipping = True

    def _cut(self, command: CutTake) -> None:
        old, self._spool = self._spool, None

        def move() -> None:
            self._begin(command.beginning.edition, command.beginning.header)
            if old and self._spool:
                move_ending(old, self._spool, command.from_s)
                old.sync()

        self._guarded(move)
        self._filer.do(partial(self._file, old))

    def _end(self) -> None:
        self._guarded(self._sync)
        spool, self._spool = self._spool, None
        self._filer.do(partial(self._file, spool))

    def _sync(self) -> None:
        if self._spool:
            self._spool.sync()

    def _sync_and_measure(self) -> None:
        self._guarded(self._sync)
        if (room := self._measure_disk()) and (room.is_low, room.is_full) != (self._room.is_low, self._room.is_full):
            self._room = room
            self._post(room)

    def _measure_disk(self) -> DiskSpaceChanged | None:
        library = self._archive.library
        try:
            total, _, free = shutil.disk_usage(next(path for path in (library, *library.parents) if path.exists()))
        except OSError:
            return None
        reserved = min(_RESERVED_BYTES, _RESERVED_SHARE * total)
        # Finishing a take needs as much room again, and gives it back; so it takes more than that to go on.
        spare = (
            free - (2 * reserved if self._room.is_full else reserved) - (self._spool.sample_bytes if self._spool else 0)
        )
        is_low = spare < min(_LOW_BYTES, _LOW_SHARE * total) * (1.2 if self._room.is_low else 1)
        return DiskSpaceChanged(is_low, spare < 0, free)

    def _file(self, spool: Spool | None) -> None:
        take = None
        try:
            take = self._archive.file(spool) if spool else None
        finally:
            self._post(TakeFiled(take, bool(take and take.is_starred)))
        if take:
            _log.info("Take %d is saved: %s", take.facts.number, take.folder)

    def _recover(self) -> None:
        for spool in self._archive.abandoned():
            self._filer.do(partial(self._file_recovered, spool))
        self._filer.do(self._last_take)
        self._sync_and_measure()

    def _file_recovered(self, spool: Spool) -> Event | None:
        take = self._archive.file(spool)
        return Notice(f"Take {take.facts.number} was interrupted, and is saved.") if take else None

    def _list_takes(self, command: ListTakes) -> TakesListed:
        takes, faults = list_takes(self._archive.layers_of(command.piece.edition if command.piece else None))
        return TakesListed(command.piece, takes, tuple(map(str, faults)))

    def _last_take(self) -> LastTake:
        take, is_discarded = self._archive.latest()
        return LastTake(take, bool(take and take.is_starred), is_discarded)


def _prepare_replay(command: PrepareReplay) -> ReplayReady:
    try:
        return ReplayReady(make_replay(command.take, command.piece, is_grooved=command.is_grooved))
    except LeggioError as error:
        return ReplayReady(None, str(error))
