"""Tracks everyone who may be playing, and gives the place in the player's own part."""

import math

import numpy as np

from leggio.follow.ensemble import Ensemble
from leggio.follow.sequence import EventSequence
from leggio.follow.tracking import constants
from leggio.follow.tracking.observation import Observation, SoundingStep
from leggio.follow.tracking.tracker import Tracker
from leggio.follow.tracking.transitions import TransitionModel
from leggio.score.order import Step


class EnsembleTracker:
    def __init__(self, sequence: EventSequence) -> None:
        self._sequence, self._ensemble = sequence, Ensemble(sequence)
        is_heard = np.array([self._ensemble.acts(players) for players in self._ensemble.notes])
        is_silent = np.array([self._ensemble.rests(players) for players in self._ensemble.notes])
        self._tracker = Tracker(TransitionModel(self._ensemble.sequence, is_heard, is_silent), constants.MICROPHONE)
        self.step, self._moved_s = Step(0), -math.inf

    @property
    def is_sure(self) -> bool:
        return self._tracker.is_sure

    @property
    def confidence(self) -> float:
        return self._tracker.confidence

    @property
    def tempo_ratio(self) -> float:
        return self._tracker.tempo_ratio

    @property
    def sounding(self) -> SoundingStep | None:
        found = self._tracker.sounding
        return found and found._replace(step=self._ensemble.own_step(found.step))

    def move_to(self, step: Step) -> None:
        self.step = step
        self._tracker.move_to(self._ensemble.step_of(step))

    def update(self, observation: Observation) -> None:
        self._tracker.update(observation)
        step, sequence = self._ensemble.own_step(self._tracker.step), self._sequence
        if step != self.step and step and not sequence[step].notes and sequence[step - 1].notes:
            has_shown = self.step == step - 1 and observation.time_s - self._moved_s >= constants.NOTE_SHOWS_S
            step = step if has_shown else Step(step - 1)
        if step != self.step:
            self.step, self._moved_s = step, observation.time_s
