"""Opens, lists and watches pieces on threads of its own, so that a slow disk never delays a pedal."""

import logging
from dataclasses import dataclass, replace
from pathlib import Path

from leggio.base.errors import LeggioError
from leggio.formats.load import load_score
from leggio.library.editions import Edition
from leggio.library.shelf import bundled_scores, find_pieces
from leggio.score.changes import moved_places
from leggio.score.parts import choose_part
from leggio_device.messages.commands import LoadCommand, LoadPiece, PreparePlayback, ReadShelf, SaveHistory, WatchPiece
from leggio_device.messages.events import (
    Event,
    InterpretationReplaced,
    Notice,
    PieceOpened,
    PieceReplaced,
    PlaybackPlanReady,
    Post,
    ShelfRead,
)
from leggio_device.pieces.open_piece import OpenPiece, PieceRequest
from leggio_device.pieces.playback_plan import make_playback_plan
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
    by_halves: bool = True

    def open(self, request: PieceRequest) -> PieceOpened:
        edition = Edition.read(request.path)  # first, so that a change while it opens is noticed
        score = load_score(request.path)
        part = choose_part(score, request.part)
        for warning in score.warnings:
            _log.warning("Warning: %s: %s", request.path, warning)
        scale = request.scale or self.geometry.text_scale
        request, laid_out = (
            replace(request, scale=scale),
            lay_out(score, replace(self.geometry, text_scale=scale), part),
        )
        return PieceOpened(OpenPiece(laid_out, request, by_halves=self.by_halves, edition=edition))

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
        self._openings = Worker("pieces", post, library, every=(_WATCH_PERIOD_S, self._look_for_changes))

    def obey(self, command: LoadCommand) -> None:
        match command:
            case LoadPiece(request):
                self._openings.do(lambda: self._opener.open(request))
            case WatchPiece(piece):
                self._openings.do(lambda: self._watch.watch_score(piece))
            case ReadShelf():
                self.read_shelf()
            case PreparePlayback(piece):
                self._openings.do(lambda: self._plan_playback(piece))
            case SaveHistory():
                self._openings.do(lambda: _save(command))  # in turn with the openings, which must find what was saved

    def return_to(self, request: PieceRequest) -> None:
        self._openings.do(lambda: self._opener.reopen(request))

    def then(self, job: Job) -> None:
        """Do it after the openings and savings that were asked for."""
        self._openings.do(job)

    def read_shelf(self) -> None:
        if not self._listings.has_jobs_waiting:
            self._listings.do(lambda: ShelfRead(find_pieces(self._library) + find_pieces(bundled_scores())))

    def close(self) -> None:
        """Finish saving."""
        self._listings.close(0)
        self._openings.close(_CLOSING_LIMIT_S)

    def _plan_playback(self, piece: OpenPiece) -> PlaybackPlanReady:
        try:
            plan, faults = make_playback_plan(piece.score, piece.part, piece.request.path, self._library)
        except LeggioError as error:
            return PlaybackPlanReady(piece, None, (str(error),))
        self._watch.watch_interpretation(plan.file)
        return PlaybackPlanReady(piece, plan, tuple(fault.removeprefix(f"{self._library}/") for fault in faults))

    def _look_for_changes(self) -> Event | None:
        if self._watch.has_shelf_changed():
            self.read_shelf()
        if old := self._watch.replaced_piece():
            part = old.part.name if old.request.part else None
            new = self._opener.reopen(PieceRequest(old.request.path, part, old.request.scale)).piece
            return PieceReplaced(old, new, moved_places(old.score, new.score))
        return InterpretationReplaced() if self._watch.has_interpretation_changed() else None


def _save(command: SaveHistory) -> Event | None:
    kept = command.file.save(command.history)
    return Notice(f"Another interpretation was in the way, and is kept as {kept.name}.") if kept else None
