"""The piece on the stand: its follower, and for notation the systems in view."""

from dataclasses import dataclass, replace
from pathlib import Path

from leggio.follow.follower import Follower, Prepare, State, at_once
from leggio.score.order import Step
from leggio_display.board import Board
from leggio_display.view import Piece


@dataclass(frozen=True, slots=True)
class Request:
    """What to open."""

    path: Path
    part: str | None = None
    scale: float | None = None  # of the text or the staves; by default, as in the settings
    loop: range | None = None
    step: Step | None = None  # where to begin
    bar: int | None = None  # or, where the steps are another part's, in which bar
    is_paused: bool = False


class Reading:
    """Making one takes a moment for a long score, so it is made where the piece is opened."""

    def __init__(
        self,
        piece: Piece,
        request: Request,
        method: str = "tracker",
        *,
        by_halves: bool = True,
        prepare: Prepare = at_once,
    ) -> None:
        self.piece = piece
        self._method, self._by_halves, self._prepare = method, by_halves, prepare
        engraving = piece.engraving
        self._board = Board(piece.pages, engraving.system_count, engraving.slot_count) if engraving else None
        self._a4_hz = 440.0
        self._begin(request)

    @property
    def as_it_stands(self) -> Request:
        """What would open this piece again in the same place."""
        position = self.follower.position
        return replace(
            self.request, step=self.follower.step, bar=position.bar, is_paused=position.state is State.PAUSED
        )

    def tune_to(self, a4_hz: float) -> None:
        self._a4_hz = a4_hz
        self.follower.tune_to(a4_hz)

    def set_loop(self, loop: range | None) -> None:
        """Go round these bars, or with None on through the whole piece."""
        now = self.as_it_stands
        self._begin(replace(now, loop=loop, step=None, bar=None if loop else now.bar))

    def _begin(self, request: Request) -> None:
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
