"""Copies groups of files from a stand: resumed, verified, and on the disk before they take their names."""

from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple

from leggio.base.errors import BadFileError, LeggioError
from leggio_host.sync.events import ChangedSinceSaved
from leggio_host.sync.jobs import StandJob
from leggio_host.sync.pull_plan import FileGroup, PullFile
from leggio_host.sync.safe_root import UNREADABLE
from leggio_host.sync.store import Store

_GROUPS_AT_ONCE = 200  # asked for together, so that the line never waits for an answer
_BATCH_BYTES = 8_000_000  # go to the disk together, while the next files arrive


class _ArrivedGroup(NamedTuple):
    group: FileGroup
    digests: list[str]

    @property
    def files(self) -> list[tuple[PullFile, str]]:
        return list(zip(self.group.files, self.digests, strict=True))


class Fetcher:
    def __init__(self, job: StandJob, stand: Store, room: Store) -> None:
        self._job, self._stand, self._room = job, stand, room
        self.resumed_bytes = 0

    def fetch(self, groups: list[FileGroup], digests: dict[str, str | None]) -> list[FileGroup]:
        """Return those that are now here. A file with no digest given is held to its take's word."""
        placings, batch, batch_bytes = list[Future[list[FileGroup]]](), list[_ArrivedGroup](), 0
        with ThreadPoolExecutor(1) as placer:
            try:
                for start in range(0, len(groups), _GROUPS_AT_ONCE):
                    for arrival in self._arrivals(groups[start : start + _GROUPS_AT_ONCE], digests):
                        batch.append(arrival)
                        batch_bytes += sum(file.byte_count for file in arrival.group.files)
                        if batch_bytes >= _BATCH_BYTES:
                            placings.append(placer.submit(self._place, batch))
                            batch, batch_bytes = [], 0
            finally:
                placings.append(placer.submit(self._place, batch))
        return [group for placing in placings for group in placing.result()]

    def _arrivals(self, groups: list[FileGroup], known: dict[str, str | None]) -> Iterator[_ArrivedGroup]:
        files = [file for group in groups for file in group.files]
        unknown = [file.name for file in files if file.name not in known]
        recorded = known | dict(zip(unknown, self._stand.recorded_digests(unknown), strict=True))
        outcomes, to_retry = self._receive(files, recorded), []
        for group in groups:
            if failed := [file for file in group.files if not next(outcomes)]:
                to_retry.append((group, failed))
            else:
                yield _ArrivedGroup(group, [str(recorded[file.name]) for file in group.files])
        for group, failed in to_retry:
            if actual := self._try_again(failed, recorded):
                yield _ArrivedGroup(group, [str(actual.get(file.name) or recorded[file.name]) for file in group.files])

    def _try_again(self, files: list[PullFile], recorded: dict[str, str | None]) -> dict[str, str | None]:
        """From the start, and held to what the stand has now. Empty if that fails too."""
        names = [file.name for file in files]
        actual = dict(zip(names, self._stand.digests(names), strict=True))
        if None in actual.values():
            return {}  # discarded meanwhile
        for file, has_arrived in zip(files, list(self._receive(files, actual)), strict=True):
            if not has_arrived:
                cause = "it cannot be read" if actual[file.name] == UNREADABLE else "it did not arrive as it was sent"
                self._job.fail(BadFileError(file.name, cause, "Check the stand's disk, and pull again"))
                return {}
            if actual[file.name] != recorded[file.name]:
                self._job.report(ChangedSinceSaved(file.name))
        return actual

    def _receive(self, files: list[PullFile], digests: dict[str, str | None]) -> Iterator[bool]:
        held = self._room.held_bytes([(file.name, str(digests[file.name])) for file in files])
        offsets = [min(offset, file.byte_count) for file, offset in zip(files, held, strict=True)]
        stream = self._stand.read([(file.name, at, file.byte_count) for file, at in zip(files, offsets, strict=True)])
        for file, offset in zip(files, offsets, strict=True):
            self._job.advance(offset)
            has_arrived = self._room.receive(file.name, str(digests[file.name]), offset, self._blocks(stream))
            if has_arrived:
                self.resumed_bytes += offset
            yield has_arrived

    def _blocks(self, stream: Iterator[bytes]) -> Iterator[bytes]:
        while block := next(stream):
            self._job.advance(len(block))
            yield block

    def _place(self, arrivals: list[_ArrivedGroup]) -> list[FileGroup]:
        """The last file of each says that it is whole, so the others' names reach the disk before that one's."""
        self._room.secure([(file.name, digest) for arrival in arrivals for file, digest in arrival.files])
        for stage in (slice(-1), slice(-1, None)):
            arrivals = [arrival for arrival in arrivals if self._name(arrival.files[stage])]
            self._room.secure_names([file.new_name for arrival in arrivals for file in arrival.group.files[stage]])
        return [arrival.group for arrival in arrivals]

    def _name(self, files: list[tuple[PullFile, str]]) -> bool:
        try:
            for file, digest in files:
                self._room.place(file.name, digest, file.new_name)
        except LeggioError as error:
            self._job.fail(error)
            return False
        return True
