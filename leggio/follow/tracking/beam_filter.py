"""The probabilistic filter over position, tempo and variant.

It holds a bounded number of hypotheses, each a step begun at some moment, beside two other explanations:
the player has stopped, or is lost to it, playing something that no hypothesis covers. Both of those seed
new hypotheses.
"""

import math
from typing import TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from leggio.base.arrays import Floats, Ints
from leggio.follow.tracking import constants
from leggio.follow.tracking.observation import Observation
from leggio.follow.tracking.search import Opening, Search, TempoState
from leggio.follow.tracking.timing import StepLengths
from leggio.follow.tracking.transitions import Move, TransitionModel

# The rows of the table of hypotheses. `_MISTAKE` is 1 where something else is played in place of the step.
_WEIGHT, _STEP, _VARIANT, _TEMPO, _TEMPO_VARIANCE, _ONSET_S, _LASTING, _MISTAKE = range(8)
_MOST_VARIANTS = 64
_Steps = TypeVar("_Steps", int, Ints)


class BeamFilter:
    def __init__(self, transitions: TransitionModel, pace: constants.Pace, negligible: float) -> None:
        """Hypotheses less probable than `negligible` are dropped."""
        self._transitions, self._pace, self._negligible = transitions, pace, negligible
        typical_step_s = float(np.exp(transitions.log_lengths[0].mean()))
        self._steps_per_s, self._search = 1 / typical_step_s, Search(transitions)
        self._time_s: float | None = None
        self.quiet_s, self._unfaded_s, self._opened_s = 0.0, 0.0, -math.inf
        self._undoubted_s = math.inf
        self.reset(0)

    def reset(self, step: int) -> None:
        self.stopped, self.lost = 1.0, 0.0
        self._search.anchor, self._search.has_played, self._is_reading_on = step, False, False
        self._search.tempo_state = self._search.tempo_state._replace(tempo_variance=constants.OPENING_TEMPO_VARIANCE)
        self._table: Floats = np.empty((8, 0))  # from the likeliest down

    @property
    def likeliest_step(self) -> int:
        return int(self._table.item(_STEP, 0)) if self._table.size else self._search.anchor

    @property
    def has_played(self) -> bool:
        return self._search.has_played

    @property
    def is_resting(self) -> bool:
        return bool(self._transitions.is_rest(self.likeliest_step, self.variant))

    @property
    def leader(self) -> int | None:
        """The step of a hypothesis that is played as written and outweighs all the others, if there is one."""
        table = self._table
        leads = table.size and table.item(_WEIGHT, 0) > 0.5 and not table.item(_MISTAKE, 0)
        return int(table.item(_STEP, 0)) if leads else None

    @property
    def written_age_s(self) -> float:
        """How long the likeliest hypothesis has lasted, at the written tempo."""
        return ((self._time_s or 0.0) - self._table.item(_ONSET_S, 0)) * math.exp(-self._table.item(_TEMPO, 0))

    @property
    def tempo_ratio(self) -> float:
        """The played tempo over the written one."""
        return math.exp(-(self._table.item(_TEMPO, 0) if self._table.size else self._search.tempo_state.tempo))

    @property
    def variant(self) -> int:
        return int(self._table.item(_VARIANT, 0)) if self._table.size else self._search.tempo_state.variant

    @property
    def mistaken(self) -> float:
        """The probability that what sounds is not what is written."""
        return self.lost + float(self._table[_WEIGHT] @ self._table[_MISTAKE])

    def distance(self, step: int, others: _Steps) -> _Steps:
        """In the steps that the likeliest variant hears."""
        ranks = self._transitions.ranks(self.variant)
        return cast("_Steps", ranks[others] - ranks[step])

    def around(self, step: int) -> list[float]:
        """The probability of each step from `REACH` before this one to `REACH` after it."""
        distances = self.distance(step, self._table[_STEP].astype(np.intp))
        offsets = np.minimum(np.maximum(distances + (constants.REACH + 1), 0), 2 * constants.REACH + 2)
        return list(np.bincount(offsets, self._table[_WEIGHT], 2 * constants.REACH + 3).tolist()[1:-1])

    def age_s(self, step: int) -> float | None:
        """How long the likeliest hypothesis at that step has lasted."""
        is_there = self._table[_STEP] == step
        return (self._time_s or 0.0) - self._table.item(_ONSET_S, int(is_there.argmax())) if is_there.any() else None

    def anchor_at(self, step: int, *, is_confirmed: bool) -> None:
        """`is_confirmed` once several steps in a row have sounded as written."""
        self._search.anchor, self._is_reading_on = step, is_confirmed
        self._search.has_played |= is_confirmed
        if self._search.has_played:
            best = 0 if self.likeliest_step == step else (self._table[_STEP] == step).argmax()
            variant, tempo, variance = self._table[_VARIANT : _TEMPO_VARIANCE + 1, best].tolist()
            self._search.tempo_state = TempoState(int(variant), tempo, variance + constants.RESUMING_TEMPO_VARIANCE)

    def update(self, observation: Observation) -> None:
        elapsed_s = 0.0 if self._time_s is None else max(observation.time_s - self._time_s, 0.0)
        now_s = self._time_s = observation.time_s if self._time_s is None else self._time_s + elapsed_s
        self.quiet_s = self.quiet_s + elapsed_s if observation.music < 0.5 else 0.0
        self._stop_or_stray(elapsed_s)
        going_on, branches = self._play_on(observation, now_s)
        openings = [*branches, *self._seed(observation)]
        if openings:
            begun = np.concatenate([_begin(openings, now_s), going_on], axis=1)
            self._table = np.concatenate([self._table, begun, *self._mistakes(observation, begun, elapsed_s)], axis=1)
        self._weigh(observation, elapsed_s)
        is_in_doubt = self._search.has_played and self.stopped + self.lost > constants.DOUBT
        self._undoubted_s = 0.0 if is_in_doubt else self._undoubted_s + elapsed_s

    def _stop_or_stray(self, elapsed_s: float) -> None:
        self._lose(
            (1 - self.stopped) * max(-math.expm1(-constants.LOSSES_PER_S * elapsed_s), constants.LEAST_LOSS),
            constants.ROAMING_IN_FLOW,
        )
        if self.quiet_s > constants.SHORTEST_STOP_S:
            stopping = -math.expm1(-constants.STOPS_PER_S * elapsed_s)
            leaving = self._table[_WEIGHT] * stopping
            leaving *= ~self._expects_silence(*self._table[_STEP : _VARIANT + 1].astype(np.intp))
            self.stopped += float(leaving.sum()) + self.lost * stopping
            self.lost *= 1 - stopping
            self._table[_WEIGHT] -= leaving

    def _expects_silence(self, steps: Ints, variants: Ints) -> NDArray[np.bool_]:
        """A mistake in a rest is a sound."""
        expects: NDArray[np.bool_] = self._transitions.is_rest(steps, variants) & (self._table[_MISTAKE] == 0)
        return expects

    def _lose(self, weight: float, roaming: float) -> None:
        if weight:
            self._search.roaming += (roaming - self._search.roaming) * weight / (self.lost + weight)
            self.lost += weight

    def _play_on(self, observation: Observation, now_s: float) -> tuple[Floats, list[Opening]]:
        """Let each hypothesis last or end. The likeliest endings may go anywhere, and the others only straight on."""
        table, transitions = self._table, self._transitions
        if not table.size or (
            observation.is_strike and (not observation.music or now_s - self._opened_s < constants.TOGETHER_S)
        ):
            return table[:, :0], []
        self._opened_s = now_s
        steps, variants = table[_STEP : _VARIANT + 1].astype(np.intp)
        # Between strikes nothing happens. Other observations sample time, and a step ends at the nearest sample.
        slack_s = 0.0 if observation.is_strike else constants.HALF_FRAME_S
        age_s = np.maximum((now_s + slack_s) - table[_ONSET_S], 1e-3)
        written = transitions.log_lengths[variants % len(transitions.log_lengths), steps]
        excess = np.log(age_s) - written - table[_TEMPO]
        lengths = StepLengths(self._pace, excess, age_s, table[_TEMPO_VARIANCE])
        lasting = np.minimum(lengths.chance_of_lasting, table[_LASTING])
        lasted = table[_WEIGHT] / table[_LASTING]
        ending = lasted * (lengths.density_of_ending / age_s if observation.is_strike else table[_LASTING] - lasting)
        ending *= (
            observation.change(steps, variants, table[_ONSET_S]) if callable(observation.change) else observation.change
        )
        if not observation.is_strike:  # a rest begins by the clock, and a note only with a sound
            to_note = constants.CHANGE_AT_ONSET * observation.newness * max(observation.music, constants.LEAST_MUSIC)
            ending *= np.where(transitions.is_before_rest(steps, variants), 1.0, to_note)
        table[_WEIGHT], table[_LASTING] = lasted * lasting, lasting

        # One mistake makes it likelier that the player is elsewhere.
        self._lose(float(ending @ table[_MISTAKE]) * constants.LOST_AFTER_MISTAKE, constants.ROAMING_AFTER_MISTAKE)
        change, variance = lengths.tempo_if_ended(shortfall=slack_s and slack_s / age_s)
        ended = _merge(ending, steps, variants, table[_TEMPO] + change, variance, 10 * self._negligible)
        branches = [
            Opening(
                *transitions.continuations(int(step), Move.PLAYING_ON, int(variant)),
                weight,
                TempoState(int(variant), tempo, tempo_variance),
            )
            for weight, step, variant, tempo, tempo_variance in ended[:_ONSET_S, : constants.MOST_SOURCES].T.tolist()
        ]
        going_on = ended[:, constants.MOST_SOURCES :]
        if going_on.size:
            going_on[_STEP] = transitions.next_heard(*going_on[_STEP : _VARIANT + 1].astype(np.intp))
            going_on[_ONSET_S], going_on[_LASTING] = now_s, 1
            going_on = going_on[:, going_on[_STEP] < len(transitions)]
        return going_on, branches

    def _seed(self, observation: Observation) -> list[Opening]:
        """Open hypotheses for a player who starts again, and for one who is somewhere unforeseen."""
        resuming = self.stopped * observation.newness * observation.music**2
        self.stopped -= resuming
        self._lose(resuming * self._search.elsewhere_share, roaming=1.0)
        finding = self.lost * constants.FINDING_SHARE * observation.newness * observation.music
        self.lost -= finding
        if resuming + finding < constants.SEEDED_MARGIN * self._negligible:
            return []
        return self._search.openings(observation, resuming, finding)

    def _mistakes(self, observation: Observation, begun: Floats, elapsed_s: float) -> list[Floats]:
        """What now sounds may stand in place of a step that begins, or be put in for the rest of one."""
        if observation.wrong_fit is None:
            return []
        begun = begun.take(begun[_WEIGHT].argsort()[-constants.MOST_MISTAKEN :], axis=1)
        mistakes = np.concatenate([self._table[:, : constants.MOST_INTERRUPTED], begun], axis=1)
        interrupted_count = mistakes.shape[1] - begun.shape[1]
        mistakes[_WEIGHT, :interrupted_count] *= constants.INTERRUPTIONS_PER_S * elapsed_s
        mistakes[_WEIGHT, interrupted_count:] *= constants.WRONG_SHARE
        mistakes[_MISTAKE] = 1
        return [mistakes]

    def _weigh(self, observation: Observation, elapsed_s: float) -> None:
        table, music = self._table, observation.music
        steps, variants = table[_STEP : _VARIANT + 1].astype(np.intp)
        fits = observation.fit(steps, variants, table[_ONSET_S])
        if observation.wrong_fit is not None:
            fits = np.where(table[_MISTAKE], observation.wrong_fit, fits)
        gap = (1 - music) * constants.GAP_WHILE_PLAYING
        if gap:
            fits = music * fits + np.where(self._expects_silence(steps, variants), 1 - music, gap)
        weights = table[_WEIGHT]
        weights *= fits if observation.weight == 1 else fits**observation.weight
        self._fade_far_places(steps, elapsed_s)
        self.stopped *= (music * constants.MUSIC_WHILE_STOPPED + 1 - music) ** observation.weight
        self.lost *= (music * observation.other_fits.item() + gap) ** observation.weight

        total = float(weights.sum()) + self.lost + self.stopped
        weights /= total
        self.lost, self.stopped = self.lost / total, self.stopped / total
        kept_count = min(constants.MOST_HYPOTHESES, int(np.count_nonzero(weights > self._negligible)))
        self._table = table.take(weights.argsort()[: -kept_count - 1 : -1], axis=1)

    def _fade_far_places(self, steps: Ints, elapsed_s: float) -> None:
        if not self._is_reading_on or self._undoubted_s < constants.SETTLING_S:
            return
        self._unfaded_s += min(elapsed_s, 1.0)
        is_due, keeps_twins = self._unfaded_s > constants.FADING_EVERY_S, self._undoubted_s < constants.TWINS_KEPT_S
        if not (is_due or keeps_twins):
            return
        weights = self._table[_WEIGHT]
        is_far = np.abs(self.distance(self._search.anchor, steps)) > constants.FAR_STEPS
        far, most_far = float(weights @ is_far), constants.MOST_TWIN_ODDS * (float(weights @ ~is_far) + self.lost)
        if not keeps_twins:
            weights[is_far] *= math.exp(-constants.FADING_PER_STEP * self._steps_per_s * self._unfaded_s)
        elif far > most_far and not self._transitions.is_near_fork(self._search.anchor):
            weights[is_far] *= most_far / far
        self._unfaded_s = 0.0


def _merge(weights: Floats, steps: Ints, variants: Ints, tempos: Floats, variances: Floats, least: float) -> Floats:
    """One hypothesis for each step and variant, with their mean tempo and its spread. The likeliest is first."""
    keys = steps * _MOST_VARIANTS + variants
    order = keys.argsort()
    keys = keys.take(order)
    firsts = np.flatnonzero(np.concatenate([[True], keys[1:] != keys[:-1]]))
    moments = np.array([weights, weights * tempos, weights * (variances + tempos * tempos)])
    sums = np.add.reduceat(moments.take(order, axis=1), firsts, axis=1)
    kept = sums[0].argsort()[: -np.count_nonzero(sums[0] > least) - 1 : -1]
    total, first, second = sums.take(kept, axis=1)
    merged = np.zeros((8, len(kept)))
    merged[_WEIGHT], merged[_TEMPO] = total, first / total
    merged[_STEP], merged[_VARIANT] = np.divmod(keys.take(firsts.take(kept)), _MOST_VARIANTS)
    merged[_TEMPO_VARIANCE] = second / total - merged[_TEMPO] ** 2
    return merged


def _begin(openings: list[Opening], now_s: float) -> Floats:
    columns = [(opening.weight, 0, *opening.tempo_state, now_s, 1, 0) for opening in openings]
    begun = np.array(columns).T.repeat([len(opening.steps) for opening in openings], axis=1)
    begun[_STEP] = np.concatenate([opening.steps for opening in openings])
    begun[_WEIGHT] *= np.concatenate([opening.shares for opening in openings])
    return begun
