"""Where to look for a player who has stopped, or whom no hypothesis explains."""

import math
from typing import NamedTuple

import numpy as np

from leggio.base.arrays import Floats, Ints
from leggio.follow.tracking import constants
from leggio.follow.tracking.observation import Observation
from leggio.follow.tracking.transitions import Move, TransitionModel


class TempoState(NamedTuple):
    variant: int
    tempo: float
    tempo_variance: float


class Opening(NamedTuple):
    """Steps that may begin now, and how one weight is shared among them."""

    steps: Ints
    shares: Floats
    weight: float
    tempo_state: TempoState


class Search:
    """Looks around the anchor, the last place that was certain."""

    def __init__(self, transitions: TransitionModel) -> None:
        self.anchor = 0
        self.tempo_state = TempoState(0, 0.0, constants.OPENING_TEMPO_VARIANCE)
        self.has_played = False  # since the anchor was last set by foot
        self.roaming = 1.0  # how far off a lost player may be: 1 after a stop, and near 0 in full flow
        self._transitions = transitions
        self._search_count = 0

    @property
    def elsewhere_share(self) -> float:
        return constants.ELSEWHERE_ON_RESUMING if self.has_played else constants.ELSEWHERE_AT_START

    def openings(self, observation: Observation, resuming: float, finding: float) -> list[Opening]:
        """Share out the weights of a player who starts again, and of one who is being sought."""
        searched, nearness = self._pick(
            observation.candidates(self.tempo_state.variant) if observation.candidates else None
        )
        move = Move.AFTER_SILENCE if self.has_played else Move.AFTER_PEDAL
        openings = []
        for variant, share in {
            0: constants.USUAL_VARIANT_SHARE,
            **observation.variants,
            self.tempo_state.variant: 1.0,
        }.items():
            tempo_state = self.tempo_state._replace(variant=variant)
            if share >= constants.LEAST_SEARCHED_VARIANT:
                landmarks, shares = self._transitions.continuations(self.anchor, move, variant)
                shares = shares * np.maximum(self._nearness(landmarks), constants.LEAST_LANDMARK_NEARNESS)
                openings.append(
                    Opening(landmarks, shares, share * (resuming + finding * math.sqrt(self.roaming) / 2), tempo_state)
                )
                openings.append(
                    Opening(searched, nearness, share * (finding + resuming * self.elsewhere_share), tempo_state)
                )
            elif not self.has_played:
                first = min(self._transitions.first_heard(self.anchor, variant), len(self._transitions) - 1)
                openings.append(Opening(np.array([first]), np.ones(1), share * (resuming + finding), tempo_state))
        return openings

    def _pick(self, candidates: Ints | None) -> tuple[Ints, Floats]:
        """The steps nearest the anchor, and shares of those before them and of all the rest, different each time."""
        count = len(self._transitions) if candidates is None else len(candidates)
        middle = self.anchor if candidates is None else int(candidates.searchsorted(self.anchor))
        first = max(min(middle - 2 * constants.SEARCHED_STEPS // 3, count - constants.SEARCHED_STEPS), 0)
        picks: Ints = np.arange(first, min(first + constants.SEARCHED_STEPS, count))
        if (others := count - constants.SEARCHED_STEPS) > 0:
            stride = math.ceil(others / constants.SEARCHED_STEPS)
            far = np.arange(self._search_count % stride, others, stride)
            stretch = constants.SEARCH_STRIDE_BEHIND * constants.SEARCHED_STEPS
            behind = np.arange(
                max(first - stretch, 0) + self._search_count % constants.SEARCH_STRIDE_BEHIND,
                first,
                constants.SEARCH_STRIDE_BEHIND,
            )
            picks = np.concatenate([picks, behind, (far + first + constants.SEARCHED_STEPS) % count])
            self._search_count += 1
        steps = picks if candidates is None else candidates.take(picks)
        ahead = steps - self.anchor
        just_ahead = np.exp(np.minimum(4 * ahead, -ahead) / constants.JUST_AHEAD_STEPS) / constants.JUST_AHEAD_STEPS
        return steps, self.roaming / constants.SEARCHED_STEPS * self._nearness(steps) + just_ahead * (1 - self.roaming)

    def _nearness(self, steps: Ints) -> Floats:
        """Of passages that read alike, a player most likely means the one that they have just left."""
        ahead_s = self._transitions.times_s.take(steps) - self._transitions.times_s[self.anchor]
        ahead_scale = constants.RESTART_AHEAD_SCALE if self.has_played else constants.START_AHEAD_SCALE
        distances = np.maximum(ahead_scale * ahead_s, -ahead_s) / constants.NEAR_S
        nearness: Floats = constants.LEAST_NEARNESS + 1 / (1 + distances**3)
        return nearness
