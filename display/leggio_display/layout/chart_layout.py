"""Where each line of a chart is on the screen, also while a page is half turned."""

from dataclasses import replace

from leggio.follow.paging.position import Position
from leggio.score.model import Score
from leggio.score.pages import paginate
from leggio.score.sheet import Chart
from leggio_display.layout.chart_columns import fit_columns
from leggio_display.layout.geometry import Geometry
from leggio_display.layout.sheet_layout import LineBox, SheetLayout, Systems

Placed = dict[int, LineBox]  # lines, in the order in which they are read


class ChartLayout(SheetLayout):
    def __init__(self, score: Score, chart: Chart, geometry: Geometry) -> None:
        self.room_px = geometry.body_px[1] - geometry.margin_px
        self._columns = columns = fit_columns(score, chart, geometry, self.room_px)
        self.lines, self.preview_gap_px, self.column_count = columns.lines, columns.preview_gap_px, columns.per_page
        self.first_lines = [page[0].start for page in columns.pages]
        self._top_px, self._column_px = geometry.margin_px / 2, geometry.body_px[0] / columns.per_page
        super().__init__(paginate(score, self.first_lines))

    def lines_from(self, first: int) -> range:
        return range(first, first + len(self._filled_from(first)))

    def boxes(self, position: Position, systems: Systems) -> Placed:
        return {line: box for run in reversed(self.arrange(position, systems)) for line, box in run.items()}

    def box_of(self, position: Position, systems: Systems) -> LineBox | None:
        return None if position.chord is None else super().box_of(position, systems)

    @property
    def low_from_px(self) -> float:
        return self.room_px / 3

    def arrange(self, position: Position, systems: Systems = ()) -> list[Placed]:
        """The runs of lines on the screen, as they are read. A rule divides each run from the next.

        In a half-page turn the line being played and all after it stay where they are, and the new page
        takes the room before. They stay during the new page's first line too, if the line after that has room.
        """
        if systems and systems[0] is not None:
            return [self._filled_from(systems[0])]
        columns = self._columns
        held = position.line if position.is_half_turned and position.chord is not None else None
        if position.line_behind is not None:
            turning = replace(
                position, line=position.line_behind, line_behind=None, page_ahead=None, is_half_turned=True
            )
            following = next((line for line in self.pages.chord_lines if line > position.line), len(self.lines) - 1)
            runs = self.arrange(turning)
            if {position.line, following} <= runs[0].keys():
                return runs
        page = self._page(position.page if held is None else self.pages.page_of(held))
        runs = [page]
        if position.page_ahead is not None and page:
            ahead, last = columns.preview(self.first_lines[position.page_ahead]), max(page)
            if position.line_ahead is not None and ahead.start != last + 1:  # a repeat goes elsewhere
                ahead = range(position.line_ahead, position.line_ahead + 1)
            runs.append(self._placed(ahead, page[last].left_px, page[last].bottom_px + self.preview_gap_px))
        if held is not None:
            room = page[held].left_px, page[held].top_px - self.preview_gap_px / 2
            new = {line: box for line, box in self._page(position.page).items() if (box.left_px, box.bottom_px) <= room}
            if len(new) >= len(columns.preview(self.first_lines[position.page])):
                runs[:1] = [new, {line: box for line, box in page.items() if line >= held}]
        return runs

    def _filled_from(self, first: int) -> Placed:
        """A screen that begins with this line, wherever the pages break."""
        placed: Placed = {}
        for column in range(self.column_count):
            stop = min(first + 1, len(self.lines))
            while stop < len(self.lines) and self._columns.tops_px(range(first, stop + 1))[-1] <= self.room_px:
                stop += 1
            placed |= self._placed(range(first, stop), column * self._column_px, self._top_px)
            first = stop
        return placed

    def _page(self, page: int) -> Placed:
        placed: Placed = {}
        for column, lines in enumerate(self._columns.pages[page]):
            placed |= self._placed(lines, column * self._column_px, self._top_px)
        return placed

    def _placed(self, lines: range, left_px: float, top_px: float) -> Placed:
        return {
            line: LineBox(left_px, top_px + below_px, self._column_px, self.lines[line].height_px)
            for line, below_px in zip(lines, self._columns.tops_px(lines), strict=False)
        }
