"""The follower as the stand uses it: sound, keys and pedals in, a position out."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property, partial
from typing import TypeAlias

from leggio.base.arrays import Samples
from leggio.follow.ears import Ears, ears_as_published, ears_for_chords, ears_for_notes
from leggio.follow.paging.passes import Passes
from leggio.follow.paging.turning import PageTurner
from leggio.follow.sequence import ScoreEvent, chord_course, note_course
from leggio.follow.tracking.observation import AudioListener, Locator, Observation
from leggio.score.model import Score
from leggio.score.order import Step
from leggio.score.pages import Pages, paginate
from leggio.score.parts import PartChoice, choose_part
from leggio.score.repeats import bar_order
from leggio.score.sheet import Notation

METHODS = ("tracker", "dp")
_KEYS_OUTRANK_AUDIO_S = 4.0
_LARGEST_CLOCK_SLIP_S = 0.5
_LOOPED_BARS = 600  # a loop is written out to this length, and then goes back like any restart
_NOWHERE = ScoreEvent(line=0)

Prepare: TypeAlias = Callable[[Callable[[], None]], None]
"""Runs the making of the listeners, which takes a moment for a long score. Until then nothing is heard."""


def at_once(job: Callable[[], None]) -> None:
    job()


class State(StrEnum):
    LISTENING = "listening"
    UNSURE = "unsure"
    PAUSED = "paused"


@dataclass(frozen=True, slots=True)
class Position:
    page: int  # from 0; during a half-page turn, the new one
    state: State
    line: int = 0
    chord: int | None = None  # an index into `Score.chords`, when following chords
    bar: int | None = None  # these two in notation
    quarter: float | None = None
    next_chord: int | None = None
    next_bar: int | None = None  # in playing order
    page_ahead: int | None = None  # the page after the one being played, in playing order
    line_ahead: int | None = None  # where that page is entered
    is_half_turned: bool = False


class Follower:
    """Follows one part of a score, or with `loop` a range of its bars. Times are on one monotonic clock."""

    def __init__(
        self,
        score: Score,
        pages: Pages | None = None,
        method: str = "tracker",
        *,
        part: PartChoice | None = None,
        loop: range | None = None,
        turns_by_halves: bool = True,
        prepare: Prepare = at_once,
    ) -> None:
        if method not in METHODS:
            raise ValueError(f"method must be one of {METHODS}, not {method!r}")
        self._score, self._pages = score, pages or paginate(score)
        part = part or choose_part(score)
        self._bars = bars = _looped(score, loop) if loop else bar_order(score.bars)
        self._ears: Ears | None = None
        if part.by_chords:
            self._course = chord_course(score, self._pages, bars)
        else:
            self._course = note_course(score, score.parts[part.index], self._pages, bars)
        self.can_listen = any(part.by_chords or self._course[step].notes for step in range(len(self._course)))
        if self.can_listen:
            prepare(partial(self._make_ears, part, method))
        by_lines = turns_by_halves and isinstance(score.sheet, Notation)
        self._turner = PageTurner(self._course, self._pages, by_lines=by_lines, is_excerpt=bool(loop))
        self._line_steps = self._course.steps_where_changes([stop.line for stop in self._course.stops])
        self._bar_steps = self._course.steps_where_changes([stop.bar for stop in self._course.stops])
        self._bar_steps.append(len(self._course) + 1)
        self._locator: Locator | None = None  # the one that heard last
        self._is_paused = False
        self._position: Position | None = None  # kept until something changes
        self._audio: AudioListener | None = None
        self._audio_rate_hz = self._audio_start_s = self._audio_length_s = 0.0
        self._a4_hz = 440.0
        self._last_key_s = -math.inf

    @property
    def position(self) -> Position:
        self._position = self._position or self._find_position()
        return self._position

    @property
    def step(self) -> Step:
        return self._turner.step

    @property
    def step_count(self) -> int:
        return len(self._course)

    @property
    def pass_number(self) -> int:
        """Which time through its bar this is."""
        return self._passes.number_at(self.step)

    @cached_property
    def _passes(self) -> Passes:
        return Passes(self._course, self._bars)

    def lines_ahead(self, count: int) -> list[int]:
        """The lines that come after the present one in playing order, each named once."""
        following = bisect_right(self._line_steps, self._turner.step)
        lines = (self._course[step].line for step in self._line_steps[following : following + 4 * count])
        return [line for line in dict.fromkeys(lines) if line != self._stop(self._turner.step).line][:count]

    def tune_to(self, a4_hz: float) -> None:
        self._a4_hz, self._audio = a4_hz, None

    def hear_audio(self, samples: Samples, sample_rate_hz: float, end_s: float) -> None:
        """Take the next block of mono samples, which ends at `end_s`."""
        if not self._ears or self._is_paused or end_s - self._last_key_s < _KEYS_OUTRANK_AUDIO_S:
            return
        if not self._audio or sample_rate_hz != self._audio_rate_hz:
            self._audio = self._ears.make_audio_listener(sample_rate_hz, self._a4_hz)
            self._audio_rate_hz, self._audio_start_s, self._audio_length_s = sample_rate_hz, -math.inf, 0.0
        # Counted samples keep better time than arrivals do, until some are lost.
        self._audio_length_s += len(samples) / sample_rate_hz
        if abs(self._audio_start_s + self._audio_length_s - end_s) > _LARGEST_CLOCK_SLIP_S:
            self._audio_start_s = end_s - self._audio_length_s
        for evidence in self._audio.hear(samples):
            evidence.time_s += self._audio_start_s
            # A quiet room does not take the lead from a keyboard that is resting.
            if evidence.music > 0.5 or self._locator is not self._ears.key_locator:
                self._consider(self._ears.audio_locator, [evidence])

    def hear_key(self, pitch: int, time_s: float) -> None:
        """Take a key as it is struck, by its MIDI note number."""
        if self._ears and not self._is_paused:
            self._last_key_s = time_s = max(time_s, self._last_key_s + 1e-6)
            self._consider(self._ears.key_locator, self._ears.key_listener.hear(time_s, pitch))

    def stand_at(self, step: Step, now_s: float) -> None:
        """Move as if this step had been heard."""
        self._turner.follow(step, now_s)
        self._position = None

    def lead_to(self, bar: int, pass_number: int, quarter: float, now_s: float) -> None:
        """Move to where the stand itself is playing. No turn by foot holds that back."""
        self._lead(self._passes.step_at(bar, pass_number, quarter), now_s)

    def lead_to_chord(self, is_wanted: Callable[[int], bool], now_s: float) -> None:
        """Likewise, to the nearest such chord. One that lies ahead counts as nearer."""
        steps = (Step(step) for step in range(len(self._course)) if is_wanted(self._course[step].chord or 0))
        self._lead(min(steps, key=lambda step: max(step - self.step, 2 * (self.step - step)), default=None), now_s)

    def show_page(self, page: int, now_s: float) -> None:
        """Unless it shows already, or will with a half turn."""
        if self._turner.page != page:
            self.turn_if_due()
        if self._turner.page != page:
            self._turner.go_to(min(page, self._pages.count - 1), None, now_s)
            self._moved(True)

    def turn_if_due(self) -> None:
        """Make the half turn that hearing the present step would."""
        if self._course:
            self._turner.lead(self.step, -math.inf)
            self._moved(True)

    def forget_turns(self) -> None:
        self._turner.forget_turns()

    def forward(self, now_s: float) -> bool:
        return self._moved(self._turner.forward(now_s))

    def back(self, now_s: float) -> bool:
        return self._moved(self._turner.back(now_s))

    def undo(self, now_s: float) -> bool:
        return self._moved(self._turner.undo(now_s))

    def go_to_section(self, index: int, now_s: float) -> None:
        section = self._score.sections[index]
        if isinstance(self._score.sheet, Notation):
            self.go_to_bar(section.first_bar, now_s)
            return
        step = next((Step(s) for s in range(len(self._course)) if self._course[s].chord == section.first_chord), None)
        self._turner.go_to(self._pages.page_of(self._pages.section_lines[index]), step, now_s)
        self._moved(True)

    def go_to_bar(self, bar: int, now_s: float) -> None:
        self._go_to_step(self.step_at_bar(bar), now_s)

    def step_at_bar(self, bar: int) -> Step:
        """The first step in that printed bar or the nearest after it, on its first pass."""
        bars = [self._course[step].bar or 0 for step in range(len(self._course))] or [0]
        return Step(bars.index(min((other for other in bars if other >= bar), default=max(bars))))

    def begin_at(self, step: Step) -> None:
        self._go_to_step(step, -math.inf)

    def _lead(self, step: Step | None, now_s: float) -> None:
        if step is not None and step != self.step:
            self._turner.lead(step, now_s)
            self._moved(True)

    def _go_to_step(self, step: Step, now_s: float) -> None:
        if step < len(self._course):
            self._turner.go_to(self._pages.page_of(self._course[step].line), step, now_s)
            self._moved(True)

    def toggle_pause(self) -> None:
        self._is_paused = not self._is_paused
        self._moved(True)

    def _make_ears(self, part: PartChoice, method: str) -> None:
        if not part.by_chords:
            self._ears = ears_for_notes(self._score.parts[part.index], self._course, self._pages)
        elif method == "dp":
            self._ears = ears_as_published(self._score, self._course)
        else:
            self._ears = ears_for_chords(self._score, self._course, self._pages)

    def _find_position(self) -> Position:
        turner = self._turner
        here, following = self._stop(turner.step), self._stop(turner.step + 1)
        is_sure = not self._locator or self._locator.is_sure
        state = State.PAUSED if self._is_paused else State.LISTENING if is_sure else State.UNSURE
        page_ahead, step_ahead = turner.ahead
        line_ahead = None if step_ahead is None else self._course[step_ahead].line
        place = here.line, here.chord, here.bar, here.quarter
        next_bar = self._stop(self._bar_steps[bisect_right(self._bar_steps, turner.step)]).bar
        ahead = following.chord, next_bar, page_ahead, line_ahead
        return Position(turner.page, state, *place, *ahead, turner.is_half_turned)

    def _stop(self, step: int) -> ScoreEvent:
        return self._course[step] if step < len(self._course) else _NOWHERE

    def _moved(self, has_moved: bool) -> bool:
        if has_moved:
            self._locator = self._position = None
        return has_moved

    def _consider(self, locator: Locator, heard: Iterable[Observation]) -> None:
        if locator is not self._locator:
            self._locator, self._position = locator, None
            locator.move_to(self._turner.step)
        for evidence in heard:
            step, is_sure = locator.step, locator.is_sure
            locator.update(evidence)
            if locator.step != step:
                self.stand_at(locator.step, evidence.time_s)
            if locator.is_sure != is_sure:
                self._position = None


def _looped(score: Score, loop: range) -> list[int]:
    """One pass through the bars, by their last ending, over and over."""
    bars = score.bars
    last_ending = max((max(bars[index].endings, default=0) for index in loop), default=0)
    once = [index for index in loop if not bars[index].endings or last_ending in bars[index].endings]
    return once * max(_LOOPED_BARS // len(once), 2)
