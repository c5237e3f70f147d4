"""Follows a player through a chart: it feeds the filter, moves the mark, and learns how they play the song."""

from typing import NamedTuple

import numpy as np

from leggio.base.arrays import Floats
from leggio.follow.charts import constants
from leggio.follow.charts.chart_filter import ChartFilter
from leggio.follow.charts.form import ON_CHART, Form
from leggio.follow.charts.mark import ChordMark
from leggio.follow.charts.outline import Outline
from leggio.follow.charts.sounds import WRITTEN, Sounds
from leggio.follow.charts.timing import ChordTiming
from leggio.follow.sequence import EventSequence
from leggio.follow.tracking.observation import Observation, SoundingStep
from leggio.follow.tracking.transitions import TransitionModel
from leggio.score.order import Step


class _SureStep(NamedTuple):
    step: int
    onset_s: float
    is_as_written: bool


class ChartTracker:
    def __init__(self, sequence: EventSequence, *, hears_late: bool = False) -> None:
        """With `hears_late`, as through a microphone, the mark goes on at less evidence when a change is due."""
        outline, transitions = Outline(sequence), TransitionModel(sequence)
        self._form = Form(outline, transitions)
        self._timing, self._sounds = ChordTiming(sequence, outline), Sounds(sequence)
        self._filter = ChartFilter(outline, self._form, self._timing, self._sounds)
        self._mark = ChordMark(sequence, outline, transitions, self._filter, may_be_early=hears_late)
        self._time_s = 0.0
        self._begin_again()

    @property
    def step(self) -> Step:
        return self._mark.step

    @property
    def is_sure(self) -> bool:
        return self._foreign_s < constants.UNSURE_AFTER_FOREIGN_S and self._free_s < constants.UNSURE_AFTER_FREE_S

    @property
    def confidence(self) -> float:
        return float(self._on_chart() @ (np.abs(self._filter.steps - self.step) <= 1))

    @property
    def tempo_ratio(self) -> float:
        return self._timing.tempo_ratio(self._filter.tempo)

    @property
    def sounding(self) -> SoundingStep | None:
        beam, at_mark = self._filter.beam, self._on_chart() * (self._filter.steps == self.step)
        if self._heard < constants.LEAST_HEARD or at_mark.sum() < constants.LEAST_SOUNDING:
            return None
        best = int(at_mark.argmax())
        is_as_written = bool(beam.sounds[best, WRITTEN] > 0.5)
        return SoundingStep(self.step, float(beam.ages_s[best]), is_as_written, int(self._filter.shifts[best]))

    def move_to(self, step: Step) -> None:
        self._mark.move_to(step)
        self._filter.reset(step)
        self._begin_again()

    def update(self, observation: Observation) -> None:
        elapsed_s = min(max(observation.time_s - self._time_s, 0.0), constants.LONGEST_COUNTED_S)
        self._time_s = observation.time_s
        was_stopped = self._filter.stopped > 0.5
        self._filter.update(observation)
        if was_stopped:
            self._mark.wait(self._time_s)
        if self._filter.stopped > 0.5:
            self._begin_again()
        elif self._filter.quiet_s > constants.GAP_S:
            self._heard = 0.0
        elif observation.music > constants.SURELY_MUSIC:
            self._heard += observation.weight
            if self._heard >= constants.LEAST_HEARD:
                self._follow(observation, elapsed_s)

    def _begin_again(self) -> None:
        self._heard = self._foreign_s = self._free_s = self._other_key_s = 0.0
        self._sure_steps: list[_SureStep] = []  # the latest, in a row

    def _on_chart(self) -> Floats:
        return np.where(self._filter.dues == ON_CHART, self._filter.beam.weights, 0)

    def _follow(self, observation: Observation, elapsed_s: float) -> None:
        weights, is_other_key = self._on_chart(), self._filter.shifts != self._filter.shift
        in_other_key, disbelieved = float(weights @ is_other_key), 0.0
        fits_other_key = (weights * self._filter.beam.sounds[:, WRITTEN]) @ is_other_key > 0.5
        self._other_key_s = self._other_key_s + elapsed_s if fits_other_key else 0.0
        # Any strange chords fit the chart in some other key for a while.
        if self._mark.is_in_doubt and self._other_key_s < constants.OTHER_KEY_IN_DOUBT_S:
            weights[is_other_key], disbelieved = 0, in_other_key
        self._mark.update(weights, observation)
        self._filter.anchor = self.step
        at_mark = weights * (self._filter.steps == self.step)
        self._note_sure_step(at_mark)
        self._doubt(float(at_mark.sum()), disbelieved, elapsed_s)

    def _note_sure_step(self, weights: Floats) -> None:
        """Keep the key and the tempo for a restart, and learn the length of a chord that has passed."""
        beam, sure_steps = self._filter.beam, self._sure_steps
        best, chance = int(weights.argmax()), float(weights.sum())
        if chance < constants.SURE:
            return
        if sure_steps and sure_steps[-1].step == self.step:
            sure_steps.pop()
        elif len(sure_steps) == constants.CONFIRMING_STEPS:
            earlier, later = sure_steps[-2:]
            self._timing.learn(earlier.step, later.onset_s - earlier.onset_s, self._filter.tempo)
            del sure_steps[0]
        if sure_steps and (sure_steps[-1].step != self.step - 1 or not sure_steps[-1].is_as_written):
            sure_steps.clear()
        onset_s = self._time_s - float(weights @ beam.ages_s) / chance
        sure_steps.append(_SureStep(self.step, onset_s, bool(beam.sounds[best, WRITTEN] > 0.5)))
        if len(sure_steps) == constants.CONFIRMING_STEPS:
            self._filter.has_played = True
            self._filter.shift, self._filter.tempo = int(self._filter.shifts[best]), beam.tempos[best]

    def _doubt(self, at_mark: float, disbelieved: float, elapsed_s: float) -> None:
        """An aside is no cause for doubt, unless its chords are foreign to the song or go on and on."""
        beam = self._filter.beam
        if at_mark > 0.5:
            self._free_s = self._foreign_s = 0.0
        elif beam.weights @ (self._filter.steps == self._form.free) + disbelieved > 0.5:
            self._free_s += elapsed_s
            if beam.weights @ beam.sounds @ self._sounds.are_foreign(self._filter.shift) + disbelieved > 0.5:
                self._foreign_s += elapsed_s
