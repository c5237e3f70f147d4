"""Where to look for a player who has stopped, or whom no hypothesis explains."""

import math
from typing import NamedTuple

import numpy as np

from leggio.base.arrays import Floats, Ints
from leggio.follow.tracking.observation import Observation
from leggio.follow.tracking.timing import OPENING_TEMPO_VARIANCE
from leggio.follow.tracking.transitions import Move, TransitionModel

ELSEWHERE_ON_RESUMING = 0.15  # the share of restarts that are at no landmark

_SEARCHED_STEPS = 48  # how much of the whole score one update tries
_NEAR_S = 30.0
_JUST_AHEAD_STEPS = 10
_USUAL_VARIANT_SHARE = 0.3
_LEAST_SEARCHED_VARIANT = 0.01  # less plausible ones are tried only where the player said they would start


class TempoState(NamedTuple):
    variant: int
    tempo: float
    tempo_variance: float


class Opening(NamedTuple):
    """Steps that may begin now, and how one weight is shared among them."""

    steps: Ints
    shares: Floats
    weight: float
    manner: TempoState


class Search:
    """Looks around the anchor, the last place that was certain."""

    def __init__(self, route: TransitionModel, typical_step_s: float, negligible: float) -> None:
        self.anchor = 0
        self.manner = TempoState(0, 0.0, OPENING_TEMPO_VARIANCE)
        self.has_played = False  # since the anchor was last set by foot
        self.roaming = 1.0  # how far off a lost player may be: 1 after a stop, and near 0 in full flow
        self._route, self._near_steps, self._negligible = route, _NEAR_S / typical_step_s, negligible
        self._searched_to = 0

    def openings(self, evidence: Observation, resuming: float, finding: float) -> list[Opening]:
        """Share out the weights of a player who starts again, and of one who is being sought."""
        searched, nearness = self._pick(evidence.candidates)
        move = Move.AFTER_SILENCE if self.has_played else Move.AFTER_PEDAL
        openings = []
        for variant, share in {0: _USUAL_VARIANT_SHARE, **evidence.variants, self.manner.variant: 1.0}.items():
            manner = self.manner._replace(variant=variant)
            if share >= _LEAST_SEARCHED_VARIANT:
                landmarks = self._route.continuations(self.anchor, move, variant)
                openings.append(Opening(*landmarks, share * (resuming + finding * math.sqrt(self.roaming) / 2), manner))
                openings.append(
                    Opening(searched, nearness, share * (finding + resuming * ELSEWHERE_ON_RESUMING), manner)
                )
            elif not self.has_played and resuming > self._negligible:
                openings.append(Opening(np.array([self.anchor]), np.ones(1), share * resuming, manner))
        return openings

    def _pick(self, candidates: Ints | None) -> tuple[Ints, Floats]:
        """The steps nearest the anchor, and a share of all the others that is different each time."""
        count = len(self._route) if candidates is None else len(candidates)
        middle = self.anchor if candidates is None else int(candidates.searchsorted(self.anchor))
        first = max(min(middle - 2 * _SEARCHED_STEPS // 3, count - _SEARCHED_STEPS), 0)
        picks: Ints = np.arange(first, min(first + _SEARCHED_STEPS, count))
        if (others := count - _SEARCHED_STEPS) > 0:
            stride = math.ceil(others / _SEARCHED_STEPS)
            far = np.arange(self._searched_to % others, others, stride)
            self._searched_to = (self._searched_to + 1) % stride
            picks = np.concatenate([picks, (far + first + _SEARCHED_STEPS) % count])
        steps = picks if candidates is None else candidates.take(picks)
        ahead = steps - self.anchor
        forwardness = 3 if self.has_played else 0.3  # a restart goes back, and a start goes anywhere
        distance = np.maximum(forwardness * ahead, -ahead) / self._near_steps
        just_ahead = np.exp(np.minimum(4 * ahead, -ahead) / _JUST_AHEAD_STEPS) / _JUST_AHEAD_STEPS
        return steps, self.roaming / _SEARCHED_STEPS / (1 + distance) ** 2 + just_ahead * (1 - self.roaming)
