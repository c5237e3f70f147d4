"""The playing order of bars: repeats, endings, D.C., D.S., Fine and codas.

After a D.C. or D.S. the repeats are left out and the last endings are played, unless the score says
otherwise; a coda has its own repeats again. Each jump is taken once, or on the passes that it names, so every
order ends.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from leggio.score.model import JUMPS, Bar, Jump, Sign

MOST_PLAYED_BARS = 50_000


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
        self._jump = Jump()  # the latest
        self._exits_taken: set[int] = set()
        self._visits = Counter[int]()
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
        if bar.starts_movement and index > self._repeat.start:
            self._close_repeat()
            self._repeat = _Repeat(index)
        is_inside = index > self._repeat.start
        if is_inside and bar.endings and (ending := self._ending_after_jump(index)) is not None:
            self._repeat, self._jumped_from = _Repeat(ending), -1
            return ending
        if is_inside and bar.endings and self._pass_at(index) not in bar.endings:
            return index + 1
        has_left_endings = index > self._repeat.start + 1 and bool(self._bars[index - 1].endings)
        if (bar.starts_repeat and index != self._repeat.start) or (has_left_endings and not bar.endings):
            self._close_repeat()
            self._repeat = _Repeat(index)
        self._repeat.is_marked |= bar.starts_repeat and self._takes_repeats

        self.order.append(index)
        self._visits[index] += 1
        if self._leaves_repeat(index):
            self._repeat.is_marked = False
            if Sign.TO_CODA not in bar.signs:
                return next((i for i in range(index + 1, len(self._bars)) if self._bars[i].starts_movement), None)
            if (coda := self._take_coda(index)) is not None:
                return coda
        if bar.plays > 1:
            if self._takes_repeats and self._repeat.pass_number < self._plays(index):
                self._repeat.pass_number += 1
                return self._repeat.start
            self._repeat = _Repeat(index + 1)
        return self._obey_signs(index)

    def _plays(self, closing: int) -> int:
        """A "3rd time To Coda" inside a repeat asks for a third time, unless a jump brings it."""
        bar = self._bars[closing]
        if bar.endings:
            return max(self._last_ending(closing), 2)
        exits = (i for i in range(self._repeat.start, closing + 1) if self._is_exit_from_repeat(i))
        return max([bar.plays, *(number for i in exits for number in self._bars[i].sign_passes)])

    def _is_exit_from_repeat(self, index: int) -> bool:
        """Whether it has a Fine or a To Coda to which no jump comes back."""
        if not self._bars[index].signs & (Sign.FINE | Sign.TO_CODA):
            return False
        for later in range(index, len(self._bars)):
            bar = self._bars[later]
            if later > index and (bar.starts_movement or Sign.CODA in bar.signs):
                break
            if bar.signs & JUMPS:
                return False
        return True

    def _leaves_repeat(self, index: int) -> bool:
        """A To Coda that names no pass leaves on the last."""
        bar = self._bars[index]
        if index <= self._jumped_from or not self._is_exit_from_repeat(index):
            return False
        if bar.sign_passes:
            return self._visits[index] in bar.sign_passes
        closing = next((i for i in range(index, len(self._bars)) if self._bars[i].plays > 1), None)
        if Sign.TO_CODA not in bar.signs or closing is None or self._repeat.pass_number == 1:
            return False
        return self._repeat.pass_number >= self._plays(closing)

    def _ending_after_jump(self, index: int) -> int | None:
        """A further ending that is printed beyond the jump, as for "D.C. al 3rd ending"."""
        if index > self._jumped_from or self._jumped_from in (around := self._endings_around(index)):
            return None
        wanted = self._jump.ending or self._last_ending(index) + 1
        if any(wanted in self._bars[i].endings for i in around):
            return None
        beyond = range(self._jumped_from + 1, len(self._bars))
        return next((i for i in (beyond if self._jump.ending else beyond[:1]) if wanted in self._bars[i].endings), None)

    def _pass_at(self, index: int) -> int:
        if self._takes_repeats:
            return self._repeat.pass_number
        if self._jump.ending and any(self._jump.ending in self._bars[i].endings for i in self._endings_around(index)):
            return self._jump.ending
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
        if is_returning and Sign.FINE in bar.signs and self._is_due(index) and not self._passes_fine(index):
            return self._after_fine()
        is_exit = is_returning and Sign.TO_CODA in bar.signs and self._is_due(index) and not self._passes_exit(index)
        if is_exit and (coda := self._take_coda(index)) is not None:
            return coda
        is_asked_again = self._visits[index] in bar.sign_passes and not bar.signs & (Sign.FINE | Sign.TO_CODA)
        if not bar.signs & JUMPS or (index in self._jumps_taken and not is_asked_again):
            return index + 1
        if self._visits[index] < min(bar.sign_passes, default=0) and self._may_come_again(index):
            return index + 1
        self._jumps_taken.add(index)
        self._jump = bar.jump
        target = self._segno_for(index) if Sign.DAL_SEGNO in bar.signs else self._movement_start(index)
        self._jumped_from, self._takes_repeats = index, Sign.WITH_REPEATS in bar.signs
        self._repeat = _Repeat(next((i for i in range(target, -1, -1) if self._may_open_repeat(i)), 0))
        return target

    def _is_due(self, index: int) -> bool:
        passes = self._bars[index].sign_passes
        return self._visits[index] >= min(passes, default=0) or not self._may_come_again(index)

    def _may_come_again(self, index: int) -> bool:
        later = range(index + 1, len(self._bars))
        is_repeated = self._takes_repeats and self._repeat.is_marked and self._repeat.pass_number == 1
        if is_repeated and any(self._bars[i].plays > 1 for i in later):
            return True
        return any(
            self._bars[i].signs & JUMPS
            and (i not in self._jumps_taken or self._visits[i] + 1 in self._bars[i].sign_passes)
            for i in later
        )

    def _ahead(self, index: int, sign: Sign) -> list[int]:
        """The bars with that sign that are still to come on the way back to the jump."""
        return [i for i in range(index + 1, self._jumped_from + 1) if sign in self._bars[i].signs]

    def _passes_fine(self, index: int) -> bool:
        return self._jump.coda is not None and bool(self._ahead(index - 1, Sign.TO_CODA))

    def _passes_exit(self, index: int) -> bool:
        """Whether the jump means another To Coda than this one, or the Fine."""
        others = self._ahead(index, Sign.TO_CODA)
        if self._jump.ends_at_fine and self._ahead(index, Sign.FINE):
            return True
        if self._jump.coda != self._bars[index].to_coda_name and any(
            self._bars[i].to_coda_name == self._jump.coda for i in others
        ):
            return True
        return index in self._exits_taken and not self._exits_taken.issuperset(others)

    def _take_coda(self, index: int) -> int | None:
        if (coda := self._coda_for(index)) is not None:
            self._exits_taken.add(index)
            self._repeat, self._jumped_from = _Repeat(coda), -1
        return coda

    def _may_open_repeat(self, index: int) -> bool:
        bar = self._bars[index]
        return bar.starts_repeat or bar.starts_movement or (index > 0 and self._bars[index - 1].plays > 1)

    def _after_fine(self) -> int | None:
        """Bars printed after the jump are the next movement, and would otherwise never be played."""
        following, self._jumped_from = self._jumped_from + 1, -1
        self._repeat = _Repeat(following)
        return following if following > max(self.order) else None

    def _movement_start(self, index: int) -> int:
        """A D.C. does not go back past the start of its movement, nor past an earlier D.C. al Fine."""
        has_fine, start = False, 0
        for earlier, bar in enumerate(self._bars[:index]):
            has_fine |= Sign.FINE in bar.signs
            later_fine = has_fine and bar.signs & JUMPS and any(Sign.FINE in b.signs for b in self._bars[earlier + 1 :])
            start, has_fine = (earlier + 1, False) if later_fine else (start, has_fine)
        return max([start, *(i for i in range(index + 1) if self._bars[i].starts_movement)])

    def _segno_for(self, index: int) -> int:
        found = [i for i in range(index + 1) if Sign.SEGNO in self._bars[i].signs]
        named = [i for i in found if self._bars[i].segno_name == self._bars[index].jump.segno]
        if not found:
            self._fault(index, "D.S. has no segno before it, so it goes to the start")
        return max(named or found, default=0)

    def _coda_for(self, index: int) -> int | None:
        found = [i for i in range(index + 1, len(self._bars)) if Sign.CODA in self._bars[i].signs]
        asked = [i for i in found if self._bars[i].coda_name == self._jump.coda and index <= self._jumped_from]
        named = [i for i in found if self._bars[i].coda_name == self._bars[index].to_coda_name]
        named = asked if asked and self._jump.coda else named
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
