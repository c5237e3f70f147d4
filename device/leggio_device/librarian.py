"""Opens and lists pieces on a thread of its own, so that a slow disk never delays a pedal."""

import logging
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from queue import SimpleQueue

from leggio.errors import LeggioError
from leggio.expression.history import History
from leggio.follow.follower import Prepare, at_once
from leggio.formats.load import load_score
from leggio.library.interpretations import InterpretationFile
from leggio.library.shelf import bundled_scores, find_pieces
from leggio.score.parts import choose_part
from leggio_device.events import Event, Notice, PieceOpened, Post, ProgrammeReady, ShelfRead
from leggio_device.programme import make_programme
from leggio_device.reading import Reading, Request
from leggio_display.geometry import Geometry
from leggio_display.view import lay_out

_log = logging.getLogger(__name__)
_CLOSING_LIMIT_S = 5.0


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
        self._openings: SimpleQueue[Callable[[], Event | None]] = SimpleQueue()
        self._listings: SimpleQueue[Callable[[], Event | None]] = SimpleQueue()
        for jobs in (self._openings, self._listings):
            threading.Thread(target=self._work, args=(jobs,), name="librarian", daemon=True).start()

    def open(self, request: Request) -> None:
        self._openings.put(lambda: self._opener.open(request))

    def read_shelf(self) -> None:
        if self._listings.empty():
            self._listings.put(lambda: ShelfRead(find_pieces(self._library) + find_pieces(bundled_scores())))

    def prepare_programme(self, reading: Reading) -> None:
        self._openings.put(lambda: self._programme(reading))

    def save_history(self, file: InterpretationFile, history: History) -> None:
        def save() -> Event | None:
            kept = file.save(history)
            return Notice(f"Another interpretation was in the way, and is kept as {kept.name}.") if kept else None

        self._openings.put(save)  # in turn with the openings, which must find what was saved

    def close(self) -> None:
        """Finish saving."""
        done = threading.Event()
        self._openings.put(done.set)
        done.wait(_CLOSING_LIMIT_S)

    def _programme(self, reading: Reading) -> ProgrammeReady:
        piece = reading.piece
        try:
            programme, faults = make_programme(piece.score, piece.part.index, reading.request.path, self._library)
        except LeggioError as error:
            return ProgrammeReady(reading, None, (str(error),))
        return ProgrammeReady(reading, programme, tuple(fault.removeprefix(f"{self._library}/") for fault in faults))

    def _work(self, jobs: SimpleQueue[Callable[[], Event | None]]) -> None:
        while True:
            job = jobs.get()
            try:
                if event := job():
                    self._post(event)
            except LeggioError as error:
                self._post(Notice(str(error).removeprefix(f"{self._library}/")))
            except Exception as error:  # noqa: BLE001 - no file may stop the stand, even by a fault in a reader
                _log.exception("A piece could not be read")
                self._post(Notice(f"That piece could not be read ({error!r})."))
