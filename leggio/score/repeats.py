"""The playing order of bars: repeats, endings, D.C., D.S., Fine and codas.

After a D.C. or D.S. the repeats are left out and the last endings are played, unless the score says
otherwise; a coda has its own repeats again. Each jump is taken once, so every order ends.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from leggio.score.model import Bar, Sign

MOST_PLAYED_BARS = 50_000
_JUMPS = Sign.DA_CAPO | Sign.DAL_SEGNO


def bar_order(bars: Sequence[Bar]) -> list[int]:
    """Printed bars, counted from 0, in the order in which they are played. It stops just past the limit."""
    return _Walk(bars).order


def order_faults(bars: Sequence[Bar]) -> list[str]:
    """Signs that do not pair up, each with what is played in its place."""
    return list(dict.fromkeys(_Walk(bars).faults))


@dataclass(slots=True)
class _Repeat:
    start: int
    is_marked: bool = False
    pass_number: int = 1


class _Walk:
    def __init__(self, bars: Sequence[Bar]) -> None:
        self.order: list[int] = []
        self.faults: list[str] = []
        self._bars = bars
        self._repeat = _Repeat(0)
        self._jumps_taken: set[int] = set()
        self._jumped_from = -1  # while on the way back to this bar, Fine and To Coda apply
        self._takes_repeats = True
        index: int | None = 0
        while index is not None and index < len(bars) and len(self.order) <= MOST_PLAYED_BARS:
            index = self._visit(index)
        if self._takes_repeats:
            self._close_repeat()
        if missed := sorted(set(range(len(bars))) - set(self.order)):
            self._fault(missed[0], "the signs never lead here, so the bar is left out")

    def _visit(self, index: int) -> int | None:
        bar = self._bars[index]
        if index > self._jumped_from and not bar.endings:
            self._takes_repeats = True
        is_inside = index > self._repeat.start
        if is_inside and bar.endings and self._pass_at(index) not in bar.endings:
            return index + 1
        has_left_endings = index > self._repeat.start + 1 and bool(self._bars[index - 1].endings)
        if (bar.starts_repeat and index != self._repeat.start) or (has_left_endings and not bar.endings):
            self._close_repeat()
            self._repeat = _Repeat(index)
        self._repeat.is_marked |= bar.starts_repeat and self._takes_repeats

        self.order.append(index)
        if bar.plays > 1:
            plays = max(self._last_ending(index), 2) if bar.endings else bar.plays
            if self._takes_repeats and self._repeat.pass_number < plays:
                self._repeat.pass_number += 1
                return self._repeat.start
            self._repeat = _Repeat(index + 1)
        return self._obey_signs(index)

    def _pass_at(self, index: int) -> int:
        if self._takes_repeats:
            return self._repeat.pass_number
        for other in self._endings_around(index):
            if self._bars[other].signs & (Sign.FINE | Sign.TO_CODA):
                return max(self._bars[other].endings)
        last = self._last_ending(index)
        is_lone_first_ending = last == 1 and any(self._bars[i].plays > 1 for i in self._endings_around(index))
        return 2 if is_lone_first_ending else last

    def _endings_around(self, index: int) -> range:
        first = last = index
        while first > self._repeat.start + 1 and self._bars[first - 1].endings:
            first -= 1
        while last + 1 < len(self._bars) and self._bars[last + 1].endings:
            last += 1
        return range(first, last + 1)

    def _last_ending(self, index: int) -> int:
        return max(max(self._bars[i].endings) for i in self._endings_around(index))

    def _obey_signs(self, index: int) -> int | None:
        bar = self._bars[index]
        is_returning = index <= self._jumped_from
        if is_returning and Sign.FINE in bar.signs:
            return self._after_fine()
        if is_returning and Sign.TO_CODA in bar.signs and (coda := self._coda_for(index)) is not None:
            self._repeat, self._jumped_from = _Repeat(coda), -1
            return coda
        if not bar.signs & _JUMPS or index in self._jumps_taken:
            return index + 1
        self._jumps_taken.add(index)
        target = self._segno_for(index) if Sign.DAL_SEGNO in bar.signs else self._movement_start(index)
        self._jumped_from, self._takes_repeats = index, Sign.WITH_REPEATS in bar.signs
        opening = next((i for i in range(target, -1, -1) if self._bars[i].starts_repeat or self._closes(i - 1)), 0)
        self._repeat = _Repeat(opening)
        return target

    def _closes(self, index: int) -> bool:
        return index >= 0 and self._bars[index].plays > 1

    def _after_fine(self) -> int | None:
        """Bars printed after the jump are the next movement, and would otherwise never be played."""
        following, self._jumped_from = self._jumped_from + 1, -1
        self._repeat = _Repeat(following)
        return following if following > max(self.order) else None

    def _movement_start(self, index: int) -> int:
        """A D.C. does not go back past an earlier D.C. al Fine."""
        has_fine, start = False, 0
        for earlier, bar in enumerate(self._bars[:index]):
            has_fine |= Sign.FINE in bar.signs
            later_fine = (
                has_fine and bar.signs & _JUMPS and any(Sign.FINE in b.signs for b in self._bars[earlier + 1 :])
            )
            start, has_fine = (earlier + 1, False) if later_fine else (start, has_fine)
        return start

    def _segno_for(self, index: int) -> int:
        found = [i for i in range(index + 1) if Sign.SEGNO in self._bars[i].signs]
        named = [i for i in found if self._bars[i].segno_name == self._bars[index].segno_name]
        if not found:
            self._fault(index, "D.S. has no segno before it, so it goes to the start")
        return max(named or found, default=0)

    def _coda_for(self, index: int) -> int | None:
        found = [i for i in range(index + 1, len(self._bars)) if Sign.CODA in self._bars[i].signs]
        named = [i for i in found if self._bars[i].coda_name == self._bars[index].coda_name]
        ahead = [i for i in named or found if i > self._jumped_from]
        if not found:
            self._fault(index, "To Coda has no coda after it, so it is ignored")
        return min(ahead or named or found, default=None)

    def _close_repeat(self) -> None:
        if self._repeat.is_marked and self._repeat.pass_number == 1 and self._takes_repeats:
            self._fault(self._repeat.start, "a repeat opens and never closes, so it is played once")
        self._repeat.is_marked = False

    def _fault(self, index: int, text: str) -> None:
        self.faults.append(f"bar {self._bars[index].label or index + 1}: {text}")
