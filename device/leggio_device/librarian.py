"""Opens and lists pieces on a thread of its own, so that a slow disk never delays a pedal."""

import logging
import threading
from collections.abc import Callable
from pathlib import Path
from queue import SimpleQueue

from leggio.errors import LeggioError
from leggio.formats.load import load_score
from leggio.library.shelf import bundled_scores, find_pieces
from leggio_device.events import Event, Notice, PieceOpened, Post, ShelfRead
from leggio_display.geometry import Geometry
from leggio_display.view import Piece, lay_out

_log = logging.getLogger(__name__)


def open_piece(path: Path, geometry: Geometry) -> Piece:
    score = load_score(path)
    for warning in score.warnings:
        _log.warning("Warning: %s: %s", path, warning)
    return lay_out(score, geometry)


class BackgroundLibrarian:
    def __init__(self, library: Path, geometry: Geometry, post: Post) -> None:
        self._library, self._geometry, self._post = library, geometry, post
        self._openings: SimpleQueue[Callable[[], Event]] = SimpleQueue()
        self._listings: SimpleQueue[Callable[[], Event]] = SimpleQueue()
        for jobs in (self._openings, self._listings):
            threading.Thread(target=self._work, args=(jobs,), name="librarian", daemon=True).start()

    def open(self, path: Path) -> None:
        self._openings.put(lambda: PieceOpened(open_piece(path, self._geometry)))

    def read_shelf(self) -> None:
        if self._listings.empty():
            self._listings.put(lambda: ShelfRead(find_pieces(self._library) + find_pieces(bundled_scores())))

    def _work(self, jobs: SimpleQueue[Callable[[], Event]]) -> None:
        while True:
            job = jobs.get()
            try:
                self._post(job())
            except LeggioError as error:
                self._post(Notice(str(error).removeprefix(f"{self._library}/")))
            except Exception as error:  # noqa: BLE001 - no file may stop the stand, even by a fault in a reader
                _log.exception("A piece could not be read")
                self._post(Notice(f"That piece could not be read ({error!r})."))
