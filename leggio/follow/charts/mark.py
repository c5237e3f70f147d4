"""Decides when the filter is firm enough to move the mark in a chart."""

import numpy as np

from leggio.base.arrays import Floats
from leggio.follow.charts import constants
from leggio.follow.charts.chart_filter import ChartFilter
from leggio.follow.charts.outline import Outline
from leggio.follow.charts.sounds import WRITTEN
from leggio.follow.sequence import EventSequence
from leggio.follow.tracking.observation import Observation
from leggio.follow.tracking.transitions import Move, TransitionModel
from leggio.score.order import Step


class ChordMark:
    """It weighs only hypotheses that are on the chart, so it stays where it is while an aside is likely.

    Equal chords in a row sound like one, and make one *run*.
    """

    def __init__(
        self,
        sequence: EventSequence,
        outline: Outline,
        transitions: TransitionModel,
        belief: ChartFilter,
        *,
        may_be_early: bool,
    ) -> None:
        self._sequence, self._outline, self._transitions, self._belief = sequence, outline, transitions, belief
        self._sounds = np.array([*outline.sounds, -1])
        self._runs = np.cumsum(np.diff(self._sounds, prepend=-1) != 0)
        self._time_s, self._may_be_early = 0.0, may_be_early
        self.move_to(Step(0))

    @property
    def is_in_doubt(self) -> bool:
        return self._wrong_count >= constants.MOST_WRONG_CHORDS

    def move_to(self, step: Step) -> None:
        self.step, self._sounds_wrong, self._wrong_count_before = step, False, 0
        self.wait(self._time_s)

    def wait(self, time_s: float) -> None:
        """The player has stopped."""
        self._time_s = self._moved_s = time_s
        self._onward_heard = 0.0
        self._jumps_heard: dict[constants.Caution, float] = {}

    def update(self, weights: Floats, observation: Observation) -> None:
        """`weights` has one for each of the filter's hypotheses."""
        self._time_s = observation.time_s
        self._go_on(weights, observation)
        self._consider_jump(weights, observation.weight)

    @property
    def _wrong_count(self) -> int:
        """How many marked chords in a row, up to this one, have not been heard."""
        return self._wrong_count_before + 1 if self._sounds_wrong else 0

    @property
    def _has_lasted(self) -> bool:
        return self._time_s - self._moved_s > constants.LASTED_S

    def _go_on(self, weights: Floats, observation: Observation) -> None:
        """To a chord just ahead, even if a passage that reads alike is as likely."""
        steps, as_written = self._belief.steps, self._belief.beam.sounds[:, WRITTEN]
        distances, sounds = self._runs.take(steps) - self._runs[self.step], self._sounds.take(steps)
        is_ahead = (distances > 0) & (distances <= constants.STRIDE_STEPS)
        here, ahead = weights * (distances == 0), weights * is_ahead
        if ahead.sum() < max(here.sum(), constants.PROBABLY_GONE_ON):
            is_like_here = (sounds == self._sounds[self.step]) & (self._belief.shifts == self._belief.shift)
            heard_here = (weights * as_written) @ (is_like_here | (distances == 0))
            self._sounds_wrong = bool(heard_here < constants.HEARD_AS_WRITTEN)
        onward_heard, self._onward_heard = self._onward_heard, 0.0
        if ahead.sum() < constants.LEAST_ONWARD:
            self._go_on_in_run(here)
            return
        distance = int(np.bincount(distances[is_ahead], ahead[is_ahead]).argmax())
        target = int(self._runs.searchsorted(self._runs[self.step] + distance))
        alike = weights * (sounds == self._sounds[target])
        has_lasted = self._has_lasted and here @ self._belief.beam.ages_s > constants.LASTED_S * here.sum()
        line_again = (weights - alike) @ (steps == self._outline.line_at(self.step).steps.start)
        behind = weights @ ((distances < 0) & (distances >= -constants.STRIDE_STEPS))
        rival = max(here.sum() + behind, line_again)
        is_due = has_lasted and here.sum() > behind and observation.music > constants.FULL_MUSIC
        needs = self._needs_for_going_on(distance, is_due=is_due)
        is_heard = ahead @ as_written > needs.odds * rival and alike @ as_written > needs.least_alike
        if is_heard or (ahead.sum() > needs.odds_if_wrong * rival and alike.sum() > needs.least_if_wrong):
            self._onward_heard = onward_heard + observation.weight
            if self._onward_heard > needs.heard:
                self._settle(target)
        else:
            self._go_on_in_run(here)

    def _needs_for_going_on(self, distance: int, *, is_due: bool) -> constants.Onward:
        if self.is_in_doubt:
            return constants.ONWARD_IN_DOUBT
        if distance > 1:
            return constants.ONWARD_PAST_ONE
        return constants.ONWARD_WHEN_DUE if is_due and self._may_be_early else constants.ONWARD

    def _go_on_in_run(self, weights: Floats) -> None:
        """By the clock alone, which must not lead off a page whose words may still be sung."""
        following = self.step + 1
        if self._runs[following] != self._runs[self.step] or self._page_of(following) != self._page_of(self.step):
            return
        later = float(weights @ (self._belief.steps > self.step))
        is_likely = later > max(constants.EQUAL_CHORD_ODDS * (weights.sum() - later), constants.LEAST_ONWARD)
        if is_likely and (self._has_lasted or self._sequence.is_timed[self.step]):
            self._settle(following)

    def _consider_jump(self, weights: Floats, heard: float) -> None:
        steps, jumps_heard, self._jumps_heard = self._belief.steps, self._jumps_heard, {}
        distances = self._runs.take(steps) - self._runs[self.step]
        here, on_chart = weights @ ((distances == 0) | (distances == 1)), weights.sum()
        if 2 * here >= on_chart:
            return
        candidates, sources = np.unique(distances, return_inverse=True)
        as_written = weights * self._belief.beam.sounds[:, WRITTEN]
        chances = np.bincount(sources, as_written)
        best = int(chances.argmax())
        target = int(steps[(as_written * (sources == best)).argmax()])
        if target not in (in_view := self._steps_in_view):
            here = max(here, as_written @ ((steps >= in_view.start) & (steps < self.step)))
        if chances[best] <= here:
            return
        for caution in self._caution(target, int(candidates[best])), constants.JUMP_AT_LAST:
            if chances[best] > max(caution.odds * here, caution.least) and on_chart > caution.least_on_chart:
                self._jumps_heard[caution] = jumps_heard.get(caution, 0.0) + heard
        if any(amount >= caution.heard for caution, amount in self._jumps_heard.items()):
            self._jumps_heard = {}
            self._settle(target)

    def _caution(self, target: int, distance: int) -> constants.Caution:
        if distance == -1:
            return constants.STEP_BACK
        steps, shares = self._transitions.continuations(self.step, Move.PLAYING_ON)
        if shares @ (steps == target) > constants.FORESEEN_SHARE:
            return constants.JUMP_ON_PAGE
        if not self._keeps_page(target):
            is_at_top = distance > 0 and not self._belief.has_played
            return constants.JUMP_FROM_THE_TOP if is_at_top else constants.JUMP_TO_PAGE
        is_riff = self._outline.has_words and not self._outline.line_at(target).is_sung
        is_back = distance < 0 and self._belief.has_played and not is_riff
        return constants.JUMP_BACK_ON_PAGE if is_back else constants.JUMP_ON_PAGE

    def _keeps_page(self, target: int) -> bool:
        """From a page's last chord on, the next page shows, and of the old one only its last line."""
        is_on_shown_page = self._page_of(target) == self._page_of(target + 1) == self._page_of(self.step + 1)
        return is_on_shown_page or target in self._steps_in_view

    @property
    def _steps_in_view(self) -> range:
        """Those of the marked line and, at its first chord, of the line before."""
        first, last = (self._outline.line_at(step).steps for step in (max(self.step - 1, 0), self.step))
        return range(first.start, last.stop)

    def _page_of(self, step: int) -> int:
        return self._sequence.pages.page_of(self._sequence[min(step, len(self._sequence) - 1)].line)

    def _settle(self, step: int) -> None:
        self.step, self._moved_s, self._onward_heard = Step(step), self._time_s, 0.0
        self._wrong_count_before, self._sounds_wrong = self._wrong_count, False
