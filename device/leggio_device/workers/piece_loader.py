"""Opens, lists and watches pieces on threads of its own, so that a slow disk never delays a pedal."""

import logging
from dataclasses import dataclass, replace
from pathlib import Path

from leggio.base.errors import LeggioError
from leggio.expression.history import History
from leggio.follow.follower import Prepare, at_once
from leggio.formats.load import load_score
from leggio.library.editions import Edition
from leggio.library.interpretations import InterpretationFile
from leggio.library.shelf import bundled_scores, find_pieces
from leggio.score.changes import moved_places
from leggio.score.parts import choose_part
from leggio_device.messages.events import (
    Event,
    InterpretationReplaced,
    Notice,
    PieceOpened,
    PieceReplaced,
    Post,
    ProgrammeReady,
    ShelfRead,
)
from leggio_device.pieces.open_piece import OpenPiece, PieceRequest
from leggio_device.pieces.playback_plan import make_programme
from leggio_device.workers.watch import Watch
from leggio_device.workers.worker import Job, Worker
from leggio_display.layout.geometry import Geometry
from leggio_display.view import lay_out

_log = logging.getLogger(__name__)
_CLOSING_LIMIT_S = 5.0
_WATCH_PERIOD_S = 0.5


@dataclass(frozen=True, slots=True)
class Opener:
    """Opens pieces for one stand."""

    geometry: Geometry
    method: str = "tracker"
    by_halves: bool = True
    prepare: Prepare = at_once

    def open(self, request: PieceRequest) -> PieceOpened:
        edition = Edition.read(request.path)  # first, so that a change while it opens is noticed
        score = load_score(request.path)
        part = choose_part(score, request.part)
        for warning in score.warnings:
            _log.warning("Warning: %s: %s", request.path, warning)
        scale = request.scale or self.geometry.text_scale
        request, piece = replace(request, scale=scale), lay_out(score, replace(self.geometry, text_scale=scale), part)
        return PieceOpened(
            OpenPiece(piece, request, self.method, by_halves=self.by_halves, prepare=self.prepare, edition=edition)
        )

    def reopen(self, request: PieceRequest) -> PieceOpened:
        """The score may have changed since, and lost that part."""
        try:
            return self.open(request)
        except LeggioError:
            if not request.part:
                raise
        return self.open(replace(request, part=None))


class PieceLoader:
    def __init__(self, library: Path, opener: Opener, post: Post) -> None:
        self._library, self._opener = library, opener
        self._watch = Watch(library)
        self._listings = Worker("shelf", post, library)
        self._openings = Worker("librarian", post, library, every=(_WATCH_PERIOD_S, self._look_for_changes))

    def open(self, request: PieceRequest) -> None:
        self._openings.do(lambda: self._opener.open(request))

    def return_to(self, request: PieceRequest) -> None:
        self._openings.do(lambda: self._opener.reopen(request))

    def then(self, job: Job) -> None:
        """Do it after the openings and savings that were asked for."""
        self._openings.do(job)

    def watch(self, reading: OpenPiece) -> None:
        self._openings.do(lambda: self._watch.mind_score(reading))

    def read_shelf(self) -> None:
        if not self._listings.has_jobs_waiting:
            self._listings.do(lambda: ShelfRead(find_pieces(self._library) + find_pieces(bundled_scores())))

    def prepare_programme(self, reading: OpenPiece) -> None:
        self._openings.do(lambda: self._programme(reading))

    def save_history(self, file: InterpretationFile, history: History) -> None:
        def save() -> Event | None:
            kept = file.save(history)
            return Notice(f"Another interpretation was in the way, and is kept as {kept.name}.") if kept else None

        self._openings.do(save)  # in turn with the openings, which must find what was saved

    def close(self) -> None:
        """Finish saving."""
        self._listings.close(0)
        self._openings.close(_CLOSING_LIMIT_S)

    def _programme(self, reading: OpenPiece) -> ProgrammeReady:
        piece = reading.piece
        try:
            programme, faults = make_programme(piece.score, piece.part.index, reading.request.path, self._library)
        except LeggioError as error:
            return ProgrammeReady(reading, None, (str(error),))
        self._watch.mind_interpretation(programme.file)
        return ProgrammeReady(reading, programme, tuple(fault.removeprefix(f"{self._library}/") for fault in faults))

    def _look_for_changes(self) -> Event | None:
        if self._watch.has_shelf_changed():
            self.read_shelf()
        if old := self._watch.replaced_reading():
            part = old.piece.part.name if old.request.part else None
            new = self._opener.reopen(PieceRequest(old.request.path, part, old.request.scale)).reading
            return PieceReplaced(old, new, moved_places(old.piece.score, new.piece.score))
        return InterpretationReplaced() if self._watch.has_interpretation_changed() else None
