"""Which lines the screen shows while a loop goes round, so that every pass reads from the top down."""

from collections.abc import Sequence

from leggio_display.layout.sheet_layout import SheetLayout

Screen = tuple[int | None, ...]


class LoopScreens:
    def __init__(self, screens: Sequence[Sequence[int]], slot_count: int, after: Sequence[int] = ()) -> None:
        """The systems `after` a loop that stands still fill the rest of its screen."""
        self.screens, self._slot_count, self._after = screens, slot_count, after
        self._shown: Screen = ()

    @classmethod
    def of_systems(cls, systems: Sequence[int], slot_count: int, system_count: int = 0) -> "LoopScreens":
        screens = [list(systems[start : start + slot_count]) for start in range(0, len(systems), slot_count)]
        # A last system alone at the top would be in the way of the first, which comes next.
        if len(screens) > 1 and len(screens[-1]) == 1 and slot_count > 2:
            screens[-1].insert(0, screens[-2].pop())
        return cls(screens, slot_count, range(systems[-1] + 1, system_count) if len(screens) == 1 else ())

    @classmethod
    def of_chart(cls, layout: SheetLayout, lines: range, heading: int) -> "LoopScreens | None":
        """None if the chart's own pages serve: the loop lies on one of them, or is too long for any one screen."""
        if layout.pages.page_of(lines[0]) != layout.pages.page_of(lines[-1]):
            for first in (heading, lines[0]):
                if lines[-1] in (fitting := layout.lines_from(first)):
                    return cls([fitting], len(fitting))
        return None

    def start_again(self) -> None:
        self._shown = ()

    def whole(self, screen: int) -> Screen:
        return self._padded(self.screens[screen])

    def following(self, playing: int) -> Screen:
        """The system being played never moves. As the last of a screen begins, the next screen comes above it."""
        index = next((index for index, screen in enumerate(self.screens) if playing in screen), 0)
        screen, following = self.screens[index], self.screens[(index + 1) % len(self.screens)]
        if len(self.screens) == 1 or playing not in screen:
            return self._padded(screen)
        if len(self.screens[-1]) == 1:  # an odd number of systems in two slots can only take turns
            ahead = following[0] if playing == screen[-1] else screen[-1]
            slot = self._shown.index(playing) if playing in self._shown else screen.index(playing)
            self._shown = (ahead, playing) if slot else (playing, ahead)
            return self._shown
        return self._padded([*following[: len(screen) - 1], playing] if playing == screen[-1] else screen, screen)

    def _padded(self, systems: Sequence[int], places: Sequence[int] = ()) -> Screen:
        """With `places`, the last system keeps the slot that it has among them."""
        above = [*systems[:-1], *[None] * (len(places) - len(systems))]
        free_count = max(self._slot_count - len(above) - 1, 0)
        below = self._after[:free_count]
        return (*above, systems[-1], *below, *[None] * (free_count - len(below)))
