"""The probabilistic filter over position, tempo and variant.

It holds a bounded number of hypotheses, each a step begun at some moment, beside two other explanations:
the player has stopped, or is lost to it, playing something that no hypothesis covers. Both of those seed
new hypotheses.
"""

import math

import numpy as np

from leggio.base.arrays import Floats, Ints
from leggio.follow.tracking import constants
from leggio.follow.tracking.observation import Observation
from leggio.follow.tracking.search import Opening, Search, TempoState
from leggio.follow.tracking.timing import StepLengths
from leggio.follow.tracking.transitions import Move, TransitionModel

# The rows of the table of hypotheses. `_MISTAKE` indexes `Observation.other_fits`, and is -1 for none.
_WEIGHT, _STEP, _VARIANT, _TEMPO, _TEMPO_VARIANCE, _ONSET_S, _LASTING, _MISTAKE = range(8)


class BeamFilter:
    def __init__(self, transitions: TransitionModel, pace: constants.Pace, negligible: float) -> None:
        """Hypotheses less probable than `negligible` are dropped."""
        self._transitions, self._pace, self._negligible = transitions, pace, negligible
        typical_step_s = float(np.exp(transitions.log_lengths[0].mean()))
        self._steps_per_s, self._search = 1 / typical_step_s, Search(transitions, typical_step_s, negligible)
        self._lost_sounds: Floats = np.ones(1)  # what is being played, if the player is lost
        self._time_s: float | None = None
        self.quiet_s, self._unfaded_s, self._opened_s = 0.0, 0.0, -math.inf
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
    def leader(self) -> int | None:
        """The step of a hypothesis that is played as written and outweighs all the others, if there is one."""
        table = self._table
        leads = table.size and table.item(_WEIGHT, 0) > 0.5 and table.item(_MISTAKE, 0) < 0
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
        names_mistakes = self._lost_sounds.size > 1
        return self.lost + float(self._table[_WEIGHT] @ (self._table[_MISTAKE] >= 0)) if names_mistakes else self.lost

    def around(self, step: int) -> list[float]:
        """The probability of each step from `REACH` before this one to `REACH` after it."""
        offsets = np.minimum(np.maximum(self._table[_STEP] - (step - constants.REACH - 1), 0), 2 * constants.REACH + 2)
        return list(np.bincount(offsets.astype(np.intp), self._table[_WEIGHT], 2 * constants.REACH + 3).tolist()[1:-1])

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
        openings = [*self._play_on(observation, now_s, elapsed_s), *self._seed(observation)]
        if openings:
            begun = _begin(openings, now_s)
            self._table = np.concatenate([self._table, begun, *self._mistakes(observation, begun, elapsed_s)], axis=1)
        self._weigh(observation, elapsed_s)

    def _stop_or_stray(self, elapsed_s: float) -> None:
        self._lose(
            (1 - self.stopped) * max(-math.expm1(-constants.LOSSES_PER_S * elapsed_s), constants.LEAST_LOSS),
            constants.ROAMING_IN_FLOW,
        )
        if self.quiet_s > constants.SHORTEST_STOP_S:
            stopping = -math.expm1(-constants.STOPS_PER_S * elapsed_s)
            leaving = self._table[_WEIGHT] * stopping
            if self._transitions.is_silent is not None:
                leaving *= ~self._transitions.is_silent[self._table[_STEP].astype(np.intp)]
            self.stopped += float(leaving.sum()) + self.lost * stopping
            self.lost *= 1 - stopping
            self._table[_WEIGHT] -= leaving

    def _lose(self, weight: float, roaming: float) -> None:
        if weight:
            self._search.roaming += (roaming - self._search.roaming) * weight / (self.lost + weight)
            self.lost += weight

    def _play_on(self, observation: Observation, now_s: float, elapsed_s: float) -> list[Opening]:
        """Let each hypothesis last or end."""
        table, transitions = self._table, self._transitions
        if not table.size or (
            observation.is_strike and (not observation.music or now_s - self._opened_s < constants.TOGETHER_S)
        ):
            return []
        self._opened_s = now_s
        steps, variants = table[_STEP : _VARIANT + 1].astype(np.intp)
        # Between strikes nothing happens. Other observations sample time, and a step ends at the nearest sample.
        slack_s = 0.0 if observation.is_strike else elapsed_s / 2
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
        table[_WEIGHT], table[_LASTING] = lasted * lasting, lasting

        if self._lost_sounds.size > 1:  # one mistake makes it likelier that the player is elsewhere
            self._lose(
                float(ending @ (table[_MISTAKE] >= 0)) * constants.LOST_AFTER_MISTAKE, constants.ROAMING_AFTER_MISTAKE
            )
        change, variance = lengths.tempo_if_ended(shortfall=slack_s and slack_s / age_s)
        endings = np.array([ending, table[_STEP], table[_VARIANT], table[_TEMPO] + change, variance])
        likeliest = endings.take(ending.argsort()[: -constants.MOST_ENDINGS - 1 : -1], axis=1)
        return [
            Opening(*transitions.continuations(step, Move.PLAYING_ON, tempo_state.variant), weight, tempo_state)
            for step, weight, tempo_state in _merge(likeliest, 10 * self._negligible)
        ]

    def _seed(self, observation: Observation) -> list[Opening]:
        """Open hypotheses for a player who starts again, and for one who is somewhere unforeseen."""
        resuming = self.stopped * (1.0 if observation.is_strike else constants.RESUMING_SHARE) * observation.music**2
        self.stopped -= resuming
        self._lose(resuming * constants.ELSEWHERE_ON_RESUMING, roaming=1.0)
        finding = self.lost * constants.FINDING_SHARE * observation.music
        self.lost -= finding
        if resuming + finding < constants.SEEDED_MARGIN * self._negligible:
            return []
        return self._search.openings(observation, resuming, finding)

    def _mistakes(self, observation: Observation, begun: Floats, elapsed_s: float) -> list[Floats]:
        """What now sounds may stand in place of a step that begins, or be put in for the rest of one."""
        if len(observation.other_fits) == 1:
            return []
        mistakes = np.concatenate([self._table[:, : constants.MOST_INTERRUPTED], begun], axis=1)
        interrupted_count = mistakes.shape[1] - begun.shape[1]
        mistakes[_WEIGHT, :interrupted_count] *= constants.INTERRUPTIONS_PER_S * elapsed_s
        mistakes[_WEIGHT, interrupted_count:] *= constants.WRONG_SHARE
        mistakes[_MISTAKE] = observation.other_fits.argmax()
        return [mistakes]

    def _weigh(self, observation: Observation, elapsed_s: float) -> None:
        table, music, others = self._table, observation.music, observation.other_fits
        steps, variants = table[_STEP : _VARIANT + 1].astype(np.intp)
        fits = observation.fit(steps, variants, table[_ONSET_S])
        if len(others) > 1:
            fits = np.where(
                table[_MISTAKE] < 0, fits, constants.WRONG_FIT * others.take(table[_MISTAKE].astype(np.intp))
            )
        gap = (1 - music) * constants.GAP_WHILE_PLAYING
        if gap:
            fits = music * fits + gap
        if self._transitions.is_silent is not None:
            fits = np.where(self._transitions.is_silent.take(steps), 1 - music * (1 - constants.MUSIC_IN_A_REST), fits)
        weights = table[_WEIGHT]
        weights *= fits if observation.weight == 1 else fits**observation.weight
        self._fade_far_places(steps, elapsed_s)
        self.stopped *= (music * constants.MUSIC_WHILE_STOPPED + 1 - music) ** observation.weight
        self.lost *= self._fit_of_lost(observation, gap, elapsed_s)

        total = float(weights.sum()) + self.lost + self.stopped
        weights /= total
        self.lost, self.stopped = self.lost / total, self.stopped / total
        kept_count = min(constants.MOST_HYPOTHESES, int(np.count_nonzero(weights > self._negligible)))
        self._table = table.take(weights.argsort()[: -kept_count - 1 : -1], axis=1)

    def _fade_far_places(self, steps: Ints, elapsed_s: float) -> None:
        if self._is_reading_on:
            self._unfaded_s += min(elapsed_s, 1.0)
        if self._unfaded_s > constants.FADING_EVERY_S:
            is_far = np.abs(steps - self._search.anchor) > constants.FAR_STEPS
            self._table[_WEIGHT, is_far] *= math.exp(-constants.FADING_PER_STEP * self._steps_per_s * self._unfaded_s)
            self._unfaded_s = 0.0

    def _fit_of_lost(self, observation: Observation, gap: float, elapsed_s: float) -> float:
        """A lost player plays any sounds in any order, holding each for about a step."""
        others = observation.other_fits
        if len(others) == 1:
            return math.pow(observation.music * others.item() + gap, observation.weight)
        held = math.exp(-self._steps_per_s * elapsed_s) if self._lost_sounds.size > 1 else 0.0
        sounds = self._lost_sounds * held + (1 - held) / len(others)
        sounds = sounds * (observation.music * constants.LOST_FIT * others + gap) ** observation.weight
        fit = float(sounds.sum())
        self._lost_sounds = sounds / fit
        return fit


def _merge(endings: Floats, negligible: float) -> list[tuple[int, float, TempoState]]:
    """Make one ending of all those at the same step and variant, with their mean tempo and its spread."""
    sums: dict[tuple[float, float], tuple[float, float, float]] = {}  # the weight, and the tempo's two moments
    for weight, step, variant, tempo, variance in endings.T.tolist():
        if weight < negligible:
            break
        if (step, variant) in sums or len(sums) < constants.MOST_SOURCES:
            total, first, second = sums.get((step, variant), (0.0, 0.0, 0.0))
            sums[step, variant] = total + weight, first + weight * tempo, second + weight * (variance + tempo * tempo)
    return [
        (int(step), weight, TempoState(int(variant), first / weight, second / weight - (first / weight) ** 2))
        for (step, variant), (weight, first, second) in sums.items()
    ]


def _begin(openings: list[Opening], now_s: float) -> Floats:
    columns = [(opening.weight, 0, *opening.tempo_state, now_s, 1, -1) for opening in openings]
    begun = np.array(columns).T.repeat([len(opening.steps) for opening in openings], axis=1)
    begun[_STEP] = np.concatenate([opening.steps for opening in openings])
    begun[_WEIGHT] *= np.concatenate([opening.shares for opening in openings])
    return begun
