"""The piece on the stand: its follower, and for notation the systems in view."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

from leggio.follow.follower import Follower, Prepare, State, at_once
from leggio.library.editions import Edition
from leggio.library.take_path import Waypoint
from leggio.score.order import Step, bar_starts
from leggio_display.layout.board import Board
from leggio_display.view import Piece


@dataclass(frozen=True, slots=True)
class PieceRequest:
    """What to open."""

    path: Path
    part: str | None = None
    scale: float | None = None  # of the text or the staves; by default, as in the settings
    loop: range | None = None
    step: Step | None = None  # where to begin
    bar: int | None = None  # or, where the steps are another part's, in which bar
    page: int | None = None  # to show, wherever the step is
    is_paused: bool = False


class OpenPiece:
    """Making one takes a moment for a long score, so it is made where the piece is opened."""

    def __init__(
        self,
        piece: Piece,
        request: PieceRequest,
        method: str = "tracker",
        *,
        by_halves: bool = True,
        prepare: Prepare = at_once,
        edition: Edition | None = None,
    ) -> None:
        self.piece, self.edition = piece, edition
        self._method, self._by_halves, self._prepare = method, by_halves, prepare
        engraving = piece.engraving
        self._board = Board(piece.pages, engraving.system_count, engraving.slot_count) if engraving else None
        self._a4_hz = 440.0
        self._begin(request)

    @property
    def as_it_stands(self) -> PieceRequest:
        """What would open this piece again in the same place."""
        position = self.follower.position
        is_paused = position.state is State.PAUSED
        return replace(self.request, step=self.follower.step, bar=position.bar, page=None, is_paused=is_paused)

    def is_same_music(self, other: "OpenPiece") -> bool:
        return (self.edition, self.piece.part) == (other.edition, other.piece.part)

    def waypoint(self, turn: str) -> Waypoint:
        """Its time is left at 0."""
        here = self.follower.position
        chord = None if here.chord is None else self.piece.score.chords[here.chord].written_index
        bar, pass_number = (None, None) if here.bar is None else (here.bar + 1, self.follower.pass_number)
        return Waypoint(0.0, here.page + 1, bar, pass_number, here.quarter, chord, here.state.value, turn)

    def show(self, waypoint: Waypoint, now_s: float) -> None:
        chords = self.piece.score.chords
        if waypoint.bar and waypoint.quarter is not None:
            self.follower.lead_to(waypoint.bar - 1, waypoint.pass_number or 1, waypoint.quarter, now_s)
        elif waypoint.chord_index is not None and self.piece.part.by_chords:
            self.follower.lead_to_chord(lambda chord: chords[chord].written_index == waypoint.chord_index, now_s)
        else:
            self.follower.show_page(waypoint.page - 1, now_s)

    def take_over_from(self, old: "OpenPiece", moved: list[int]) -> None:
        """Stand where another edition stood. `moved` is what `moved_places` gives for the two."""
        here, loop = old.follower.position, old.request.loop
        if loop and moved:
            self.set_loop(range(moved[loop[0]], max(moved[loop[-1]], moved[loop[0]]) + 1))
        is_on_its_page = here.is_half_turned or old.piece.pages.page_of(here.line) == here.page
        if moved and here.bar is not None and here.quarter is not None and is_on_its_page:
            quarter = (
                here.quarter - bar_starts(old.piece.score)[here.bar] + bar_starts(self.piece.score)[moved[here.bar]]
            )
            self.follower.begin_at(self.follower.step_at_bar(moved[here.bar]))
            self.follower.lead_to(moved[here.bar], old.follower.pass_number, quarter, -math.inf)
        elif moved and here.bar is None and here.chord is not None and is_on_its_page:
            self.follower.begin_at(old.follower.step)  # of a repeat's passes, the nearest is taken
            self.follower.lead_to_chord(moved[here.chord].__eq__, -math.inf)
        else:
            self.follower.show_page(here.page, -math.inf)
        if here.is_half_turned:
            self.follower.turn_if_due()
        self.follower.forget_turns()
        if (here.state is State.PAUSED) != (self.follower.position.state is State.PAUSED):
            self.follower.toggle_pause()

    def tune_to(self, a4_hz: float) -> None:
        self._a4_hz = a4_hz
        self.follower.tune_to(a4_hz)

    def set_loop(self, loop: range | None) -> None:
        """Go round these bars, or with None on through the whole piece."""
        now = self.as_it_stands
        self._begin(replace(now, loop=loop, step=None, bar=None if loop else now.bar))

    def _begin(self, request: PieceRequest) -> None:
        self.request, piece = request, self.piece
        self.follower = Follower(
            piece.score,
            piece.pages,
            self._method,
            part=piece.part,
            loop=request.loop,
            turns_by_halves=self._by_halves,
            prepare=self._prepare,
        )
        self.follower.tune_to(self._a4_hz)
        step = request.step
        if step is None and request.bar:
            step = self.follower.step_at_bar(request.bar)
        if step:
            self.follower.begin_at(step)
        if request.page is not None:
            self.follower.show_page(request.page, -math.inf)
        self.follower.forget_turns()
        if request.is_paused:
            self.follower.toggle_pause()
        self._arranged_for: object = None

    @property
    def _loops_on_one_page(self) -> bool:
        bar_systems = self.piece.engraving.bar_systems if self.piece.engraving else ()
        return len({self.piece.pages.page_of(bar_systems[bar]) for bar in self.request.loop or ()}) == 1

    def systems(self) -> tuple[int | None, ...]:
        """Call it after every change, since what stays in view depends on what was in view."""
        if not self._board:
            return ()
        position = self.follower.position
        if (place := (position.page, position.line, position.bar, position.next_bar)) != self._arranged_for:
            self._arranged_for = place
            is_on_page = self.piece.pages.page_of(position.line) == position.page or position.is_half_turned
            if self._by_halves and is_on_page and position.bar is not None and not self._loops_on_one_page:
                self._board.follow(position.line, self.follower.lines_ahead(self._board.slot_count - 1))
            else:
                self._board.show_page(position.page)
        return self._board.systems
