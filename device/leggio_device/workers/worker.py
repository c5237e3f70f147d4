"""A thread that does jobs in turn for the stand. No job's failure stops it."""

import logging
import threading
import time
from collections.abc import Callable
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import TypeAlias

from leggio.base.errors import LeggioError, Term
from leggio_device.messages.events import Event, Notice, Post

_log = logging.getLogger(__name__)
Job: TypeAlias = Callable[[], Event | None]


class Worker:
    def __init__(self, name: str, post: Post, library: Path, every: tuple[float, Job] | None = None) -> None:
        """What a job returns is posted. `every` is a period in seconds, and a job to do so often."""
        self._post, self._library, self._every = post, library, every
        self._jobs: SimpleQueue[Job | None] = SimpleQueue()
        self._thread = threading.Thread(target=self._work, name=name, daemon=True)
        self._thread.start()

    @property
    def has_jobs_waiting(self) -> bool:
        return not self._jobs.empty()

    def do(self, job: Job) -> None:
        self._jobs.put(job)

    def close(self, limit_s: float) -> None:
        """Finish what was asked."""
        self._jobs.put(None)
        self._thread.join(limit_s)

    def _work(self) -> None:
        repeated_s = time.monotonic()
        while True:
            if self._every and time.monotonic() >= repeated_s + self._every[0]:
                self._run(self._every[1])
                repeated_s = time.monotonic()
            try:
                job = self._jobs.get(timeout=self._every and max(repeated_s + self._every[0] - time.monotonic(), 0))
            except Empty:
                continue
            if not job:
                return
            self._run(job)

    def _run(self, job: Job) -> None:
        try:
            if event := job():
                self._post(event)
        except LeggioError as error:
            self._post(Notice(in_library_words(error, self._library)))
        except Exception as error:  # noqa: BLE001 - no file may stop the stand, even by a fault in its reader
            _log.exception("A file could not be read or written")
            self._post(Notice(f"That did not work ({error!r})."))


def in_library_words(error: LeggioError, library: Path) -> str:
    """On a small screen, a path begins at the library."""

    def word(term: Term) -> str:
        return str(term.relative_to(library) if isinstance(term, Path) and library in term.parents else term)

    return error.worded(word)
