"""Copies bundles of files from a stand: resumed, verified, and on the disk before they take their names."""

from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple

from leggio.base.errors import BadFileError, LeggioError
from leggio_host.sync.jobs import StandJob
from leggio_host.sync.pull_plan import Bundle, Wanted
from leggio_host.sync.safe_root import UNREADABLE
from leggio_host.sync.store import Store

_BUNDLES_AT_ONCE = 200  # asked for together, so that the line never waits for an answer
_BATCH_BYTES = 8_000_000  # go to the disk together, while the next files arrive


class _Arrival(NamedTuple):
    bundle: Bundle
    digests: list[str]

    @property
    def files(self) -> list[tuple[Wanted, str]]:
        return list(zip(self.bundle.files, self.digests, strict=True))


class Fetcher:
    def __init__(self, visit: StandJob, stand: Store, room: Store) -> None:
        self._visit, self._stand, self._room = visit, stand, room
        self.resumed_bytes = 0

    def fetch(self, bundles: list[Bundle], digests: dict[str, str | None]) -> list[Bundle]:
        """Return those that are now here. A file with no digest given is held to its take's word."""
        placings, batch, batch_bytes = list[Future[list[Bundle]]](), list[_Arrival](), 0
        with ThreadPoolExecutor(1) as placer:
            try:
                for start in range(0, len(bundles), _BUNDLES_AT_ONCE):
                    for arrival in self._arrivals(bundles[start : start + _BUNDLES_AT_ONCE], digests):
                        batch.append(arrival)
                        batch_bytes += sum(file.byte_count for file in arrival.bundle.files)
                        if batch_bytes >= _BATCH_BYTES:
                            placings.append(placer.submit(self._place, batch))
                            batch, batch_bytes = [], 0
            finally:
                placings.append(placer.submit(self._place, batch))
        return [bundle for placing in placings for bundle in placing.result()]

    def _arrivals(self, bundles: list[Bundle], known: dict[str, str | None]) -> Iterator[_Arrival]:
        files = [file for bundle in bundles for file in bundle.files]
        unknown = [file.name for file in files if file.name not in known]
        promised = known | dict(zip(unknown, self._stand.promised_digests(unknown), strict=True))
        outcomes, doubtful = self._receive(files, promised), []
        for bundle in bundles:
            if failed := [file for file in bundle.files if not next(outcomes)]:
                doubtful.append((bundle, failed))
            else:
                yield _Arrival(bundle, [str(promised[file.name]) for file in bundle.files])
        for bundle, failed in doubtful:
            if actual := self._try_again(failed, promised):
                yield _Arrival(bundle, [str(actual.get(file.name) or promised[file.name]) for file in bundle.files])

    def _try_again(self, files: list[Wanted], promised: dict[str, str | None]) -> dict[str, str | None]:
        """From the start, and held to what the stand has now. Empty if that fails too."""
        names = [file.name for file in files]
        actual = dict(zip(names, self._stand.digests(names), strict=True))
        if None in actual.values():
            return {}  # discarded meanwhile
        for file, has_arrived in zip(files, list(self._receive(files, actual)), strict=True):
            if not has_arrived:
                cause = "it cannot be read" if actual[file.name] == UNREADABLE else "it did not arrive as it was sent"
                self._visit.fail(BadFileError(file.name, cause, "Check the stand's disk, and pull again"))
                return {}
            if actual[file.name] != promised[file.name]:
                self._visit.say(f"{file.name} has changed since it was saved there, and is copied as it is now")
        return actual

    def _receive(self, files: list[Wanted], digests: dict[str, str | None]) -> Iterator[bool]:
        held = self._room.held_bytes([(file.name, str(digests[file.name])) for file in files])
        offsets = [min(offset, file.byte_count) for file, offset in zip(files, held, strict=True)]
        stream = self._stand.read([(file.name, at, file.byte_count) for file, at in zip(files, offsets, strict=True)])
        for file, offset in zip(files, offsets, strict=True):
            self._visit.advance(offset)
            has_arrived = self._room.receive(file.name, str(digests[file.name]), offset, self._blocks(stream))
            self.resumed_bytes += offset * has_arrived
            yield has_arrived

    def _blocks(self, stream: Iterator[bytes]) -> Iterator[bytes]:
        while block := next(stream):
            self._visit.advance(len(block))
            yield block

    def _place(self, arrivals: list[_Arrival]) -> list[Bundle]:
        """The last file of each says that it is whole, so the others' names reach the disk before that one's."""
        self._room.secure([(file.name, digest) for arrival in arrivals for file, digest in arrival.files])
        for stage in (slice(-1), slice(-1, None)):
            arrivals = [arrival for arrival in arrivals if self._name(arrival.files[stage])]
            self._room.secure_names([file.new_name for arrival in arrivals for file in arrival.bundle.files[stage]])
        return [arrival.bundle for arrival in arrivals]

    def _name(self, files: list[tuple[Wanted, str]]) -> bool:
        try:
            for file, digest in files:
                self._room.place(file.name, digest, file.new_name)
        except LeggioError as error:
            self._visit.fail(error)
            return False
        return True
