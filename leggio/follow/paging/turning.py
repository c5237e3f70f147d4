"""The page-turn policy."""

import math
from bisect import bisect_right
from collections import deque
from typing import NamedTuple

from leggio.follow.sequence import EventSequence
from leggio.score.order import Step
from leggio.score.pages import Pages

_LEAD_IN_STEPS = 4  # how early a player may turn by foot, and play on
_VETO_S = 5.0  # for which a turn by foot overrules what is heard
_REACTION_S = 0.7  # within which a press was meant for the turn that the stand has just made


class _PageVisit(NamedTuple):
    """A page as it comes in playing order. One with nothing to play has no steps."""

    page: int
    first_step: int
    end_step: int
    turning_step: int  # from here on, the next page shows


class _Shown(NamedTuple):
    visit: int
    step: Step
    is_half_turned: bool = False
    line_behind: int | None = None


class PageTurner:
    """Turns as a page's last step begins (or with `by_lines`, its last line), and lets the feet overrule it."""

    def __init__(self, sequence: EventSequence, *, by_lines: bool = False, is_excerpt: bool = False) -> None:
        visits = _visits(sequence, sequence.pages, by_lines=by_lines)
        self._visits = [v for v in visits if v.first_step < v.end_step or not is_excerpt] or visits
        self._sequence, self._by_lines = sequence, by_lines
        self._visit_starts = [visit.first_step for visit in self._visits]
        self._step_count = len(sequence)
        self._place = _Shown(0, Step(0))
        self._history: deque[_Shown] = deque(maxlen=50)
        self._turned_early = False
        self._turned_itself_s = -math.inf
        self._veto_ends_s = -math.inf
        self._allowed: tuple[int, ...] = ()  # the visits that the follower may turn to during a veto

    @property
    def step(self) -> Step:
        return self._place.step

    @property
    def page(self) -> int:
        return self._visits[self._place.visit].page

    @property
    def ahead(self) -> tuple[int | None, Step | None]:
        """The page after the one being played, and the step at which it is entered."""
        index = self._place.visit if self.is_half_turned else self._place.visit + 1
        if index == len(self._visits):
            return None, None
        visit = self._visits[index]
        return visit.page, Step(visit.first_step) if visit.first_step < visit.end_step else None

    @property
    def is_half_turned(self) -> bool:
        """Whether the new page shows while the last line of the old one is still being played."""
        return self._place.is_half_turned

    @property
    def line_behind(self) -> int | None:
        """In a chart, the old page's last line while the new page's first is heard. Its words may still be sung."""
        return self._place.line_behind

    def follow(self, step: Step, now_s: float) -> None:
        """The follower has moved to this step."""
        self._move(step, now_s, stays_turned=self._repeats_last_line(step))

    def lead(self, step: Step, now_s: float) -> None:
        self._veto_ends_s, self._turned_early = -math.inf, False
        self._move(step, now_s, stays_turned=False)

    def _move(self, step: Step, now_s: float, *, stays_turned: bool) -> None:
        present, home = self._place.visit, self._visit_of(step)
        ends_page = step >= self._visits[home].turning_step and home + 1 < len(self._visits)
        wanted = home + 1 if ends_page or stays_turned else home
        self._turned_early = self._turned_early and self._leads_in(step)
        if self._turned_early:
            return
        if wanted != present and now_s < self._veto_ends_s and wanted not in self._allowed:
            if home == present:
                self._place = _Shown(present, step)
            return
        if wanted != present:
            self._history.append(self._place)
            self._turned_itself_s = now_s if wanted == present + 1 else -math.inf
        self._place = _Shown(
            wanted, step, wanted != home, self._line_behind(step) if wanted == home == present else None
        )

    def forward(self, now_s: float) -> bool:
        """False on the last page. A press that races the stand's own turn completes it and turns no more."""
        completes = self.is_half_turned or now_s - self._turned_itself_s < _REACTION_S
        visit = self._place.visit if completes else self._place.visit + 1
        if visit == len(self._visits):
            return False
        turning_step = self._visits[self._place.visit].turning_step
        is_half = self._by_lines and not completes and self.step < turning_step
        self._go(visit, Step(turning_step) if is_half else None, now_s)
        return True

    def back(self, now_s: float) -> bool:
        """False at the very start. Further down the first page, it goes to the top."""
        if self._place == _Shown(0, Step(0)):
            return False
        self._go(max(self._place.visit - 1, 0), None, now_s)
        return True

    def go_to(self, page: int, step: Step | None, now_s: float) -> None:
        visit = None if step is None else self._visit_of(step)
        if visit is None or self._visits[visit].page != page:
            visit, step = next((i for i, v in enumerate(self._visits) if v.page == page), 0), None
        self._go(visit, step, now_s)

    def go_to_top(self, now_s: float) -> None:
        self._go(0, None, now_s)

    def forget_turns(self) -> None:
        self._history.clear()

    def undo(self, now_s: float) -> bool:
        if not self._history:
            return False
        self._place = self._history.pop()
        self._overrule(now_s, allowed=())
        return True

    def _go(self, visit: int, step: Step | None, now_s: float) -> None:
        self._history.append(self._place)
        if step is None:
            step = Step(max(min(self._visits[visit].first_step, self._step_count - 1), 0))
        is_onward = visit >= self._place.visit
        self._place = _Shown(visit, step, is_half_turned=self._by_lines and step < self._visits[visit].first_step)
        self._overrule(now_s, allowed=(visit + 1,) if is_onward else ())
        self._turned_early = True

    def _overrule(self, now_s: float, allowed: tuple[int, ...]) -> None:
        self._veto_ends_s, self._allowed = now_s + _VETO_S, allowed
        self._turned_early, self._turned_itself_s = False, -math.inf

    def _line_behind(self, step: Step) -> int | None:
        sequence, place = self._sequence, self._place
        if not sequence.part.by_chords or sequence[step].line != sequence[self._visits[place.visit].first_step].line:
            return None
        return sequence[place.step].line if place.is_half_turned else place.line_behind

    def _repeats_last_line(self, step: Step) -> bool:
        """That line still shows around a turn, so going round it again turns nothing back."""
        sequence, place = self._sequence, self._place
        if not (place.is_half_turned or place.line_behind is not None) or self._visit_of(step) != place.visit - 1:
            return False
        last = self._visits[place.visit - 1].end_step - 1
        return sequence[step].line == sequence[last].line and sequence.part.by_chords

    def _leads_in(self, step: Step) -> bool:
        """Whether a step is shortly before the place that the foot turned to."""
        if step >= self.step:
            return False
        lines = {self._sequence[earlier].line for earlier in range(step, self.step)}
        return self.step - step <= _LEAD_IN_STEPS or (self._by_lines and len(lines) == 1)

    def _visit_of(self, step: int) -> int:
        return bisect_right(self._visit_starts, step) - 1


def _visits(sequence: EventSequence, pages: Pages, *, by_lines: bool) -> list[_PageVisit]:
    visits: list[_PageVisit] = []
    event_pages = [pages.page_of(event.line) for event in sequence.events]
    starts, occupied = sequence.steps_where_changes(event_pages), {event_pages[event] for event in sequence.order}
    lines = sequence.steps_where_changes([event.line for event in sequence.events])

    def pass_pages_before(page: int, step: int) -> None:
        passed = range(visits[-1].page + 1 if visits else 0, page)
        visits.extend(_PageVisit(other, step, step, step) for other in passed if other not in occupied)

    for start, end in zip(starts, [*starts[1:], len(sequence)], strict=False):
        page, last_line = event_pages[sequence.order[start]], lines[bisect_right(lines, end - 1) - 1]
        pass_pages_before(page, start)
        visits.append(_PageVisit(page, start, end, last_line if by_lines and last_line > start else end - 1))
    pass_pages_before(pages.count, len(sequence))
    return visits or [_PageVisit(0, 0, 0, 0)]
