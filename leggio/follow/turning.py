"""The page-turn policy, and the one position that the screen, the follower and the pedals share."""

import math
from bisect import bisect_right
from collections import deque
from dataclasses import dataclass

from leggio.follow.route import Route
from leggio.score.order import Step
from leggio.score.pages import Pages

_LEAD_IN_STEPS = 4  # how early a player may turn by foot, and play on
_VETO_S = 5.0
_REACTION_S = 0.7


@dataclass(frozen=True, slots=True)
class _Visit:
    """A page as it comes in playing order. One without chords has no steps."""

    page: int
    first_step: int
    end_step: int


@dataclass(frozen=True, slots=True)
class _Place:
    visit: int
    step: Step
    is_half_turned: bool = False


class PageTurner:
    """Turns as a page's last chord begins, and lets the feet overrule it."""

    def __init__(self, route: Route, pages: Pages) -> None:
        self._visits = _visits(route, pages)
        self._visit_starts = [visit.first_step for visit in self._visits]
        self._step_count = len(route)
        self._place = _Place(0, Step(0))
        self._history: deque[_Place] = deque(maxlen=50)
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
        index = self._place.visit + (not self.is_half_turned)
        if index == len(self._visits):
            return None, None
        visit = self._visits[index]
        return visit.page, Step(visit.first_step) if visit.first_step < visit.end_step else None

    @property
    def is_half_turned(self) -> bool:
        """Whether the new page shows while the last line of the old one is still being played."""
        return self._place.is_half_turned

    @property
    def can_undo(self) -> bool:
        return bool(self._history)

    def follow(self, step: Step, now_s: float) -> None:
        """The follower has moved to this step."""
        present, home = self._place.visit, self._visit_of(step)
        ends_page = step == self._visits[home].end_step - 1 and home + 1 < len(self._visits)
        wanted = home + ends_page
        self._turned_early &= 0 < self._visits[present].first_step - step <= _LEAD_IN_STEPS
        if self._turned_early:
            return
        if wanted != present and now_s < self._veto_ends_s and wanted not in self._allowed:
            if home == present:
                self._place = _Place(present, step)
            return
        if wanted != present:
            self._history.append(self._place)
            self._turned_itself_s = now_s if wanted == present + 1 else -math.inf
        self._place = _Place(wanted, step, is_half_turned=wanted != home)

    def forward(self, now_s: float) -> bool:
        """False on the last page. A press that races the stand's own turn completes it and turns no more."""
        completes = self.is_half_turned or now_s - self._turned_itself_s < _REACTION_S
        visit = self._place.visit + (not completes)
        if visit == len(self._visits):
            return False
        self._go(visit, None, now_s)
        return True

    def back(self, now_s: float) -> bool:
        """False at the very start. Further down the first page, it goes to the top."""
        if self._place == _Place(0, Step(0)):
            return False
        self._go(max(self._place.visit - 1, 0), None, now_s)
        return True

    def go_to(self, page: int, step: Step | None, now_s: float) -> None:
        visit = None if step is None else self._visit_of(step)
        if visit is None or self._visits[visit].page != page:
            visit, step = next((i for i, v in enumerate(self._visits) if v.page == page), 0), None
        self._go(visit, step, now_s)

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
        self._place = _Place(visit, step)
        self._overrule(now_s, allowed=(visit + 1,) if is_onward else ())
        self._turned_early = True

    def _overrule(self, now_s: float, allowed: tuple[int, ...]) -> None:
        self._veto_ends_s, self._allowed = now_s + _VETO_S, allowed
        self._turned_early, self._turned_itself_s = False, -math.inf

    def _visit_of(self, step: int) -> int:
        return bisect_right(self._visit_starts, step) - 1


def _visits(route: Route, pages: Pages) -> list[_Visit]:
    visits: list[_Visit] = []
    with_chords = set(pages.of_chords)
    starts = route.landmarks.pages

    def pass_pages_before(page: int, step: int) -> None:
        passed = range(visits[-1].page + 1 if visits else 0, page)
        visits.extend(_Visit(other, step, step) for other in passed if other not in with_chords)

    for start, end in zip(starts, [*starts[1:], len(route)], strict=False):
        page = pages.of_chords[route.printed[start]]
        pass_pages_before(page, start)
        visits.append(_Visit(page, start, end))
    pass_pages_before(pages.count, len(route))
    return visits or [_Visit(0, 0, 0)]
