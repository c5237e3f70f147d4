"""The one position that the screen shows: moved by what is heard, by the pedals, and by playback."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

from leggio.follow.paging.passes import Passes
from leggio.follow.paging.position import Position, State
from leggio.follow.paging.starts import StartFinder
from leggio.follow.paging.turning import PageTurner
from leggio.follow.sequence import Estimate, EventSequence, ScoreEvent
from leggio.score.order import Step

_NOWHERE = ScoreEvent(line=0)


class Navigator:
    """Times are on one monotonic clock."""

    def __init__(
        self,
        sequence: EventSequence,
        *,
        turns_by_halves: bool = True,
        pass_steps: int | None = None,
        page_numbers: Sequence[int] = (),
    ) -> None:
        """A loop has `pass_steps`. If its sequence has pages of its own, `page_numbers` gives their printed ones."""
        self.sequence, self._score, self._pages = sequence, sequence.score, sequence.pages
        self._page_numbers = page_numbers or range(self._pages.count)
        self.starts = StartFinder(sequence, pass_steps)
        self.is_paused = False
        self.move_count = 0  # of moves that were not heard, each of which outdates the score follower's estimates
        by_lines = turns_by_halves and self._score.sheet.has_staves
        self._turner = PageTurner(sequence, by_lines=by_lines, is_excerpt=pass_steps is not None)
        self._line_steps = sequence.steps_where_changes([event.line for event in sequence.events])
        self._bar_steps = [*sequence.steps_where_changes([event.bar for event in sequence.events]), len(sequence) + 1]
        self._is_sure = True
        self._position: Position | None = None  # kept until something changes

    @property
    def position(self) -> Position:
        self._position = self._position or self._find_position()
        return self._position

    @property
    def step(self) -> Step:
        return self._turner.step

    @property
    def screen(self) -> int:
        """Which of the sequence's own pages shows."""
        return self._turner.page

    @property
    def pass_number(self) -> int:
        """Which time through its bar this is."""
        return self._passes.number_at(self.step)

    @cached_property
    def _passes(self) -> Passes:
        return Passes(self.sequence)

    def lines_ahead(self, count: int) -> list[int]:
        """The lines that come after the present one in playing order, each named once."""
        following = bisect_right(self._line_steps, self._turner.step)
        lines = (self.sequence[step].line for step in self._line_steps[following : following + 4 * count])
        return [line for line in dict.fromkeys(lines) if line != self._event(self._turner.step).line][:count]

    def follow(self, estimates: Iterable[Estimate]) -> None:
        for estimate in estimates:
            if estimate.has_moved:
                self.starts.hear_move(self.step, estimate)
                self._turner.follow(estimate.step, estimate.time_s)
            self._is_sure, self._position = estimate.is_sure, None

    def lead_to(self, bar: int, pass_number: int, quarter: float, now_s: float) -> None:
        """Move to where the stand itself is playing. No turn by foot holds that back."""
        self._lead(self._passes.step_at(bar, pass_number, quarter), now_s)

    def lead_to_chord(self, is_wanted: Callable[[int], bool], now_s: float) -> None:
        """Likewise, to the nearest such chord. One that lies ahead counts as nearer."""
        steps = (Step(step) for step in range(len(self.sequence)) if is_wanted(self.sequence[step].chord or 0))
        self._lead(min(steps, key=lambda step: max(step - self.step, 2 * (self.step - step)), default=None), now_s)

    def show_page(self, page: int, now_s: float) -> None:
        """Unless it shows already, or will with a half turn."""
        page = max(bisect_right(self._page_numbers, page) - 1, 0)
        if self._turner.page != page:
            self.turn_if_due()
        if self._turner.page != page:
            self._turner.go_to(page, None, now_s)
            self._moved(True)

    def turn_if_due(self) -> None:
        """Make the half turn that hearing the present step would."""
        if self.sequence:
            self._turner.lead(self.step, -math.inf)
            self._moved(True)

    def forget_turns(self) -> None:
        self._turner.forget_turns()

    def forward(self, now_s: float) -> bool:
        return self._turned(self._turner.forward(now_s), is_onward=True)

    def back(self, now_s: float) -> bool:
        return self._turned(self._turner.back(now_s), is_onward=False)

    def undo(self, now_s: float) -> bool:
        self.starts.note_undo()
        return self._moved(self._turner.undo(now_s))

    def go_to_top(self, now_s: float) -> None:
        self._turner.go_to_top(now_s)
        self._went()

    def go_to_last_start(self, now_s: float) -> None:
        self._go_to_step(self.starts.last, now_s)

    def go_to_section(self, index: int, now_s: float) -> None:
        section = self._score.sections[index]
        if self._score.sheet.has_staves:
            self.go_to_bar(section.first_bar, now_s)
            return
        page = self._pages.page_of(self._pages.section_lines[index])
        self._turner.go_to(page, self.step_at_chord(section.first_chord), now_s)
        self._went()

    def go_to_chord(self, chord: int, now_s: float) -> None:
        if (step := self.step_at_chord(chord)) is not None:
            self._go_to_step(step, now_s)

    def step_at_chord(self, chord: int) -> Step | None:
        return next((Step(step) for step in range(len(self.sequence)) if self.sequence[step].chord == chord), None)

    def go_to_bar(self, bar: int, now_s: float) -> None:
        self._go_to_step(self.step_at_bar(bar), now_s)

    def step_at_bar(self, bar: int) -> Step:
        """The first step in that printed bar or the nearest after it, on its first pass."""
        bars = [self.sequence[step].bar or 0 for step in range(len(self.sequence))] or [0]
        return Step(bars.index(min((other for other in bars if other >= bar), default=max(bars))))

    def begin_at(self, step: Step) -> None:
        self._go_to_step(step, -math.inf)

    def _lead(self, step: Step | None, now_s: float) -> None:
        if step is not None and step != self.step:
            self._turner.lead(step, now_s)
            self._moved(True)

    def _go_to_step(self, step: Step, now_s: float) -> None:
        if step < len(self.sequence):
            self._turner.go_to(self._pages.page_of(self.sequence[step].line), step, now_s)
            self._went()

    def _went(self) -> None:
        self.starts.begin_at(self.step)
        self._moved(True)

    def _turned(self, has_turned: bool, *, is_onward: bool) -> bool:
        if has_turned:
            self.starts.note_turn(is_onward=is_onward)
        return self._moved(has_turned)

    def toggle_pause(self) -> None:
        self.is_paused = not self.is_paused
        self._moved(True)

    def _find_position(self) -> Position:
        turner = self._turner
        here, following = self._event(turner.step), self._event(turner.step + 1)
        state = State.PAUSED if self.is_paused else State.LISTENING if self._is_sure else State.UNSURE
        page_ahead, step_ahead = turner.ahead
        line_ahead = None if step_ahead is None else self.sequence[step_ahead].line
        place = here.line, here.chord, here.bar, here.quarter
        next_bar = self._event(self._bar_steps[bisect_right(self._bar_steps, turner.step)]).bar
        ahead = following.chord, next_bar, None if page_ahead is None else self._page_numbers[page_ahead], line_ahead
        return Position(
            self._page_numbers[turner.page], state, *place, *ahead, turner.is_half_turned, turner.line_behind
        )

    def _event(self, step: int) -> ScoreEvent:
        return self.sequence[step] if step < len(self.sequence) else _NOWHERE

    def _moved(self, has_moved: bool) -> bool:
        if has_moved:
            self._position, self._is_sure = None, True
            self.move_count += 1
        return has_moved
