"""The probabilistic filter over position, tempo and variant.

It holds a bounded number of hypotheses, each a step begun at some moment, beside two other explanations:
the player has stopped, or is lost to it, playing something that no hypothesis covers. Both of those seed
new hypotheses.
"""

import math

import numpy as np

from leggio.base.arrays import Floats, Ints
from leggio.follow.tracking.observation import Observation
from leggio.follow.tracking.search import ELSEWHERE_ON_RESUMING, Opening, Search, TempoState
from leggio.follow.tracking.timing import OPENING_TEMPO_VARIANCE, RESUMING_TEMPO_VARIANCE, Pace, StepLengths
from leggio.follow.tracking.transitions import Move, TransitionModel

REACH = 6  # steps to either side that `BeamFilter.around` reports

_MOST_HYPOTHESES = 160
_MOST_ENDINGS = 40  # the hypotheses whose continuations are opened in one update
_MOST_SOURCES = 8  # and the different places among them
_TOGETHER_S = 0.02  # keys struck this close together open no new step

_WRONG_SHARE = 0.03  # of one particular mistake in place of a step
_INTERRUPTIONS_PER_S, _MOST_INTERRUPTED = 0.04, 4
_WRONG_FIT = 0.85

_LOST_FIT = 0.5
_LOSSES_PER_S, _LEAST_LOSS, _ROAMING_IN_FLOW = 0.0005, 1e-5, 0.003
_LOST_AFTER_MISTAKE, _ROAMING_AFTER_MISTAKE = 0.1, 0.1
_FINDING_SHARE = 0.05
_SEEDED_MARGIN = 3000  # a seed is a small share of what is sown, and would be dropped at once
# A player who reads on without a word is where the stand shows, so passages that read alike fade away.
_FAR_STEPS, _FADING_PER_STEP, _FADING_EVERY_S = 12, 0.6, 0.3

_MUSIC_WHILE_STOPPED = 0.02
_MUSIC_IN_A_REST = 0.2
_GAP_WHILE_PLAYING = 0.45
_SHORTEST_STOP_S = 0.4
_STOPS_PER_S = 0.3  # while nothing sounds
_RESUMING_SHARE = 0.3

# The rows of the table of hypotheses. `_MISTAKE` indexes `Observation.other_fits`, and is -1 for none.
_WEIGHT, _STEP, _VARIANT, _TEMPO, _TEMPO_VARIANCE, _ONSET_S, _LASTING, _MISTAKE = range(8)


class BeamFilter:
    def __init__(self, route: TransitionModel, pace: Pace, negligible: float) -> None:
        """Hypotheses less probable than `negligible` are dropped."""
        self._route, self._pace, self._negligible = route, pace, negligible
        typical_step_s = float(np.exp(route.log_lengths[0].mean()))
        self._steps_per_s, self._search = 1 / typical_step_s, Search(route, typical_step_s, negligible)
        self._lost_sounds: Floats = np.ones(1)  # what is being played, if the player is lost
        self._time_s: float | None = None
        self.quiet_s, self._unfaded_s, self._opened_s = 0.0, 0.0, -math.inf
        self.reset(0)

    def reset(self, step: int) -> None:
        self.stopped, self.lost = 1.0, 0.0
        self._search.anchor, self._search.has_played, self._is_reading_on = step, False, False
        self._search.manner = self._search.manner._replace(tempo_variance=OPENING_TEMPO_VARIANCE)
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
    def variant(self) -> int:
        return int(self._table.item(_VARIANT, 0)) if self._table.size else self._search.manner.variant

    @property
    def mistaken(self) -> float:
        """The probability that what sounds is not what is written."""
        names_mistakes = self._lost_sounds.size > 1
        return self.lost + (names_mistakes and float(self._table[_WEIGHT] @ (self._table[_MISTAKE] >= 0)))

    def around(self, step: int) -> list[float]:
        """The probability of each step from `REACH` before this one to `REACH` after it."""
        offsets = np.minimum(np.maximum(self._table[_STEP] - (step - REACH - 1), 0), 2 * REACH + 2)
        return list(np.bincount(offsets.astype(np.intp), self._table[_WEIGHT], 2 * REACH + 3).tolist()[1:-1])

    def anchor_at(self, step: int, *, is_confirmed: bool) -> None:
        """`is_confirmed` once several steps in a row have sounded as written."""
        self._search.anchor, self._is_reading_on = step, is_confirmed
        self._search.has_played |= is_confirmed
        if self._search.has_played:
            best = 0 if self.likeliest_step == step else (self._table[_STEP] == step).argmax()
            variant, tempo, variance = self._table[_VARIANT : _TEMPO_VARIANCE + 1, best].tolist()
            self._search.manner = TempoState(int(variant), tempo, variance + RESUMING_TEMPO_VARIANCE)

    def update(self, evidence: Observation) -> None:
        elapsed_s = 0.0 if self._time_s is None else max(evidence.time_s - self._time_s, 0.0)
        now_s = self._time_s = evidence.time_s if self._time_s is None else self._time_s + elapsed_s
        self.quiet_s = self.quiet_s + elapsed_s if evidence.music < 0.5 else 0.0
        self._stop_or_stray(elapsed_s)
        openings = [*self._play_on(evidence, now_s, elapsed_s), *self._seed(evidence)]
        if openings:
            begun = _begin(openings, now_s)
            self._table = np.concatenate([self._table, begun, *self._mistakes(evidence, begun, elapsed_s)], axis=1)
        self._weigh(evidence, elapsed_s)

    def _stop_or_stray(self, elapsed_s: float) -> None:
        self._lose((1 - self.stopped) * max(-math.expm1(-_LOSSES_PER_S * elapsed_s), _LEAST_LOSS), _ROAMING_IN_FLOW)
        if self.quiet_s > _SHORTEST_STOP_S:
            stopping = -math.expm1(-_STOPS_PER_S * elapsed_s)
            leaving = self._table[_WEIGHT] * stopping
            if self._route.is_silent is not None:
                leaving *= ~self._route.is_silent[self._table[_STEP].astype(np.intp)]
            self.stopped += float(leaving.sum()) + self.lost * stopping
            self.lost *= 1 - stopping
            self._table[_WEIGHT] -= leaving

    def _lose(self, weight: float, roaming: float) -> None:
        if weight:
            self._search.roaming += (roaming - self._search.roaming) * weight / (self.lost + weight)
            self.lost += weight

    def _play_on(self, evidence: Observation, now_s: float, elapsed_s: float) -> list[Opening]:
        """Let each hypothesis last or end."""
        table, route = self._table, self._route
        if not table.size or (evidence.is_strike and (not evidence.music or now_s - self._opened_s < _TOGETHER_S)):
            return []
        self._opened_s = now_s
        steps, variants = table[_STEP : _VARIANT + 1].astype(np.intp)
        # Between strikes nothing happens. Other evidence samples time, and a step ends at the nearest sample.
        slack_s = 0.0 if evidence.is_strike else elapsed_s / 2
        age_s = np.maximum((now_s + slack_s) - table[_ONSET_S], 1e-3)
        written = route.log_lengths[variants % len(route.log_lengths), steps]
        excess = np.log(age_s) - written - table[_TEMPO]
        lengths = StepLengths(self._pace, excess, age_s, table[_TEMPO_VARIANCE], route.is_timed.take(steps))
        lasting = np.minimum(lengths.chance_of_lasting, table[_LASTING])
        lasted = table[_WEIGHT] / table[_LASTING]
        ending = lasted * (lengths.density_of_ending / age_s if evidence.is_strike else table[_LASTING] - lasting)
        ending *= evidence.change(steps, variants, table[_ONSET_S]) if callable(evidence.change) else evidence.change
        table[_WEIGHT], table[_LASTING] = lasted * lasting, lasting

        if self._lost_sounds.size > 1:  # one mistake makes it likelier that the player is elsewhere
            self._lose(float(ending @ (table[_MISTAKE] >= 0)) * _LOST_AFTER_MISTAKE, _ROAMING_AFTER_MISTAKE)
        change, variance = lengths.tempo_if_ended(shortfall=slack_s and slack_s / age_s)
        endings = np.array([ending, table[_STEP], table[_VARIANT], table[_TEMPO] + change, variance])
        likeliest = endings.take(ending.argsort()[: -_MOST_ENDINGS - 1 : -1], axis=1)
        return [
            Opening(*route.continuations(step, Move.PLAYING_ON, manner.variant), weight, manner)
            for step, weight, manner in _merge(likeliest, 10 * self._negligible)
        ]

    def _seed(self, evidence: Observation) -> list[Opening]:
        """Open hypotheses for a player who starts again, and for one who is somewhere unforeseen."""
        resuming = self.stopped * (1.0 if evidence.is_strike else _RESUMING_SHARE) * evidence.music**2
        self.stopped -= resuming
        self._lose(resuming * ELSEWHERE_ON_RESUMING, roaming=1.0)
        finding = self.lost * _FINDING_SHARE * evidence.music
        self.lost -= finding
        if resuming + finding < _SEEDED_MARGIN * self._negligible:
            return []
        return self._search.openings(evidence, resuming, finding)

    def _mistakes(self, evidence: Observation, begun: Floats, elapsed_s: float) -> list[Floats]:
        """What now sounds may stand in place of a step that begins, or be put in for the rest of one."""
        if len(evidence.other_fits) == 1:
            return []
        mistakes = np.concatenate([self._table[:, :_MOST_INTERRUPTED], begun], axis=1)
        interrupted_count = mistakes.shape[1] - begun.shape[1]
        mistakes[_WEIGHT, :interrupted_count] *= _INTERRUPTIONS_PER_S * elapsed_s
        mistakes[_WEIGHT, interrupted_count:] *= _WRONG_SHARE
        mistakes[_MISTAKE] = evidence.other_fits.argmax()
        return [mistakes]

    def _weigh(self, evidence: Observation, elapsed_s: float) -> None:
        table, music, others = self._table, evidence.music, evidence.other_fits
        steps, variants = table[_STEP : _VARIANT + 1].astype(np.intp)
        fits = evidence.fit(steps, variants, table[_ONSET_S])
        if len(others) > 1:
            fits = np.where(table[_MISTAKE] < 0, fits, _WRONG_FIT * others.take(table[_MISTAKE].astype(np.intp)))
        gap = (1 - music) * _GAP_WHILE_PLAYING
        if gap:
            fits = music * fits + gap
        if self._route.is_silent is not None:
            fits = np.where(self._route.is_silent.take(steps), 1 - music * (1 - _MUSIC_IN_A_REST), fits)
        weights = table[_WEIGHT]
        weights *= fits if evidence.weight == 1 else fits**evidence.weight
        self._fade_far_places(steps, elapsed_s)
        self.stopped *= (music * _MUSIC_WHILE_STOPPED + 1 - music) ** evidence.weight
        self.lost *= self._fit_of_lost(evidence, gap, elapsed_s)

        total = float(weights.sum()) + self.lost + self.stopped
        weights /= total
        self.lost, self.stopped = self.lost / total, self.stopped / total
        kept_count = min(_MOST_HYPOTHESES, int(np.count_nonzero(weights > self._negligible)))
        self._table = table.take(weights.argsort()[: -kept_count - 1 : -1], axis=1)

    def _fade_far_places(self, steps: Ints, elapsed_s: float) -> None:
        self._unfaded_s += min(elapsed_s, 1.0) * self._is_reading_on
        if self._unfaded_s > _FADING_EVERY_S:
            is_far = np.abs(steps - self._search.anchor) > _FAR_STEPS
            self._table[_WEIGHT, is_far] *= math.exp(-_FADING_PER_STEP * self._steps_per_s * self._unfaded_s)
            self._unfaded_s = 0.0

    def _fit_of_lost(self, evidence: Observation, gap: float, elapsed_s: float) -> float:
        """A lost player plays any sounds in any order, holding each for about a step."""
        others = evidence.other_fits
        if len(others) == 1:
            return math.pow(evidence.music * others.item() + gap, evidence.weight)
        held = math.exp(-self._steps_per_s * elapsed_s) if self._lost_sounds.size > 1 else 0.0
        sounds = self._lost_sounds * held + (1 - held) / len(others)
        sounds = sounds * (evidence.music * _LOST_FIT * others + gap) ** evidence.weight
        fit = float(sounds.sum())
        self._lost_sounds = sounds / fit
        return fit


def _merge(endings: Floats, negligible: float) -> list[tuple[int, float, TempoState]]:
    """Make one ending of all those at the same step and variant, with their mean tempo and its spread."""
    sums: dict[tuple[float, float], list[float]] = {}
    for weight, step, variant, tempo, variance in endings.T.tolist():
        if weight < negligible:
            break
        if moments := sums.get((step, variant)):
            moments[0] += weight
            moments[1] += weight * tempo
            moments[2] += weight * (variance + tempo * tempo)
        elif len(sums) < _MOST_SOURCES:
            sums[step, variant] = [weight, weight * tempo, weight * (variance + tempo * tempo)]
    return [
        (int(step), weight, TempoState(int(variant), first / weight, second / weight - (first / weight) ** 2))
        for (step, variant), (weight, first, second) in sums.items()
    ]


def _begin(openings: list[Opening], now_s: float) -> Floats:
    columns = [(opening.weight, 0, *opening.manner, now_s, 1, -1) for opening in openings]
    begun = np.array(columns).T.repeat([len(opening.steps) for opening in openings], axis=1)
    begun[_STEP] = np.concatenate([opening.steps for opening in openings])
    begun[_WEIGHT] *= np.concatenate([opening.shares for opening in openings])
    return begun
