"""Breaks a chart into columns and pages, and finds the number of columns and the size of text that suit a screen."""

from collections.abc import Iterator
from itertools import count, takewhile
from typing import NamedTuple

from leggio.score.model import Score
from leggio.score.sheet import Chart, Line, LineKind
from leggio_display.layout.chart_sizes import LineSizer, SizedLine, TextSizes
from leggio_display.layout.geometry import Geometry

_SMALLEST_CHART = 0.62  # shares of the preferred size of text
_SMALLEST_LINE = 0.4
_SMALLEST_IN_COLUMNS_PX = 29.0  # a small screen's text is already no larger than a metre's distance needs
_FOLDED_IN_COLUMNS, _UNREADABLE_IN_COLUMNS = 0.85, 0.7  # shares of the smallest size in columns
_ZOOMS = (1.3, 1.2, 1.1, 1.0, 0.95, 0.9, 0.85)
_ZOOM_STEP_IN_COLUMNS = 0.96
_MOST_COLUMNS = 4
_WIDEST_SMALL_SCREEN_PX = 960  # such a one has columns only where the chart asks for them
_PREVIEW_GAP = 0.35  # in units of the chart's text size
_LEAST_FILLS = (0.55, 0.3)  # of a column that ends early to keep a stanza whole; the second is tried between columns
_BROKEN_COLUMN = 0.15  # a stanza that goes on in the next column, as a share of the trouble of a page turn
_FURTHER_COLUMN = 0.02


class _ChartFrame(NamedTuple):
    chart: Chart
    room_px: float
    has_repeats: bool


class Columns:
    """A chart at one size, in so many columns. Each page leaves room for the line that comes next."""

    def __init__(
        self, frame: _ChartFrame, lines: list[SizedLine], size_px: float, per_page: int, least_fill: float
    ) -> None:
        chart, room_px, has_repeats = frame
        self.lines, self.size_px, self.per_page, self._least_fill = lines, size_px, per_page, least_fill
        self.preview_gap_px = _PREVIEW_GAP * size_px
        self._chart_lines, self._room_px = chart.lines, room_px
        grid_heights = (sized.height_px for line, sized in zip(chart.lines, lines, strict=True) if line.bars)
        self._repeat_room_px = max(grid_heights, default=0.0) if has_repeats else 0.0
        self.pages: list[list[range]] = []  # the lines of each column of each page
        first = 0
        while first < len(lines) or not self.pages:
            if not self.pages or len(self.pages[-1]) == per_page or chart.lines[first].starts_page:
                self.pages.append([])
            end = min(self._column_end(first, is_last=len(self.pages[-1]) == per_page - 1), len(lines))
            self.pages[-1].append(range(first, end))
            first = end

    @property
    def trouble(self) -> float:
        """In pages. A stanza that is broken by a turn counts as one more."""
        turns = sum(self._breaks_stanza(page[0].start) for page in self.pages[1:])
        within = sum(self._breaks_stanza(column.start) for page in self.pages for column in page[1:])
        return (len(self.pages) + turns + _BROKEN_COLUMN * within) * (1 + _FURTHER_COLUMN * (self.per_page - 1))

    def preview(self, first: int) -> range:
        """The line at `first` and, if that is only a heading, the line under it."""
        is_label = first < len(self.lines) and self._chart_lines[first].kind in (LineKind.HEADING, LineKind.COMMENT)
        return range(first, min(first + (2 if is_label else 1), len(self.lines)))

    def tops_px(self, lines: range) -> list[float]:
        """The top of each line below the top of the first, and then the bottom of the last."""
        tops = [0.0]
        for index in lines:
            if index > lines.start:
                tops[-1] += self.lines[index].gap_px
            tops.append(tops[-1] + self.lines[index].height_px)
        return tops

    def _breaks_stanza(self, first: int) -> bool:
        line = self._chart_lines[first]
        return not (line.starts_stanza or line.starts_page or self._starts_column(line))

    def _starts_column(self, line: Line) -> bool:
        return line.starts_column and self.per_page > 1

    def _column_end(self, first: int, *, is_last: bool) -> int:
        fitting: list[tuple[int, float]] = []
        filled_px = 0.0
        for end in range(first + 1, len(self.lines) + 1):
            line = self.lines[end - 1]
            filled_px += line.height_px if end - 1 == first else line.height_px + line.gap_px
            if filled_px > self._room_px:
                break
            ends_page = end == len(self.lines) or self._chart_lines[end].starts_page
            is_forced = ends_page or self._starts_column(self._chart_lines[end])
            ahead_px = max(self.tops_px(self.preview(end))[-1], self._repeat_room_px) if is_last or ends_page else 0.0
            if filled_px + (ahead_px and ahead_px + self.preview_gap_px) <= self._room_px:
                if is_forced:
                    return end
                fitting.append((end, filled_px))
            if is_forced:
                break
        clean = [(end, px) for end, px in fitting if not _belong_together(*self._chart_lines[end - 1 : end + 1])]
        least_px = self._least_fill * clean[-1][1] if clean else 0.0
        whole = [end for end, px in clean if self._chart_lines[end].starts_stanza and px >= least_px]
        return max(whole or [end for end, _ in clean or fitting], default=first + 1)


def fit_columns(score: Score, chart: Chart, geometry: Geometry, room_px: float) -> Columns:
    """Text a little smaller is worth it if it saves a turn or keeps stanzas whole.

    A chart that asks for columns gets as many of them as can be read.
    """
    sizer, frame = (
        LineSizer(score, chart, room_px),
        _ChartFrame(chart, room_px, any(bar.plays > 1 for bar in score.bars)),
    )
    preferred_px = min(geometry.unit_px * geometry.text_scale, room_px / 8)

    def zoomed(lines: list[SizedLine], size_px: float, per_page: int, zooms: list[float]) -> Iterator[Columns]:
        widest_px = max((line.set_line.width * line.size_px for line in lines), default=0.0)
        for zoom in zooms:
            if zoom <= 1 or zoom * widest_px < geometry.column_px(per_page):
                resized = [line.zoomed(zoom) for line in lines]
                yield from (Columns(frame, resized, size_px * zoom, per_page, fill) for fill in _LEAST_FILLS[:per_page])

    sizes = TextSizes(preferred_px, _SMALLEST_CHART * preferred_px, _SMALLEST_LINE * preferred_px)
    single = zoomed(*sizer.size_lines(geometry.line_px, sizes), 1, list(_ZOOMS))
    choices = [min(single, key=lambda columns: columns.trouble / columns.size_px**2)]

    least_px = max(sizes.least_px, _SMALLEST_IN_COLUMNS_PX * geometry.text_scale)
    sizes = TextSizes(preferred_px, least_px, _FOLDED_IN_COLUMNS * least_px)
    is_wide = geometry.width_px > max(geometry.height_px, _WIDEST_SMALL_SCREEN_PX)
    for per_page in range(2, min(chart.column_count or (_MOST_COLUMNS if is_wide else 1), _MOST_COLUMNS) + 1):
        if sizer.fitting_px(geometry.column_px(per_page)) < least_px:
            break
        lines, size_px = sizer.size_lines(geometry.column_px(per_page), sizes)
        if any(line.size_px < _UNREADABLE_IN_COLUMNS * least_px for line in lines):  # tablature is never folded
            break
        zooms = [*(zoom for zoom in _ZOOMS if zoom > 1), *_zooms_down_to(least_px / size_px)]
        choices.append(min(zoomed(lines, size_px, per_page, zooms), key=_cost))
    return choices[-1] if chart.column_count else min(choices, key=_cost)


def _cost(columns: Columns) -> float:
    return columns.trouble / columns.size_px


def _zooms_down_to(least: float) -> list[float]:
    return [*takewhile(lambda zoom: zoom > least, (_ZOOM_STEP_IN_COLUMNS**step for step in count())), least]


def _belong_together(above: Line, below: Line) -> bool:
    if below.kind is LineKind.TAB and not below.starts_stanza:
        return above.kind is LineKind.TAB or not above.words.strip()
    # Words without a chord of their own are sung to the last one above, and nothing is heard to turn the page by.
    runs_on = above.kind is below.kind is LineKind.WORDS and not (below.chords or below.starts_stanza)
    return above.kind is LineKind.HEADING or runs_on
