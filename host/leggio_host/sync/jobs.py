"""Works on several stands at once, and tells the user how it goes."""

import re
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Never, TextIO

import click

from leggio.base.errors import BadFileError, LeggioError
from leggio.base.extras import host_extra
from leggio_host.sync.ssh import connect
from leggio_host.sync.stands import Target
from leggio_host.sync.store import Description, Store

_CONTROL_CHARACTER = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_INTERRUPT_PERIOD_S = 0.2  # Windows notices Ctrl+C only between waits
_UNWATCHED_PERIOD_S = 5.0  # between reports of progress that go to a log


class StandJob:
    """One stand's share of a command."""

    def __init__(self, target: Target, *, is_quiet: bool) -> None:
        with host_extra():
            from tqdm import tqdm  # noqa: PLC0415 - it comes with the host extra
        self.target, self._tqdm, self._is_quiet = target, tqdm, is_quiet
        self.faults: list[str] = []
        self._bar: tqdm[Never] | None = None

    def say(self, text: str) -> None:
        self._write(f"{self.target.name}: {text}", sys.stdout)

    def fail(self, fault: object) -> None:
        self.faults.append(printable(str(fault)))
        if not self._is_quiet:
            self._write(f"Error: {self.target.name}: {fault}", sys.stderr)

    def expect(self, byte_count: int) -> None:
        self.close()
        period_s = 0.0 if sys.stderr.isatty() else _UNWATCHED_PERIOD_S
        self._bar = self._tqdm(
            desc=printable(self.target.name),
            total=byte_count,
            unit="B",
            unit_scale=True,
            leave=False,
            delay=period_s,
            mininterval=max(period_s, 0.1),
        )

    def advance(self, byte_count: int) -> None:
        if self._bar is not None:
            self._bar.update(byte_count)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()

    def _write(self, line: str, stream: TextIO) -> None:
        with self._tqdm.external_write_mode(stream) if sys.stderr.isatty() else nullcontext():
            click.echo(printable(line), stream)


def visit_all(
    targets: Sequence[Target], work: Callable[[StandJob, Store], None], *, is_quiet: bool = False
) -> list[StandJob]:
    """Each has a thread of its own, so that one that is off holds up no other."""
    visits = [StandJob(target, is_quiet=is_quiet) for target in targets]
    may_ask = len(targets) == 1 and sys.stdin.isatty()

    def run(visit: StandJob) -> None:
        try:
            with _open(visit.target, may_ask=may_ask) as store:
                work(visit, store)
        except (LeggioError, OSError) as error:
            visit.fail(error)
        except Exception as error:  # noqa: BLE001 - whatever one stand answers, the others go on, and it has failed
            visit.fail(f"That did not work ({error!r}).")
        finally:
            visit.close()

    threads = [threading.Thread(target=run, args=(visit,), daemon=True) for visit in visits]
    for thread in threads:
        thread.start()
    for thread in threads:
        while thread.is_alive():
            thread.join(_INTERRUPT_PERIOD_S)
    return visits


def exit_if_any_failed(visits: Sequence[StandJob]) -> None:
    if failed := [visit.target.name for visit in visits if visit.faults]:
        if len(visits) > 1:
            raise LeggioError(f"Not everything was done for: {', '.join(failed)}.")
        sys.exit(1)


def missing_library(library: Description) -> BadFileError:
    return BadFileError(library["root"], "there is no such folder", "Check the name, and that the disk is mounted")


def printable(text: str) -> str:
    """A name from elsewhere must not steer the terminal."""
    return _CONTROL_CHARACTER.sub(lambda match: ascii(match[0])[1:-1], text)


def _open(target: Target, *, may_ask: bool) -> AbstractContextManager[Store]:
    address = target.address
    return nullcontext(Store(str(address))) if isinstance(address, Path) else connect(address, may_ask=may_ask)
