"""Fits a chart to a screen: one size of text, and pages that each leave room for the line that comes next."""

from dataclasses import dataclass, replace

from leggio.follow.paging.position import Position
from leggio.score.model import Score
from leggio.score.pages import paginate
from leggio.score.sheet import Chart, Line, LineKind
from leggio_display.layout.geometry import Geometry
from leggio_display.layout.line_layout import LineSetter, SetLine
from leggio_display.layout.sheet_layout import LineBox, SheetLayout, Systems

Placed = list[tuple[int, float]]  # lines, each with its top

_SMALLEST_CHART = 0.62  # shares of the preferred size of text
_SMALLEST_LINE = 0.4
_ZOOMS = (1.3, 1.2, 1.1, 1.0, 0.95, 0.9, 0.85)
_WIDEST_BAR = 7.0
_STANZA_GAP = 0.4  # in units of the chart's text size
_PREVIEW_GAP = 0.35
_LEAST_FILL = 0.55  # of a page that ends early to keep a stanza whole


@dataclass(frozen=True, slots=True)
class SizedLine:
    set_line: SetLine
    size_px: float
    gap_px: float  # above it, except at the top of a page
    in_chorus: bool

    @property
    def height_px(self) -> float:
        return self.set_line.height * self.size_px


class ChartLayout(SheetLayout):
    def __init__(self, score: Score, chart: Chart, geometry: Geometry) -> None:
        self._chart_lines = chart.lines
        self.room_px = geometry.body_px[1] - geometry.margin_px
        self._has_repeats = any(bar.plays > 1 for bar in score.bars)
        lines, size_px = _size_lines(score, chart, geometry, self.room_px)
        widest_px = max((line.set_line.width * line.size_px for line in lines), default=0.0)
        zooms = [zoom for zoom in _ZOOMS if zoom <= 1 or zoom * widest_px < geometry.line_px]
        self._paginate(lines, size_px, min(zooms, key=lambda zoom: self._paginate(lines, size_px, zoom)))
        super().__init__(paginate(score, self.first_lines))

    def _paginate(self, lines: list[SizedLine], size_px: float, zoom: float) -> float:
        """Return how awkward the result is. Text a little smaller is worth it if it keeps stanzas whole."""
        self.lines = [SizedLine(s.set_line, s.size_px * zoom, s.gap_px * zoom, s.in_chorus) for s in lines]
        self.preview_gap_px = _PREVIEW_GAP * size_px * zoom
        grid_heights = (sized.height_px for line, sized in zip(self._chart_lines, self.lines, strict=True) if line.bars)
        self._repeat_room_px = max(grid_heights, default=0.0) if self._has_repeats else 0.0
        self.first_lines = [0]
        while (end := self._page_end(self.first_lines[-1])) < len(self.lines):
            self.first_lines.append(end)
        firsts = [self._chart_lines[line] for line in self.first_lines[1:]]
        broken_count = sum(not (line.starts_stanza or line.starts_page) for line in firsts)
        return (len(self.first_lines) + broken_count) / zoom**2

    def box_of(self, position: Position, systems: Systems) -> LineBox | None:  # noqa: ARG002
        tops_px = dict(placed for run in self.arrange(position) for placed in run)
        if position.chord is None or position.line not in tops_px:
            return None
        return LineBox(tops_px[position.line], self.lines[position.line].height_px)

    @property
    def low_from_px(self) -> float:
        return self.room_px / 3

    def arrange(self, position: Position) -> list[Placed]:
        """The runs of lines on the screen, from top to bottom. A rule divides each run from the next.

        In a half-page turn the line being played and all below it stay where they are, and the new page
        takes the room above. They stay during the new page's first line too, if the line after that has room.
        """

        def placed(lines: range, top_px: float = 0.0) -> Placed:
            return [(line, top_px + top) for line, top in zip(lines, self.tops_px(lines), strict=False)]

        held = position.line if position.is_half_turned and position.chord is not None else None
        if position.line_behind is not None:
            turning = replace(
                position, line=position.line_behind, line_behind=None, page_ahead=None, is_half_turned=True
            )
            following = next((line for line in self.pages.chord_lines if line > position.line), len(self.lines) - 1)
            runs = self.arrange(turning)
            if {position.line, following} <= {line for line, _ in runs[0]}:
                return runs
        lines = self.lines_of(position.page if held is None else self.pages.page_of(held))
        runs = [placed(lines)]
        if position.page_ahead is not None:
            ahead = self.preview(self.first_lines[position.page_ahead])
            if position.line_ahead is not None and ahead.start != lines.stop:  # a repeat goes elsewhere
                ahead = range(position.line_ahead, position.line_ahead + 1)
            runs.append(placed(ahead, self.tops_px(lines)[-1] + self.preview_gap_px))
        if held is not None:
            kept = runs[0][held - lines.start :]
            room_px = kept[0][1] - self.preview_gap_px / 2
            new = placed(self.lines_of(position.page))
            new = [(line, top) for line, top in new if top + self.lines[line].height_px <= room_px]
            if len(new) >= len(self.preview(self.first_lines[position.page])):
                runs[:1] = [new, kept]
        return runs

    def lines_of(self, page: int) -> range:
        return range(self.first_lines[page], [*self.first_lines[page + 1 : page + 2], len(self.lines)][0])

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

    def _page_end(self, first: int) -> int:
        fitting: list[tuple[int, float]] = []
        filled_px = 0.0
        for end in range(first + 1, len(self.lines) + 1):
            line = self.lines[end - 1]
            filled_px += line.height_px if end - 1 == first else line.height_px + line.gap_px
            if filled_px > self.room_px:
                break
            ahead_px = max(self.tops_px(self.preview(end))[-1], self._repeat_room_px)
            is_forced = end == len(self.lines) or self._chart_lines[end].starts_page
            if filled_px + (ahead_px and ahead_px + self.preview_gap_px) <= self.room_px:
                if is_forced:
                    return end
                fitting.append((end, filled_px))
            if is_forced:
                break
        clean = [(end, px) for end, px in fitting if not _belong_together(*self._chart_lines[end - 1 : end + 1])]
        whole = [end for end, px in clean if self._chart_lines[end].starts_stanza and px >= _LEAST_FILL * clean[-1][1]]
        return max(whole or [end for end, _ in clean or fitting], default=first + 1)


def _belong_together(above: Line, below: Line) -> bool:
    if below.kind is LineKind.TAB and not below.starts_stanza:
        return above.kind is LineKind.TAB or not above.words.strip()
    # Words without a chord of their own are sung to the last one above, and nothing is heard to turn the page by.
    runs_on = above.kind is below.kind is LineKind.WORDS and not (below.chords or below.starts_stanza)
    return above.kind is LineKind.HEADING or runs_on


def _size_lines(score: Score, chart: Chart, geometry: Geometry, room_px: float) -> tuple[list[SizedLine], float]:
    """Text is as large as lets nearly every line fit the width. The few longer lines are set smaller.

    Only a line that would then be too small to read goes on in a second row, and it stays on one page.
    """
    setter = LineSetter(score.chords)
    width_px = geometry.line_px
    preferred_px = min(geometry.unit_px * geometry.text_scale, room_px / 8)
    natural = [setter.set_line(line) for line in chart.lines]
    widths = sorted(set_line.width for line, set_line in zip(chart.lines, natural, strict=True) if line.chords)
    widths = widths or sorted(set_line.width for set_line in natural) or [1.0]
    fitting_px = width_px / max(widths[int(0.9 * len(widths))], 1.0)
    size_px = max(min(preferred_px, fitting_px), _SMALLEST_CHART * preferred_px)

    grid_rooms = (
        (width_px / size_px - 0.2 - 0.4 * len(line.words)) / len(line.bars) for line in chart.lines if line.bars
    )
    bar_width = min([_WIDEST_BAR, *grid_rooms])
    sized = []
    for line, unfitted in zip(chart.lines, natural, strict=True):
        set_line = setter.set_line(line, bar_width) if line.bars else unfitted
        if set_line.width * _SMALLEST_LINE * preferred_px > width_px:
            set_line = setter.set_line(line, bar_width, fold_at=width_px / (_SMALLEST_CHART * preferred_px))
        line_px = min(size_px, width_px / max(set_line.width, 1.0), 0.35 * room_px / set_line.height)
        gap_px = _STANZA_GAP * size_px if line.starts_stanza else 0.0
        sized.append(SizedLine(set_line, line_px, gap_px, line.in_chorus))
    return sized, size_px
