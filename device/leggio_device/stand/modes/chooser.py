"""The overlay in which a place, or a stretch to loop, is chosen on the music: its line, its bar, and its end."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import takewhile

from leggio.follow.paging.position import Position
from leggio_device.config.bindings import Action
from leggio_device.pieces.open_piece import OpenPiece
from leggio_device.stand import cues
from leggio_device.stand.mode import DIRECTIONS, NAVIGATION_ACTIONS, Overlay
from leggio_device.stand.state import StandState
from leggio_display.view import PedalHints, Stretch, View

_LIKELY_BARS, _LIKELY_LINES = 8, 4
_MOST_BARS_STEPPED, _MOST_ROWS_STEPPED = 5, 7  # among more, the first presses take longer strides
_NEAR_ROWS = 3


class _Stage(Enum):
    PAGE = auto()
    ROW = auto()
    BAR = auto()
    END = auto()


@dataclass(frozen=True, slots=True)
class _Cursor:
    stage: _Stage
    rows: range  # those in view
    first: int  # these two are cells
    last: int
    page: int
    systems: tuple[int | None, ...]
    stride: int = 1  # of the next press


def _first_stride(count: int, most_stepped: int) -> int:
    """Halved at each press, it reaches any of so many from their middle, or round a ring."""
    return 1 if count <= most_stepped else 2 if count <= 9 else 1 << (count.bit_length() - 2)


class Chooser(Overlay):
    idle_limit_s = 40.0

    def __init__(
        self, state: StandState, piece: OpenPiece, on_chosen: Callable[[range], None], *, wants_end: bool
    ) -> None:
        self._state, self._piece, self._on_chosen, self._wants_end = state, piece, on_chosen, wants_end
        self._places, self._pages = piece.places, piece.laid_out.pages
        self._row_pages = [self._pages.page_of(row.line) for row in self._places.rows]
        self._earlier: tuple[_Cursor, ...] = ()  # at each stage that has been left
        self._cursor = self._at_rows(self._in_view())

    @property
    def pedals(self) -> PedalHints:
        cursor, hold = self._cursor, "back" if self._earlier else "close"
        if cursor.stage is _Stage.END:
            return PedalHints("shorter", "longer", "loop", hold)
        if cursor.stage is _Stage.PAGE:
            return PedalHints("earlier", "later", "this page", hold)
        stride = f"{cursor.stride} " if cursor.stride > 1 else ""
        both = "this one" if cursor.stage is _Stage.ROW and len(self._row_cells) > 1 else "from here"
        return PedalHints(f"{stride}earlier", f"{stride}later", both, hold)

    def press(self, action: Action) -> bool:
        state, before = self._state, self._cursor
        if action in DIRECTIONS:
            self._cursor = self._moved(DIRECTIONS[action])
            state.take_back = lambda: setattr(self, "_cursor", before)
            state.feedback.cue(cues.REFUSED if self._cursor == before else cues.nth(self._cursor.last))
        elif action is Action.MENU:
            state.feedback.cue(cues.ON)
            self._confirm()
        elif action is Action.UNDO:
            state.feedback.cue(cues.OFF)
            if self._earlier:
                self._cursor, self._earlier = self._earlier[-1], self._earlier[:-1]
            else:
                state.overlay = None
        return action in NAVIGATION_ACTIONS

    def touch(self, place: int) -> None:
        cell, cursor = self._places.cell_at(place), self._cursor
        if cursor.stage is _Stage.END:
            self._cursor = replace(cursor, first=min(cursor.first, cell), last=max(cursor.first, cell))
        else:
            self._cursor = replace(cursor, stage=_Stage.BAR, first=cell, last=cell, stride=1)
        self._confirm(keeps_view=True)

    def shown_on(self, view: View) -> View:
        cursor, places = self._cursor, self._chosen
        name = f"page {cursor.page + 1} of {self._pages.count}" if cursor.stage is _Stage.PAGE else None
        lead = "Loop" if cursor.stage is _Stage.END else "Loop from" if self._wants_end else "Go to"
        if cursor.stage is _Stage.ROW and cursor.first < cursor.last:
            lead += " one of"
        return replace(
            view,
            position=Position(cursor.page, self._piece.navigator.position.state),
            systems=cursor.systems,
            loop=None,
            chosen=Stretch(places, self._places.lines_of(places)),
            prompt=f"{lead} {name or self._places.name(places)}",
        )

    @property
    def _chosen(self) -> range:
        return self._places.of_cells(self._cursor.first, self._cursor.last)

    @property
    def _row(self) -> int:
        return self._row_of(self._cursor.first)

    @property
    def _row_cells(self) -> range:
        return self._places.rows[self._row].cells

    def _row_of(self, cell: int) -> int:
        return self._places.row_at(self._places.cells[cell].start)

    def _confirm(self, *, keeps_view: bool = False) -> None:
        cursor, cells = self._cursor, self._row_cells
        if cursor.stage is _Stage.PAGE:
            self._cursor = self._at_rows(cursor)
        elif cursor.stage is _Stage.ROW and len(cells) > 1:
            stride = _first_stride(len(cells), _MOST_BARS_STEPPED)
            self._cursor = replace(cursor, stage=_Stage.BAR, last=cursor.first, stride=stride)
        elif cursor.stage is not _Stage.END and self._wants_end:
            ending = replace(cursor, stage=_Stage.END, last=self._likely_end(cursor.first), stride=1)
            self._cursor = ending if keeps_view else self._with_end_in_view(ending)
        else:
            self._state.overlay = None
            self._on_chosen(self._chosen)
        self._earlier += (cursor,)

    def _moved(self, direction: int) -> _Cursor:
        cursor = self._cursor
        distance, stride = direction * cursor.stride, max(cursor.stride // 2, 1)
        match cursor.stage:
            case _Stage.PAGE:
                return self._page_beyond(direction)
            case _Stage.ROW:
                row = min(max(self._row + distance, cursor.rows[0]), cursor.rows[-1])
                if row == self._row and cursor.stride == 1:
                    return self._page_beyond(direction)
                return self._on_rows(replace(cursor, stride=stride), row, row)
            case _Stage.BAR:
                cells = self._row_cells
                cell = cells[(cells.index(cursor.first) + distance) % len(cells)]
                return replace(cursor, first=cell, last=cell, stride=stride)
            case _Stage.END:
                last = min(max(cursor.last + distance, cursor.first), len(self._places.cells) - 1)
                return self._with_end_in_view(replace(cursor, last=last))

    def _in_view(self) -> _Cursor:
        """What the screen shows, unless a turn or a repeat has put that out of order."""
        position, systems = self._piece.navigator.position, self._piece.systems()
        lines = sorted(line for line in systems if line is not None)
        if len(lines) > 1 and lines == list(range(lines[0], lines[-1] + 1)):
            return self._from_line(lines[0])
        row_pages = self._row_pages
        return self._on_page(min(row_pages, key=lambda page: abs(page - position.page)))

    def _page_beyond(self, direction: int) -> _Cursor:
        rows = self._cursor.rows
        if len(rows) == len(self._row_pages):  # all is in view, so it goes round
            row = rows[0] if direction > 0 else rows[-1]
            return self._on_rows(self._cursor, row, row)
        beyond = rows.stop if direction > 0 else rows.start - 1
        return self._on_page(self._row_pages[beyond % len(self._row_pages)])

    def _on_page(self, page: int) -> _Cursor:
        if self._piece.score.sheet.has_staves:
            return self._from_line(self._pages.first_lines[page])
        first = self._row_pages.index(page)
        return self._showing(range(first, first + self._row_pages.count(page)), page, ())

    def _from_line(self, first: int) -> _Cursor:
        lines = self._piece.laid_out.layout.lines_from(first)
        rows = [index for index, row in enumerate(self._places.rows) if row.line in lines] or [len(self._row_pages) - 1]
        return self._showing(range(rows[0], rows[-1] + 1), self._pages.page_of(first), tuple(lines))

    def _showing(self, rows: range, page: int, systems: tuple[int | None, ...]) -> _Cursor:
        return self._on_rows(_Cursor(_Stage.PAGE, rows, 0, 0, page, systems), rows[0], rows[-1])

    def _on_rows(self, cursor: _Cursor, first: int, last: int) -> _Cursor:
        return replace(cursor, first=self._places.rows[first].cells[0], last=self._places.rows[last].cells[-1])

    def _at_rows(self, cursor: _Cursor) -> _Cursor:
        """On the row being played, or as near to it as leaves every row a few presses away."""
        rows = cursor.rows
        reach = max(_NEAR_ROWS, len(rows) // 2)
        row = min(max(self._places.row_at(self._piece.place), rows[0], rows[-1] - reach), rows[-1], rows[0] + reach)
        stride = _first_stride(len(rows), _MOST_ROWS_STEPPED)
        return self._on_rows(replace(cursor, stage=_Stage.ROW, stride=stride), row, row)

    def _likely_end(self, first: int) -> int:
        """Eight bars on, or four lines of words within their section."""
        places, place = self._places, self._places.cells[first].start
        if (first_bar := places.bar_at(place)) is not None:
            bars = (places.bar_at(cell.start) for cell in places.cells[first + 1 : first + _LIKELY_BARS])
            return first + len([*takewhile(lambda bar: bar is not None and bar < first_bar + _LIKELY_BARS, bars)])
        section = places.section_around(place) or range(len(places.lines))
        return min(first + _LIKELY_LINES - 1, places.cell_at(section[-1]))

    def _with_end_in_view(self, cursor: _Cursor) -> _Cursor:
        last_row = self._row_of(cursor.last)
        if last_row in cursor.rows:
            return cursor
        top = max(self._row_of(cursor.first), min(cursor.rows.start, last_row))
        while last_row not in (shown := self._from_line(self._places.rows[top].line)).rows:
            top += 1
        return replace(cursor, rows=shown.rows, page=shown.page, systems=shown.systems)
