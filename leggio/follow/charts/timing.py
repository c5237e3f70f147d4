"""When a chord will end, for each length that a bar may have.

A chord that lasts 2 s may be half a bar, one or two, so the tempo is a whole distribution and not one estimate.
"""

import math
from collections import defaultdict
from collections.abc import Hashable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from leggio.base.arrays import Floats, Ints
from leggio.follow.charts import constants
from leggio.follow.charts.lengths import LENGTHS_BARS, expected_lengths, usual_lengths
from leggio.follow.charts.outline import Outline
from leggio.follow.sequence import EventSequence
from leggio.follow.tracking.timing import LOGISTIC_SLOPE
from leggio.score.order import DEFAULT_TEMPO_QPM

_TICK, _TICKS_BETWEEN_BARS = 0.01, 4  # a tick is a step in the logarithm of a length
_LONGEST_BAR_S, _BAR_COUNT = 10.0, 76
_LOG_BARS_S = math.log(_LONGEST_BAR_S) - np.arange(_BAR_COUNT) * _TICK * _TICKS_BETWEEN_BARS
_YOUNGEST_S, _OLDEST_S = 0.05, 120.0
_SPAN_TICKS = (_BAR_COUNT - 1) * _TICKS_BETWEEN_BARS + 1
_AGE_TICKS = round(math.log(_OLDEST_S / _YOUNGEST_S) / _TICK)
_LOG_AGES_BARS = math.log(_YOUNGEST_S / _LONGEST_BAR_S) + np.arange(_AGE_TICKS + _SPAN_TICKS) * _TICK
_SHORTEST_BARS = 0.1


class ChordTiming:
    """The step after the last stands for any chord that is not written."""

    def __init__(self, sequence: EventSequence, outline: Outline) -> None:
        score = sequence.score
        self._written_bar_s = score.bar_quarters * 60 / (score.tempo_qpm or DEFAULT_TEMPO_QPM)
        self._is_timed = sequence.is_timed
        self._twins = _Twins(outline, self._is_timed)

        # Steps with bars share a row for each written length.
        timed_bars = {step: sequence.lengths_s[step] / self._written_bar_s for step in np.flatnonzero(self._is_timed)}
        untimed = [step for step in range(len(outline)) if step not in timed_bars]
        rows = {bars: len(untimed) + 1 + row for row, bars in enumerate(set(timed_bars.values()))}
        self._rows = np.full(len(outline) + 1, len(untimed))
        self._rows[untimed], self._rows[list(timed_bars)] = range(len(untimed)), [rows[b] for b in timed_bars.values()]
        shares = np.vstack([expected_lengths(outline)[untimed], usual_lengths().mean(axis=0)])
        self._curves = np.vstack([_lasting_by_shares(shares), *map(_lasting_as_written, rows)], dtype=np.float32)
        self._unlearnt = self._curves.copy()
        self._by_age = sliding_window_view(self._curves, _SPAN_TICKS, axis=1)[..., ::_TICKS_BETWEEN_BARS]

        is_stated = score.tempo_qpm and timed_bars
        usual_s, spread = (self._written_bar_s, constants.STATED_BAR_SPREAD) if is_stated else constants.USUAL_BAR
        self.opening_tempo = _bell(_LOG_BARS_S - math.log(usual_s), spread).astype(np.float32)
        changes = _LOG_BARS_S - _LOG_BARS_S[:, None]
        self.drift = _spread_by(changes, constants.TEMPO_DRIFTS)
        self.drift_at_restart = _spread_by(changes, constants.RESTART_DRIFTS)

    def lasting(self, steps: Ints, ages_s: Floats) -> Floats:
        """The chance of lasting so long, by step and by the length of a bar."""
        ticks = np.log(np.minimum(np.maximum(ages_s, _YOUNGEST_S), _OLDEST_S) / _YOUNGEST_S) / _TICK
        chances: Floats = self._by_age[self._rows.take(steps), ticks.astype(np.intp)]
        return chances

    def tempo_ratio(self, tempo: Floats) -> float:
        """The played tempo over the written one."""
        return self._written_bar_s / self._bar_s(tempo)

    def learn(self, step: int, length_s: float, tempo: Floats) -> None:
        """A chord lasted so long, and will probably do so again wherever the chart reads alike."""
        curve = _lasting(length_s / self._bar_s(tempo), constants.LEARNT_SPREAD)
        for twins, share in self._twins.of(step):
            rows = self._rows[twins[: constants.MOST_TWINS]]
            kept = (1 - constants.UNLEARNT_SHARE) * curve + constants.UNLEARNT_SHARE * self._unlearnt[rows]
            self._curves[rows] += share * (kept - self._curves[rows])

    def _bar_s(self, tempo: Floats) -> float:
        best = int(tempo.argmax())
        near = slice(max(best - 3, 0), best + 4)
        return math.exp(_LOG_BARS_S[near] @ tempo[near] / tempo[near].sum())


class _Twins:
    """Finds the steps without bars that read like another: in an equal line, or between the same two chords."""

    def __init__(self, outline: Outline, is_timed: list[bool]) -> None:
        self._groups: dict[int, list[tuple[list[int], float]]] = {}
        alike: dict[Hashable, list[int]] = defaultdict(list)
        sounds = [-1, *outline.sounds, -1]
        for line in outline.lines:
            for index, step in enumerate(line.steps):
                before, own, after = sounds[step : step + 3]
                if not is_timed[step]:
                    alike[line.shape, index].append(step)
                    alike[before, own, after].append(step)
                if not is_timed[step] and own not in (before, after):  # nobody hears where an equal chord begins
                    self._groups[step] = [
                        (alike[before, own, after], constants.LEARNT_BETWEEN_SAME_CHORDS),
                        (alike[line.shape, index], constants.LEARNT_IN_EQUAL_LINES),
                    ]

    def of(self, step: int) -> list[tuple[list[int], float]]:
        """Groups of steps, each with the share of their expectation that this one replaces."""
        return self._groups.get(step, [])


def _lasting_by_shares(shares: Floats) -> Floats:
    exact, free = (
        np.array([_lasting(bars, spread) for bars in LENGTHS_BARS])
        for spread in (constants.LENGTH_SPREAD, constants.FREE_SPREAD)
    )
    usual = (1 - constants.FREE_SHARE) * exact + constants.FREE_SHARE * free
    any_length = _lasting(1, constants.ANY_LENGTH_SPREAD)
    curves: Floats = (1 - constants.ANY_LENGTH_SHARE) * shares @ usual + constants.ANY_LENGTH_SHARE * any_length
    return curves


def _lasting(bars: float, spread: float) -> Floats:
    """For each of `_LOG_AGES_BARS`, the chance of a chord that is about so long."""
    bars = max(bars, _SHORTEST_BARS)
    excess = (_LOG_AGES_BARS - math.log(bars)) * LOGISTIC_SLOPE / math.hypot(spread, constants.JITTER_BARS / bars)
    chances: Floats = 1 / (1 + np.exp(np.minimum(excess, 60)))
    return chances


def _lasting_as_written(bars: float) -> Floats:
    curves = [share * _lasting(times * bars, spread) for share, times, spread in constants.WRITTEN_LENGTH_OUTCOMES]
    curve: Floats = np.sum(curves, axis=0)
    return curve


def _bell(errors: Floats, spread: float) -> Floats:
    heights = np.exp(-0.5 * (errors / spread) ** 2) + 1e-12
    shares: Floats = heights / heights.sum(axis=-1, keepdims=True)
    return shares


def _spread_by(changes: Floats, outcomes: tuple[constants.Outcome, ...]) -> Floats:
    bells = [share * _bell(changes - math.log(times), spread) for share, times, spread in outcomes]
    chances: Floats = np.sum(bells, axis=0, dtype=np.float32)
    return chances
