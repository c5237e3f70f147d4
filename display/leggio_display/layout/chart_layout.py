"""Fits a chart to a screen: one size of text, and pages that each leave room for the line that comes next."""

from bisect import bisect_right
from dataclasses import dataclass

from leggio.score.model import Score
from leggio.score.sheet import Chart, Line, LineKind
from leggio_display.layout.geometry import Geometry
from leggio_display.layout.line_layout import LineSetter, SetLine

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


class ChartLayout:
    def __init__(self, score: Score, chart: Chart, geometry: Geometry) -> None:
        self._source = chart.lines
        self.room_px = geometry.body_px[1] - geometry.margin_px
        self._has_repeats = any(bar.plays > 1 for bar in score.bars)
        lines, size_px = _size_lines(score, chart, geometry, self.room_px)
        widest_px = max((line.set_line.width * line.size_px for line in lines), default=0.0)
        zooms = [zoom for zoom in _ZOOMS if zoom <= 1 or zoom * widest_px < geometry.line_px]
        self._paginate(lines, size_px, min(zooms, key=lambda zoom: self._paginate(lines, size_px, zoom)))

    def _paginate(self, lines: list[SizedLine], size_px: float, zoom: float) -> float:
        """Return how awkward the result is. Text a little smaller is worth it if it keeps stanzas whole."""
        self.lines = [SizedLine(s.set_line, s.size_px * zoom, s.gap_px * zoom, s.in_chorus) for s in lines]
        self.preview_gap_px = _PREVIEW_GAP * size_px * zoom
        grid_heights = (sized.height_px for line, sized in zip(self._source, self.lines, strict=True) if line.bars)
        self._repeat_room_px = max(grid_heights, default=0.0) if self._has_repeats else 0.0
        self.first_lines = [0]
        while (end := self._page_end(self.first_lines[-1])) < len(self.lines):
            self.first_lines.append(end)
        firsts = [self._source[line] for line in self.first_lines[1:]]
        broken_count = sum(not (line.starts_stanza or line.starts_page) for line in firsts)
        return (len(self.first_lines) + broken_count) / zoom**2

    def lines_of(self, page: int) -> range:
        return range(self.first_lines[page], [*self.first_lines[page + 1 : page + 2], len(self.lines)][0])

    def page_of(self, line: int) -> int:
        return bisect_right(self.first_lines, line) - 1

    def preview(self, first: int) -> range:
        """The line at `first` and, if that is only a heading, the line under it."""
        is_label = first < len(self.lines) and self._source[first].kind in (LineKind.HEADING, LineKind.COMMENT)
        return range(first, min(first + 1 + is_label, len(self.lines)))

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
            filled_px += self.lines[end - 1].height_px + self.lines[end - 1].gap_px * (end - 1 > first)
            if filled_px > self.room_px:
                break
            ahead_px = max(self.tops_px(self.preview(end))[-1], self._repeat_room_px)
            is_forced = end == len(self.lines) or self._source[end].starts_page
            if filled_px + (ahead_px and ahead_px + self.preview_gap_px) <= self.room_px:
                if is_forced:
                    return end
                fitting.append((end, filled_px))
            if is_forced:
                break
        clean = [(end, px) for end, px in fitting if not _belong_together(*self._source[end - 1 : end + 1])]
        whole = [end for end, px in clean if self._source[end].starts_stanza and px >= _LEAST_FILL * clean[-1][1]]
        return max(whole or [end for end, _ in clean or fitting], default=first + 1)


def _belong_together(above: Line, below: Line) -> bool:
    if below.kind is LineKind.TAB and not below.starts_stanza:
        return above.kind is LineKind.TAB or not above.words.strip()
    return above.kind is LineKind.HEADING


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
        sized.append(SizedLine(set_line, line_px, _STANZA_GAP * size_px * line.starts_stanza, line.in_chorus))
    return sized, size_px
