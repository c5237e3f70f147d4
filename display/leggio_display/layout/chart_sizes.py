"""The size of each line of a chart, in a column of a given width."""

from dataclasses import dataclass
from typing import NamedTuple

from leggio.score.model import Score
from leggio.score.sheet import Chart
from leggio_display.layout.line_layout import LineSetter, SetLine

_WIDEST_BAR = 7.0  # these two in units of the chart's text size
_STANZA_GAP = 0.4
_TALLEST_LINE = 0.35  # of a column


class TextSizes(NamedTuple):
    preferred_px: float
    least_px: float  # of the chart as a whole
    least_line_px: float  # a line that would be smaller goes on in a second row


@dataclass(frozen=True, slots=True)
class SizedLine:
    set_line: SetLine
    size_px: float
    gap_px: float  # above it, except at the top of a column
    in_chorus: bool

    @property
    def height_px(self) -> float:
        return self.set_line.height * self.size_px

    def zoomed(self, zoom: float) -> "SizedLine":
        return SizedLine(self.set_line, self.size_px * zoom, self.gap_px * zoom, self.in_chorus)


class LineSizer:
    """Text is as large as lets nearly every line fit the width. The few longer lines are set smaller."""

    def __init__(self, score: Score, chart: Chart, room_px: float) -> None:
        self._lines, self._room_px, self._setter = chart.lines, room_px, LineSetter(score.chords)
        self._natural = [self._setter.set_line(line) for line in chart.lines]
        widths = sorted(each.width for line, each in zip(chart.lines, self._natural, strict=True) if line.chords)
        widths = widths or sorted(each.width for each in self._natural) or [1.0]
        self._usual_width = max(widths[int(0.9 * len(widths))], 1.0)

    def fitting_px(self, width_px: float) -> float:
        return width_px / self._usual_width

    def size_lines(self, width_px: float, sizes: TextSizes) -> tuple[list[SizedLine], float]:
        """The lines, and the size of most of them."""
        size_px = max(min(sizes.preferred_px, self.fitting_px(width_px)), sizes.least_px)
        grid_rooms = (
            (width_px / size_px - 0.2 - 0.4 * len(line.words)) / len(line.bars) for line in self._lines if line.bars
        )
        bar_width = min([_WIDEST_BAR, *grid_rooms])
        sized = []
        for line, natural in zip(self._lines, self._natural, strict=True):
            set_line = self._setter.set_line(line, bar_width) if line.bars else natural
            if set_line.width * sizes.least_line_px > width_px:
                set_line = self._setter.set_line(line, bar_width, fold_at=width_px / sizes.least_px)
            line_px = min(size_px, width_px / max(set_line.width, 1.0), _TALLEST_LINE * self._room_px / set_line.height)
            gap_px = _STANZA_GAP * size_px if line.starts_stanza else 0.0
            sized.append(SizedLine(set_line, line_px, gap_px, line.in_chorus))
        return sized, size_px
