"""Decides when the beam is firm enough to move the player's place."""

import math
from collections import deque

from leggio.follow.tracking import constants
from leggio.follow.tracking.beam_filter import BeamFilter
from leggio.follow.tracking.observation import Observation, SoundingStep
from leggio.follow.tracking.transitions import Move, TransitionModel
from leggio.score.order import Step


class Tracker:
    def __init__(self, transitions: TransitionModel, config: constants.TrackerConfig) -> None:
        self._transitions, self._config = transitions, config
        self._beam = BeamFilter(transitions, config.pace, config.negligible)
        self._time_s = 0.0
        self.move_to(Step(0))

    @property
    def is_sure(self) -> bool:
        return self._doubted_s < constants.UNSURE_AFTER_S and self._wrong_s < constants.UNSURE_AFTER_WRONG_S

    @property
    def confidence(self) -> float:
        return sum(self._beam.around(self._settled)[constants.REACH - 1 : constants.REACH + 2])

    @property
    def tempo_ratio(self) -> float:
        return self._beam.tempo_ratio

    @property
    def sounding(self) -> SoundingStep | None:
        if not self._has_settled or (age_s := self._beam.age_s(self._settled)) is None:
            return None
        return SoundingStep(Step(self._settled), age_s, not self._sounds_wrong, self._beam.variant)

    def move_to(self, step: Step) -> None:
        self.step = step
        self._settled: int = step  # behind `step` while a rest is being counted
        self._beam.reset(step)
        self._heard = self._jump_heard = self._doubted_s = 0.0
        self._jump_start: int = step
        self._passed: deque[int] = deque(maxlen=3)
        self._sounds_wrong, self._wrong_s = False, 0.0
        self._has_fitted = self._has_settled = False
        self._wrong_run = self._right_run = 0  # steps in a row

    def update(self, observation: Observation) -> None:
        elapsed_s, self._time_s = max(observation.time_s - self._time_s, 0.0), observation.time_s
        beam = self._beam
        beam.update(observation)
        self._has_settled = False  # on this observation
        if beam.stopped > 0.5:
            self._heard = self._jump_heard = self._doubted_s = self._wrong_s = 0.0
            return
        is_music = observation.music > (constants.SURELY_MUSIC if beam.has_played else constants.SURELY_FIRST_MUSIC)
        if beam.quiet_s > constants.GAP_S:
            self._heard = 0.0
        elif is_music:
            self._heard += observation.weight
        least_heard = self._config.least_heard if self._has_fitted else self._config.least_first_heard
        if is_music and self._heard >= least_heard and not self._go_on():
            self._doubted_s += min(elapsed_s, constants.UNSURE_AFTER_S / 2)
            self._consider_jump(observation.weight)
        if is_music:
            self._wrong_s = self._wrong_s + min(elapsed_s, constants.UNSURE_AFTER_S / 2) if self._sounds_wrong else 0.0
        if beam.is_resting:
            self._count_rest(beam.likeliest_step)

    def _go_on(self) -> bool:
        """False unless the player is here, a little ahead, or a step or two behind."""
        leader = self._beam.leader
        if leader is not None and 0 <= (distance := self._beam.distance(self._settled, leader)) <= self._config.stride:
            step, sounds_wrong = leader, False
        else:
            around = self._beam.around(self._settled)[
                constants.REACH - constants.STEPS_BACK : constants.REACH + self._config.stride + 1
            ]
            behind, here, ahead = (
                around[: constants.STEPS_BACK],
                around[constants.STEPS_BACK],
                around[constants.STEPS_BACK + 1 :],
            )
            if sum(around) < 0.5 and not self._holds_against_far_place(sum(around)):
                return False
            distance, sounds_wrong = 0, self._beam.mistaken > 0.5
            if sum(ahead) > here + sum(behind):
                distance = 1 + ahead.index(max(ahead))
            elif max(behind) > 0.5 and here < 0.1:
                distance = behind.index(max(behind)) - constants.STEPS_BACK
            step = self._transitions.moved(self._settled, distance, self._beam.variant)
        if distance > 0:
            if sounds_wrong and not self._beam.has_played:  # any noise is a wrong note
                return False
            # A step that has only just begun cannot yet sound wrong, so each is judged as it ends.
            if self._sounds_wrong and self._wrong_run + 1 > self._config.most_mistakes:
                return False
            self._wrong_run = self._wrong_run + 1 if self._sounds_wrong else 0
            self._right_run = 0 if self._sounds_wrong else self._right_run + 1
        self._sounds_wrong = sounds_wrong
        self._has_fitted |= not sounds_wrong
        self._settle(step)
        return True

    def _holds_against_far_place(self, probability: float) -> bool:
        times_s, beam = self._transitions.times_s, self._beam
        is_far = abs(times_s[beam.likeliest_step] - times_s[self._settled]) > 2 * constants.NEAR_S
        is_close_enough = probability > max(constants.LEAST_STAYING, beam.mistaken)
        return is_far and is_close_enough and not self._is_other_branch(beam.likeliest_step)

    def _consider_jump(self, weight: float) -> None:
        likeliest = self._beam.likeliest_step
        around = self._beam.around(likeliest)
        peak = max(range(constants.REACH - 1, constants.REACH + 2), key=around.__getitem__)
        target = self._transitions.moved(likeliest, peak - constants.REACH, self._beam.variant)
        probability = sum(around[peak - 1 : peak + 2])
        impatience = min(self._doubted_s / constants.PATIENCE_S, 1.0)
        needed = constants.JUMP_PROBABILITY + impatience * (
            constants.LEAST_JUMP_PROBABILITY - constants.JUMP_PROBABILITY
        )
        is_clear = self._beam.mistaken < constants.CLEAR_BELOW_MISTAKEN
        if not self._jump_heard or not 0 <= self._beam.distance(self._jump_start, target) <= 2 * constants.REACH:
            self._jump_start, self._jump_heard = target, 0.0
        self._jump_heard = self._jump_heard + weight if probability > needed and is_clear else 0.0
        is_foreseen = probability > 0.5 and is_clear and not self._wrong_run and self._is_other_branch(target)
        distance = min(
            math.sqrt(abs(self._beam.distance(self._settled, target)) / constants.LONG_JUMP_STEPS),
            constants.MOST_CAUTION,
        )
        doubt = 1 if self._wrong_run else 0
        is_heard = self._jump_heard > self._config.jump_heard * (1 + distance + doubt)
        # Scraps of any music are found in any other. Before the piece has been heard, or long after, more is needed.
        suspicion = min(self._doubted_s / constants.OTHER_PIECE_S, 1) if self._beam.has_played else 1
        caution = suspicion * distance / constants.MOST_CAUTION
        least_steps = self._config.jump_steps + caution * constants.SUSPECT_JUMP_STEPS
        is_heard &= self._beam.distance(self._jump_start, target) >= least_steps
        is_heard &= self._beam.lost < constants.SURELY_FOUND**caution
        if is_foreseen or is_heard:
            self._sounds_wrong, self._wrong_run, self._has_fitted = False, 0, True
            if is_foreseen:
                self._right_run += 1
            self._settle(target)

    def _count_rest(self, rest: int) -> None:
        if not self._has_fitted:
            return
        if rest != self._settled and self._is_foreseen(rest) and self._beam.around(rest)[constants.REACH] > 0.5:
            self._settle(rest)
        if rest == self._settled and self._beam.around(rest)[constants.REACH] > 0.5:
            self.step = Step(
                max(self._transitions.step_within(rest, self._beam.written_age_s, self._beam.variant), self.step)
            )

    def _is_foreseen(self, step: int) -> bool:
        steps, shares = self._transitions.continuations(self._settled, Move.PLAYING_ON, self._beam.variant)
        return bool(shares @ (steps == step) > constants.FORESEEN_SHARE)

    def _is_other_branch(self, step: int) -> bool:
        """Whether the score leads there from here, or from a fork just passed whose branches began alike."""
        for fork in self._passed:
            steps, shares = self._transitions.continuations(fork, Move.PLAYING_ON, self._beam.variant)
            branches = steps[1:][shares[1:] > constants.FORESEEN_SHARE].tolist()
            if any(0 <= self._beam.distance(branch, step) <= self._config.stride for branch in branches):
                return True
        return self._is_foreseen(step)

    def _settle(self, step: int) -> None:
        if step != self._settled:
            self._passed.append(self._settled)
            self._settled = self.step = Step(step)
        self._jump_heard = self._doubted_s = 0.0
        self._has_settled = True
        self._beam.anchor_at(step, is_confirmed=self._right_run >= constants.CONFIRMING_STEPS)
