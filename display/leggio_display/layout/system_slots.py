"""Which system of notation each slot of the screen shows."""

from collections.abc import Sequence
from itertools import takewhile

from leggio.score.pages import Pages


class SystemSlots:
    """The system being played keeps its slot. The others fill, in a ring, with what comes next in playing order."""

    def __init__(self, pages: Pages, system_count: int, slot_count: int) -> None:
        self._pages, self._system_count, self.slot_count = pages, system_count, slot_count
        self.systems: tuple[int | None, ...] = ()

    def show_page(self, page: int) -> None:
        first = self._pages.first_lines[page]
        systems = range(first, first + self.slot_count)
        self.systems = tuple(system if system < self._system_count else None for system in systems)

    def follow(self, playing: int, ahead: Sequence[int]) -> None:
        """`ahead` are the systems that come next, each named once."""
        if playing not in self.systems:
            self.show_page(self._pages.page_of(playing))
        slot = self.systems.index(playing)
        if ahead and ahead[0] < playing < self._system_count - 1 and playing + 1 not in ahead:
            ahead = [ahead[0], playing + 1, *ahead[1:]][: self.slot_count - 1]  # the player may leave the repeat out
        # A player who turns by foot reads on to the end of the page before anything changes again.
        page = self._pages.page_of(playing)
        needed = {*ahead[:1], *takewhile(lambda system: self._pages.page_of(system) == page, ahead)}
        if (needed if slot else set(ahead)) <= set(self.systems) and (ahead or slot):
            return
        slots = list(self.systems)
        # The next system keeps its slot too, if the player may already be reading it.
        kept = {playing, *ahead[:1]} & set(slots)
        coming = iter([system for system in ahead if system not in kept])
        for offset in range(1, self.slot_count):
            other = (slot + offset) % self.slot_count
            if slots[other] not in kept:
                slots[other] = next(coming, None)
        self.systems = tuple(slots)
