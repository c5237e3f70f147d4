"""The piece on the stand: its follower, and for notation the systems in view."""

from dataclasses import dataclass
from pathlib import Path

from leggio.follow.follower import Follower
from leggio_display.board import Board
from leggio_display.view import Piece


@dataclass(frozen=True, slots=True)
class Request:
    """What to open."""

    path: Path
    part: str | None = None
    scale: float | None = None  # of the text or the staves; by default, as in the settings
    bar: int | None = None  # where to begin, in notation


class Reading:
    """Making one takes a moment for a long score, so it is made where the piece is opened."""

    def __init__(self, piece: Piece, request: Request, method: str = "tracker", *, by_halves: bool = True) -> None:
        self.piece, self.request = piece, request
        self._method, self._by_halves = method, by_halves
        engraving = piece.engraving
        self._board = Board(piece.pages, engraving.system_count, engraving.slot_count) if engraving else None
        self._arranged_for: object = None
        self.set_loop(None, request.bar, now_s=0.0)

    def set_loop(self, loop: range | None, bar: int | None, now_s: float) -> None:
        """Go round these bars, or with None through the whole piece, beginning at `bar`."""
        self.loop, piece = loop, self.piece
        self.follower = Follower(
            piece.score, piece.pages, self._method, part=piece.part, loop=loop, turns_by_halves=self._by_halves
        )
        if bar is not None:
            self.follower.go_to_bar(bar, now_s)
        self._arranged_for = None

    def systems(self) -> tuple[int | None, ...]:
        """Call it after every change, since what stays in view depends on what was in view."""
        if not self._board:
            return ()
        position = self.follower.position
        if (place := (position.page, position.line, position.bar, position.next_bar)) != self._arranged_for:
            self._arranged_for = place
            is_on_page = self.piece.pages.page_of(position.line) == position.page or position.is_half_turned
            if self._by_halves and is_on_page and position.bar is not None:
                self._board.follow(position.line, self.follower.lines_ahead(self._board.slot_count - 1))
            else:
                self._board.show_page(position.page)
        return self._board.systems
