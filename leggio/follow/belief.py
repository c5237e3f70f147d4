"""The probabilistic filter over position, tempo and transposition.

It holds a bounded number of hypotheses, each a step begun at some moment, beside two other explanations:
the player has stopped, or is lost to it, playing something that no hypothesis covers. Both of those seed
new hypotheses around the anchor, the last place that was certain.
"""

import math
from typing import NamedTuple

import numpy as np

from leggio.arrays import Floats, Ints
from leggio.follow.evidence import Evidence
from leggio.follow.route import Move, Route
from leggio.follow.timing import OPENING_TEMPO_VARIANCE, RESUMING_TEMPO_VARIANCE, Lengths

REACH = 3  # steps to either side that `Belief.around` reports

_MOST_HYPOTHESES = 160
_MOST_ENDINGS = 40  # the hypotheses whose continuations are opened in one update
_MOST_SOURCES = 8  # and the different places among them
_SEARCHED_STEPS = 48  # how much of the whole score one update tries
_NEGLIGIBLE = 1e-12

_WRONG_SHARE = 0.015  # of one particular mistake in place of a step
_WRONG_FIT = 0.85
_LOST_FIT = 0.5
_LOST_CHANGES_PER_S = 0.5
_LOSSES_PER_S = 0.0005
_LOST_ON_RESUMING = 0.15
_FINDING_SHARE = 0.05

_MUSIC_WHILE_STOPPED = 0.02
_GAP_WHILE_PLAYING = 0.45
_SHORTEST_STOP_S = 0.4
_STOPS_PER_S = 0.3  # while nothing sounds
_RESUMING_SHARE = 0.3
_OTHER_SHIFT_SHARE = 0.002

# The rows of the table of hypotheses. `_MISTAKE` indexes `Evidence.other_fits`, and is -1 for none.
_WEIGHT, _STEP, _SHIFT, _TEMPO, _TEMPO_VARIANCE, _ONSET_S, _LASTING, _MISTAKE = range(8)


class _Manner(NamedTuple):
    shift: int
    tempo: float
    tempo_variance: float


class _Opening(NamedTuple):
    """Steps that may begin now, and how one weight is shared among them."""

    steps: Ints
    shares: Floats
    weight: float
    manner: _Manner


class Belief:
    def __init__(self, route: Route, usual_shifts: tuple[int, ...] = ()) -> None:
        self._route, self._usual_shifts = route, usual_shifts
        self._manner = _Manner(0, 0.0, OPENING_TEMPO_VARIANCE)
        self._lost_sounds: Floats = np.ones(1)  # what is being played, if the player is lost
        self._time_s: float | None = None
        self._quiet_s = 0.0
        self._searched_to = 0
        self.reset(0)

    def reset(self, step: int) -> None:
        self.stopped, self.lost = 1.0, 0.0
        self._anchor, self._resuming = step, Move.AFTER_PEDAL
        self._manner = self._manner._replace(tempo_variance=OPENING_TEMPO_VARIANCE)
        self._table: Floats = np.empty((8, 0))  # from the likeliest down

    @property
    def likeliest_step(self) -> int:
        return int(self._table[_STEP, 0]) if self._table.size else self._anchor

    @property
    def mistaken(self) -> float:
        """The probability that what sounds is not what is written."""
        return self.lost + float(self._table[_WEIGHT] @ (self._table[_MISTAKE] >= 0))

    def around(self, step: int) -> list[float]:
        """The probability of each step from `REACH` before this one to `REACH` after it."""
        offsets = np.minimum(np.maximum(self._table[_STEP] - (step - REACH - 1), 0), 2 * REACH + 2)
        return [*map(float, np.bincount(offsets.astype(np.intp), self._table[_WEIGHT], 2 * REACH + 3)[1:-1])]

    def anchor_at(self, step: int) -> None:
        best = self._table[:, (self._table[_STEP] == step).argmax()].tolist()
        self._anchor, self._resuming = step, Move.AFTER_SILENCE
        self._manner = _Manner(int(best[_SHIFT]), best[_TEMPO], best[_TEMPO_VARIANCE] + RESUMING_TEMPO_VARIANCE)

    def update(self, evidence: Evidence) -> None:
        elapsed_s = 0.0 if self._time_s is None else max(evidence.time_s - self._time_s, 0.0)
        now_s = self._time_s = evidence.time_s if self._time_s is None else self._time_s + elapsed_s
        self._quiet_s = self._quiet_s + elapsed_s if evidence.music < 0.5 else 0.0
        self._stop_or_stray(elapsed_s)
        if openings := [*self._play_on(now_s, elapsed_s, evidence.music), *self._seed(evidence)]:
            begun = _begin(openings, now_s, mistake=int(evidence.other_fits.argmax()))
            self._table = np.concatenate([self._table, begun], axis=1)
        self._weigh(evidence, elapsed_s)

    def _stop_or_stray(self, elapsed_s: float) -> None:
        playing = 1 - self.stopped
        self.lost -= playing * math.expm1(-_LOSSES_PER_S * elapsed_s)
        if self._quiet_s > _SHORTEST_STOP_S:
            going_on = math.exp(-_STOPS_PER_S * elapsed_s)
            self.stopped += playing * (1 - going_on)
            self.lost *= going_on
            self._table[_WEIGHT] *= going_on

    def _play_on(self, now_s: float, elapsed_s: float, music: float) -> list[_Opening]:
        """Let each hypothesis last or end. A new step begins only with a sound."""
        table = self._table
        if not table.size:
            return []
        steps = table[_STEP].astype(np.intp)
        # The next evidence is likely as far off as the last, and a step ends at whichever is nearer.
        slack_s = elapsed_s / 2
        age_s = (now_s + slack_s + 1e-3) - table[_ONSET_S]
        excess = np.log(age_s) - self._route.log_lengths[steps] - table[_TEMPO]
        lengths = Lengths(excess, table[_TEMPO_VARIANCE], self._route.is_timed[steps])
        lasting = np.minimum(lengths.chance_of_lasting, table[_LASTING])
        staying = table[_WEIGHT] * lasting / table[_LASTING]
        ending = (table[_WEIGHT] - staying) * music
        table[_WEIGHT], table[_LASTING] = staying, lasting

        change, variance = lengths.tempo_if_ended(shortfall=slack_s / age_s)
        endings = np.array([ending, table[_STEP], table[_SHIFT], table[_TEMPO] + change, variance])
        return [
            _Opening(*self._route.continuations(step, Move.PLAYING_ON), weight, manner)
            for step, weight, manner in _merge(endings.take(ending.argsort()[: -_MOST_ENDINGS - 1 : -1], axis=1))
        ]

    def _seed(self, evidence: Evidence) -> list[_Opening]:
        """Open hypotheses for a player who starts again, and for one who is somewhere unforeseen."""
        resuming = self.stopped * _RESUMING_SHARE * evidence.music**2
        self.stopped -= resuming
        self.lost += resuming * _LOST_ON_RESUMING
        finding = self.lost * _FINDING_SHARE * evidence.music
        self.lost -= finding
        if resuming + finding < _NEGLIGIBLE:
            return []

        nearby = self._route.continuations(self._anchor, self._resuming)
        searched = np.arange(self._searched_to, min(self._searched_to + _SEARCHED_STEPS, len(self._route)))
        self._searched_to = (self._searched_to + len(searched)) % len(self._route)
        nearness = (16 / _SEARCHED_STEPS) / (16 + np.abs(searched - self._anchor))
        openings = []
        for shift, share in self._shift_shares(evidence.tuning_semitones).items():
            manner = _Manner(shift, *self._manner[1:])
            openings.append(_Opening(*nearby, share * (resuming + finding / 2), manner))
            openings.append(_Opening(searched, nearness, share * finding, manner))
        if self._resuming is Move.AFTER_PEDAL:  # a capo or a tuning that the chart does not state
            here = np.array([self._anchor]), np.array([_OTHER_SHIFT_SHARE])
            openings += [_Opening(*here, resuming, _Manner(shift, *self._manner[1:])) for shift in range(12)]
        return openings

    def _shift_shares(self, tuning_semitones: float) -> dict[int, float]:
        shares = dict.fromkeys(self._usual_shifts, 0.03)
        if abs(tuning_semitones) > 0.35:  # the listener may have rounded to the wrong semitone
            shares[11 if tuning_semitones > 0 else 1] = 0.2
        shares[0] = 0.3
        shares[self._manner.shift] = 1.0
        return shares

    def _weigh(self, evidence: Evidence, elapsed_s: float) -> None:
        table, music, others = self._table, evidence.music, evidence.other_fits
        steps, shifts, mistakes = table[[_STEP, _SHIFT, _MISTAKE]].astype(np.intp)
        fits = np.where(mistakes < 0, evidence.fit(steps, shifts), _WRONG_FIT * others.take(mistakes, mode="clip"))
        gap = (1 - music) * _GAP_WHILE_PLAYING
        weights = table[_WEIGHT]
        weights *= (music * fits + gap) ** evidence.weight
        self.stopped *= (music * _MUSIC_WHILE_STOPPED + 1 - music) ** evidence.weight

        held = math.exp(-_LOST_CHANGES_PER_S * elapsed_s) if len(others) == len(self._lost_sounds) else 0.0
        sounds = (self._lost_sounds * held if held else 0.0) + (1 - held) / len(others)
        sounds = sounds * (music * _LOST_FIT * others + gap) ** evidence.weight
        lost_fit = float(sounds.sum())
        self._lost_sounds, self.lost = sounds / lost_fit, self.lost * lost_fit

        total = float(weights.sum()) + self.lost + self.stopped
        weights /= total
        self.lost, self.stopped = self.lost / total, self.stopped / total
        kept_count = min(_MOST_HYPOTHESES, np.count_nonzero(weights > _NEGLIGIBLE))
        self._table = table.take(weights.argsort()[: -kept_count - 1 : -1], axis=1)


def _merge(endings: Floats) -> list[tuple[int, float, _Manner]]:
    """Make one ending of all those at the same step and shift, with their mean tempo and its spread."""
    sums: dict[tuple[float, float], list[float]] = {}
    for weight, step, shift, tempo, variance in endings.T.tolist():
        if weight < _NEGLIGIBLE:
            break
        if moments := sums.get((step, shift)):
            moments[0] += weight
            moments[1] += weight * tempo
            moments[2] += weight * (variance + tempo * tempo)
        elif len(sums) < _MOST_SOURCES:
            sums[step, shift] = [weight, weight * tempo, weight * (variance + tempo * tempo)]
    return [
        (int(step), weight, _Manner(int(shift), first / weight, second / weight - (first / weight) ** 2))
        for (step, shift), (weight, first, second) in sums.items()
    ]


def _begin(openings: list[_Opening], now_s: float, mistake: int) -> Floats:
    """Each step becomes two hypotheses: played as written, and with what now sounds as a mistake in its place."""
    columns = [(opening.weight, 0, *opening.manner, now_s, 1, -1) for opening in openings]
    begun = np.array(columns).T.repeat([len(opening.steps) for opening in openings], axis=1)
    begun[_STEP] = np.concatenate([opening.steps for opening in openings])
    begun[_WEIGHT] *= np.concatenate([opening.shares for opening in openings])
    both = np.concatenate([begun, begun], axis=1)
    both[_WEIGHT, begun.shape[1] :] *= _WRONG_SHARE
    both[_MISTAKE, begun.shape[1] :] = mistake
    return both
