"""Opens and lists pieces on a thread of its own, so that a slow disk never delays a pedal."""

import logging
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from queue import SimpleQueue

from leggio.errors import LeggioError
from leggio.follow.follower import Prepare, at_once
from leggio.formats.load import load_score
from leggio.library.shelf import bundled_scores, find_pieces
from leggio.score.parts import choose_part
from leggio_device.events import Event, Notice, PieceOpened, Post, ShelfRead
from leggio_device.reading import Reading, Request
from leggio_display.geometry import Geometry
from leggio_display.view import lay_out

_log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class Opener:
    """Opens pieces for one stand."""

    geometry: Geometry
    method: str = "tracker"
    by_halves: bool = True
    prepare: Prepare = at_once

    def open(self, request: Request) -> PieceOpened:
        score = load_score(request.path)
        part = choose_part(score, request.part)
        for warning in score.warnings:
            _log.warning("Warning: %s: %s", request.path, warning)
        scale = request.scale or self.geometry.text_scale
        request, piece = replace(request, scale=scale), lay_out(score, replace(self.geometry, text_scale=scale), part)
        return PieceOpened(Reading(piece, request, self.method, by_halves=self.by_halves, prepare=self.prepare))


class BackgroundLibrarian:
    def __init__(self, library: Path, opener: Opener, post: Post) -> None:
        self._library, self._opener, self._post = library, opener, post
        self._openings: SimpleQueue[Callable[[], Event]] = SimpleQueue()
        self._listings: SimpleQueue[Callable[[], Event]] = SimpleQueue()
        for jobs in (self._openings, self._listings):
            threading.Thread(target=self._work, args=(jobs,), name="librarian", daemon=True).start()

    def open(self, request: Request) -> None:
        self._openings.put(lambda: self._opener.open(request))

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
