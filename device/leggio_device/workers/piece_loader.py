"""Opens, lists and watches pieces on threads of its own, so that a slow disk never delays a pedal."""

import logging
from dataclasses import dataclass, replace
from pathlib import Path

from leggio.base.errors import LeggioError
from leggio.formats.load import load_score
from leggio.library.catalogue import Catalogue, read_catalogue
from leggio.library.editions import Edition
from leggio.library.piece_keys import remember_key
from leggio.library.set_lists import read_set
from leggio.library.set_parts import settled_options
from leggio.library.shelf import bundled_scores
from leggio.score.changes import moved_places
from leggio.score.model import Score
from leggio.score.parts import choose_part
from leggio.score.shapes import Fretted
from leggio_device.messages.commands import (
    ChangeKey,
    DrawDiagrams,
    LoadCommand,
    LoadEntry,
    LoadPiece,
    PreparePartner,
    PreparePlayback,
    ReadSet,
    ReadShelf,
    SaveHistory,
    WatchPiece,
)
from leggio_device.messages.events import (
    EntryLoaded,
    Event,
    InterpretationReplaced,
    Notice,
    PartnerReady,
    PieceOpened,
    PieceReplaced,
    PlaybackPlanReady,
    Post,
    SetRead,
    ShelfRead,
)
from leggio_device.pieces.accompaniment import ready_partner
from leggio_device.pieces.chosen_key import in_chosen_key
from leggio_device.pieces.open_piece import OpenPiece, PieceRequest
from leggio_device.pieces.playback_plan import make_playback_plan
from leggio_device.workers.watch import Watch
from leggio_device.workers.worker import Job, Worker, in_library_words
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
    diagrams: Fretted | None = None
    library: Path | None = None  # in which pieces remember their keys

    def open(self, request: PieceRequest) -> PieceOpened:
        edition = Edition.read(request.path)  # first, so that a change while it opens is noticed
        return self._open(request, edition, load_score(request.path))

    def open_entry(self, command: LoadEntry) -> EntryLoaded:
        """A part or a key that the piece cannot have is passed over, so that the set goes on."""
        path = command.entry.path
        assert path
        edition, score = Edition.read(path), load_score(path)
        options = settled_options(command.entry.options, score)
        request, faults = PieceRequest(path, options.part, command.scale, key=options.key), options.faults
        try:
            piece = self._open(request, edition, score).piece
        except LeggioError as error:
            if not request.key:
                raise
            piece, faults = self._open(replace(request, key=None), edition, score).piece, (*faults, error.cause)
        of_key = [warning for warning in piece.score.warnings if warning not in score.warnings]
        remark = " · ".join((*faults, *options.remarks, *of_key[:1]))
        return EntryLoaded(command.number, piece, remark[:1].upper() + remark[1:])

    def _open(self, request: PieceRequest, edition: Edition, score: Score) -> PieceOpened:
        part = choose_part(score, request.part)
        score = in_chosen_key(score, part, request.key, edition.path, self.library)
        for warning in score.warnings:
            _log.warning("Warning: %s: %s", request.path, warning)
        scale = request.scale or self.geometry.text_scale
        request, laid_out = (
            replace(request, scale=scale),
            lay_out(score, replace(self.geometry, text_scale=scale), part, diagrams=self.diagrams),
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
        library = library.resolve()  # as the catalogue's paths are
        self._library, self._opener, self._post = library, opener, post
        self._watch = Watch(library)
        self._catalogue = Catalogue()
        self._entries = Worker("set", post, library)  # apart, since no one is waiting for most of its work
        self._listings = Worker("shelf", post, library)
        self._openings = Worker("pieces", post, library, every=(_WATCH_PERIOD_S, self._look_for_changes))

    def obey(self, command: LoadCommand) -> None:
        match command:
            case LoadPiece(request) | ChangeKey(request, False):
                self._openings.do(lambda: self._opener.open(request))
            case ReadSet():
                self._openings.do(lambda: self._entries.do(lambda: self._read_set(command)))  # after the open piece
            case LoadEntry():
                self._entries.do(lambda: self._load_entry(command))
            case ChangeKey(request):
                self._openings.do(lambda: self._change_key(request))
            case DrawDiagrams(instrument):
                self._opener = replace(self._opener, diagrams=instrument)
            case WatchPiece(piece):
                self._openings.do(lambda: self._watch.watch_score(piece))
            case ReadShelf():
                self.read_shelf()
            case PreparePlayback(piece):
                self._openings.do(lambda: self._plan_playback(piece))
            case PreparePartner():
                self._openings.do(lambda: self._prepare_partner(command))
            case SaveHistory():
                self._openings.do(lambda: _save(command))  # in turn with the openings, which must find what was saved

    def return_to(self, request: PieceRequest) -> None:
        self._openings.do(lambda: self._opener.reopen(request))

    def then(self, job: Job) -> None:
        """Do it after the openings and savings that were asked for."""
        self._openings.do(job)

    def after_set(self, job: Job) -> None:
        """Do it after those, and after what was asked for a set."""
        self._openings.do(lambda: self._entries.do(job))

    def read_shelf(self) -> None:
        if not self._listings.has_jobs_waiting:
            self._listings.do(self._read_catalogue)

    def close(self) -> None:
        """Finish saving."""
        self._listings.close(0)
        self._entries.close(0)
        self._openings.close(_CLOSING_LIMIT_S)

    def _read_catalogue(self) -> ShelfRead:
        if (catalogue := read_catalogue(self._library, bundled_scores())).items != self._catalogue.items:
            self._catalogue = catalogue
        return ShelfRead(self._catalogue)

    def _read_set(self, command: ReadSet) -> SetRead:
        try:
            return SetRead(command.path, command.is_starting, read_set(command.path, self._library))
        except LeggioError as error:
            return SetRead(command.path, command.is_starting, None, in_library_words(error, self._library))

    def _load_entry(self, command: LoadEntry) -> EntryLoaded:
        try:
            return self._opener.open_entry(command)
        except LeggioError as error:
            return EntryLoaded(command.number, None, in_library_words(error, self._library))
        except Exception as error:  # noqa: BLE001 - the set must not wait for it for ever
            _log.exception("A piece of the set could not be read")
            return EntryLoaded(command.number, None, f"That did not work ({error!r}).")

    def _change_key(self, request: PieceRequest) -> Event | None:
        """A key is remembered only once the piece has opened in it."""
        self._post(opened := self._opener.open(request))
        assert opened.piece.edition
        try:
            remember_key(opened.piece.edition.path, self._library, opened.piece.score.key_choice)
        except LeggioError as error:
            return Notice(f"This key will not be remembered: {error.cause}.")
        return None

    def _plan_playback(self, piece: OpenPiece) -> PlaybackPlanReady:
        try:
            plan, faults = make_playback_plan(piece.score, piece.part, piece.request.path, self._library)
        except LeggioError as error:
            return PlaybackPlanReady(piece, None, (str(error),))
        self._watch.watch_interpretation(plan.file)
        return PlaybackPlanReady(piece, plan, tuple(fault.removeprefix(f"{self._library}/") for fault in faults))

    def _prepare_partner(self, command: PreparePartner) -> PartnerReady:
        sequence, staff = command.sequence, command.staff
        try:
            return PartnerReady(sequence, staff, ready_partner(sequence, staff, command.piece.home, self._library))
        except LeggioError as error:
            return PartnerReady(sequence, staff, None, str(error))

    def _look_for_changes(self) -> Event | None:
        if self._watch.has_shelf_changed():
            self.read_shelf()
        if old := self._watch.replaced_piece():
            part = old.part.name if old.request.part else None
            new = self._opener.reopen(
                PieceRequest(old.request.path, part, old.request.scale, key=old.request.key)
            ).piece
            return PieceReplaced(old, new, moved_places(old.score, new.score))
        return InterpretationReplaced() if self._watch.has_interpretation_changed() else None


def _save(command: SaveHistory) -> Event | None:
    kept = command.file.save(command.history)
    return Notice(f"Another interpretation was in the way, and is kept as {kept.name}.") if kept else None
