"""Works on several stands at once."""

import threading
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from pathlib import Path

from leggio.base.errors import BadFileError, LeggioError
from leggio_host.sync.events import Disconnected, SyncEvent, Transferred
from leggio_host.sync.ssh import connect
from leggio_host.sync.stands import SyncTarget
from leggio_host.sync.store import LibraryInfo, Store

_INTERRUPT_PERIOD_S = 0.2  # Windows notices Ctrl+C only between waits


class StandJob:
    """One stand's share of a command. `on_event` is called from the job's own threads."""

    def __init__(self, target: SyncTarget, on_event: Callable[[SyncEvent], None] = lambda _: None) -> None:
        self.target, self._on_event = target, on_event
        self.faults: list[LeggioError] = []
        self.total_bytes = self._done_bytes = 0

    def report(self, event: SyncEvent) -> None:
        self._on_event(event)

    def fail(self, error: LeggioError | OSError) -> None:
        self.faults.append(fault := error if isinstance(error, LeggioError) else LeggioError(str(error)))
        self.report(fault)

    def advance(self, byte_count: int) -> None:
        self._done_bytes += byte_count
        self.report(Transferred(self._done_bytes, self.total_bytes))


Work = Callable[[StandJob, Store], None]


def run_jobs(jobs: Sequence[StandJob], work: Work, *, may_ask: bool = False) -> None:
    """Each has a thread of its own, so that one that is off holds up no other. `may_ask` is as for `connect`."""

    def run(job: StandJob) -> None:
        try:
            address = job.target.address
            opening = (
                nullcontext(Store(str(address))) if isinstance(address, Path) else connect(address, may_ask=may_ask)
            )
            with opening as store:
                work(job, store)
        except (LeggioError, OSError) as error:
            job.fail(error)
        except Exception as error:  # noqa: BLE001 - whatever one stand answers, the others go on, and it has failed
            job.fail(LeggioError(f"That did not work ({error!r})."))
        finally:
            job.report(Disconnected())

    threads = [threading.Thread(target=run, args=(job,), daemon=True) for job in jobs]
    for thread in threads:
        thread.start()
    for thread in threads:
        while thread.is_alive():
            thread.join(_INTERRUPT_PERIOD_S)


def missing_library(library: LibraryInfo) -> BadFileError:
    return BadFileError(library["root"], "there is no such folder", "Check the name, and that the disk is mounted")
