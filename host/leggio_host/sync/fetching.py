"""Copies bundles of files from a stand: resumed, verified, and on the disk before they take their names."""

from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor

from leggio.errors import BadFileError, LeggioError
from leggio_host.sync.confines import UNREADABLE
from leggio_host.sync.store import Store
from leggio_host.sync.visits import Visit
from leggio_host.sync.wants import Bundle, Wanted

_BUNDLES_AT_ONCE = 200  # asked for together, so that the line never waits for an answer
_PLACING_THREADS = 4  # they wait for the disk while the next files arrive


class Fetcher:
    def __init__(self, visit: Visit, stand: Store, room: Store) -> None:
        self._visit, self._stand, self._room = visit, stand, room
        self.resumed_bytes = 0

    def fetch(self, bundles: list[Bundle], digests: dict[str, str | None]) -> list[Bundle]:
        """Return those that are now here. A file with no digest given is held to its take's word."""
        placings: list[tuple[Bundle, Future[None]]] = []
        with ThreadPoolExecutor(_PLACING_THREADS) as placers:
            for start in range(0, len(bundles), _BUNDLES_AT_ONCE):
                for bundle, verified in self._arrivals(bundles[start : start + _BUNDLES_AT_ONCE], digests):
                    placings.append((bundle, placers.submit(self._place, bundle, verified)))
        for _, placing in placings:
            try:
                placing.result()
            except LeggioError as error:
                self._visit.fail(error)
        return [bundle for bundle, placing in placings if not placing.exception()]

    def _arrivals(self, bundles: list[Bundle], known: dict[str, str | None]) -> Iterator[tuple[Bundle, list[str]]]:
        files = [file for bundle in bundles for file in bundle.files]
        unknown = [file.name for file in files if file.name not in known]
        promised = known | dict(zip(unknown, self._stand.promised_digests(unknown), strict=True))
        outcomes, doubtful = self._receive(files, promised), []
        for bundle in bundles:
            if failed := [file for file in bundle.files if not next(outcomes)]:
                doubtful.append((bundle, failed))
            else:
                yield bundle, [str(promised[file.name]) for file in bundle.files]
        for bundle, failed in doubtful:
            if actual := self._try_again(failed, promised):
                yield bundle, [str(actual.get(file.name) or promised[file.name]) for file in bundle.files]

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

    def _place(self, bundle: Bundle, digests: list[str]) -> None:
        *first, last = ((file.name, digest, file.new_name) for file, digest in zip(bundle.files, digests, strict=True))
        self._room.place(first)
        self._room.place([last])
