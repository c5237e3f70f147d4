"""The probabilistic filter over a chart's places, the time at which a chord began, the tempo and what sounds."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from leggio.base.arrays import Floats, Ints
from leggio.follow.charts import constants
from leggio.follow.charts.form import ON_CHART, Form, Ways
from leggio.follow.charts.outline import Outline
from leggio.follow.charts.sounds import OTHERS, WRITTEN, Sounds
from leggio.follow.charts.timing import ChordTiming
from leggio.follow.tracking.observation import Observation


class Hypotheses(NamedTuple):
    """Each is a chord that began at some moment. The arrays have a row for each, from the likeliest down."""

    weights: Floats
    places: Ints
    ages_s: Floats
    lasting: Floats  # the chance that it had of lasting so long
    tempos: Floats  # the probability of each length of a bar, as it began
    sounds: Floats  # the probability of each of `Sounds`


class _Departure(NamedTuple):
    """A weight that is shared among the chords that may begin now."""

    ways: Ways
    weight: float
    tempo: Floats


class ChartFilter:
    """Beside its hypotheses stands the probability that the player has stopped, which seeds new ones."""

    def __init__(self, outline: Outline, form: Form, timing: ChordTiming, sounds: Sounds) -> None:
        self._form, self._timing, self._sounds = form, timing, sounds
        sung = [line.is_sung for line in outline.lines for _ in line.steps]
        self._is_sung = np.array([*sung, False]) if outline.has_words else None
        self._time_s: float | None = None
        self.quiet_s = self._played_s = self._singer = 0.0
        self.shift, self.tempo = 0, timing.opening_tempo  # as last heard surely
        self.reset(0)

    def reset(self, step: int) -> None:
        self.stopped, self.anchor, self.has_played = 1.0, step, False
        self.beam = self._begin(np.empty(0), np.empty(0, np.intp), np.empty((0, len(self.tempo)), np.float32))
        self.steps, self.dues, self.shifts = self._form.unpack(self.beam.places)

    def update(self, observation: Observation) -> None:
        elapsed_s = 0.0 if self._time_s is None else max(observation.time_s - self._time_s, 0.0)
        self._time_s = observation.time_s if self._time_s is None else self._time_s + elapsed_s
        self.quiet_s = self.quiet_s + elapsed_s if observation.music < 0.5 else 0.0
        if self.quiet_s > constants.SHORTEST_STOP_S:
            stopping = -math.expm1(-constants.STOPS_PER_S * elapsed_s)
            self.stopped += stopping * float(self.beam.weights.sum())
            self.beam.weights[:] *= 1 - stopping
        self._let_sounds_change(elapsed_s)
        self._fade_long_intros(elapsed_s)
        change = observation.change if isinstance(observation.change, float) else 1.0
        endings = self._play_on(elapsed_s, change, observation.variants)
        if departures := [*endings, *self._seed(observation)]:
            begun = self._open(departures, change)
            self.beam = Hypotheses._make(map(np.concatenate, zip(self.beam, begun, strict=True)))
        self._weigh(observation)

    def _fade_long_intros(self, elapsed_s: float) -> None:
        self._played_s = 0.0 if self.stopped > 0.5 else self._played_s + elapsed_s
        if self._played_s > constants.USUAL_INTRO_S:
            self.beam.weights[self.dues == 0] *= math.exp(-elapsed_s / constants.INTRO_FADING_S)

    def _let_sounds_change(self, elapsed_s: float) -> None:
        """The player may stray from a chord and come back to it."""
        changes = self._sounds.changes * min(elapsed_s, 1.0)
        self.beam.sounds[:] *= 1 - changes.sum()
        self.beam.sounds[:] += changes

    def _play_on(self, elapsed_s: float, change: float, variants: Mapping[int, float]) -> list[_Departure]:
        """Let each hypothesis last or end. A chord ends at the nearest observation."""
        beam = self.beam
        if not len(beam.weights):
            return []
        slack_s = min(elapsed_s / 2, constants.LONGEST_SLACK_S)
        beam.ages_s[:] += elapsed_s
        chances = self._timing.lasting(self.steps, beam.ages_s + slack_s)
        lasting = np.minimum(np.einsum("ij,ij->i", chances, beam.tempos) + 1e-20, beam.lasting)
        ending_anyway = np.where(beam.ages_s > constants.LONG_CHORD_S, constants.LONG_ENDINGS_PER_S * elapsed_s, 0)
        lasting = np.minimum(lasting, beam.lasting * np.exp(-ending_anyway))
        lasted = beam.weights / beam.lasting
        endings = lasted * (beam.lasting - lasting)
        beam.weights[:], beam.lasting[:] = lasted * lasting, np.maximum(lasting, 1e-20)

        rows = endings.argsort()[: -constants.MOST_ENDINGS - 1 : -1]
        rows = rows[endings.take(rows) * max(change, 1) > constants.LEAST_ENDING]
        if not len(rows):
            return []
        # The lengths just about now tell the tempo. Those of a longer gap were not heard to end.
        lately = self._timing.lasting(
            self.steps.take(rows), beam.ages_s.take(rows) - max(slack_s, constants.SHORTEST_SLACK_S)
        )
        tempos = beam.tempos.take(rows, axis=0) * (lately - chances.take(rows, axis=0) + 1e-7)
        ended = tempos.sum(axis=1)
        weights = endings.take(rows)
        weights = np.minimum(weights, constants.UNHEARD_ENDING * weights + lasted.take(rows) * ended)
        places, sources = np.unique(beam.places.take(rows), return_inverse=True)
        merging = np.zeros((len(places), len(rows)), np.float32)
        merging[sources, np.arange(len(rows))] = weights / ended
        tempos = merging @ tempos @ self._timing.drift
        weights = tempos.sum(axis=1)
        tempos /= weights[:, None]
        departures = [
            _Departure(self._form.ways_on(place), weight, tempo)
            for place, weight, tempo in zip(places.tolist(), weights.tolist(), tempos, strict=True)
        ]
        if wrong := float(endings.take(rows) @ (1 - beam.sounds[rows, WRITTEN])):
            best = int(weights.argmax())
            ways = self._form.ways_astray(int(places[best]))
            departures.append(_Departure(ways, constants.ASIDE_AFTER_WRONG * wrong, tempos[best]))
        return [*departures, *self._search(places, weights, tempos, variants)]

    def _search(self, places: Ints, weights: Floats, tempos: Floats, variants: Mapping[int, float]) -> list[_Departure]:
        """A player of free chords may be anywhere in the chart."""
        steps, _, shifts = self._form.unpack(places)
        lost = np.where(steps == self._form.free, weights, 0)
        row = int(lost.argmax())
        if (weight := lost.sum() * constants.FREE_TO_ANYWHERE) < constants.LEAST_SEARCH:
            return []
        shares = {0: constants.USUAL_SHIFT_SHARE, **variants, int(shifts[row]): 1.0}
        return [
            _Departure(self._form.ways_anywhere(self.anchor, shift), share * weight, tempos[row])
            for shift, share in shares.items()
            if share >= constants.LEAST_SEARCHED_SHIFT
        ]

    def _seed(self, observation: Observation) -> list[_Departure]:
        """Open hypotheses for a player who starts again."""
        resuming = self.stopped * constants.RESUMING_SHARE * observation.music**2
        self.stopped -= resuming
        if resuming < constants.LEAST_SEARCH:
            return []
        tempo, departures = self.tempo @ self._timing.drift_at_restart, []
        for shift, share in {0: constants.USUAL_SHIFT_SHARE, **observation.variants, self.shift: 1.0}.items():
            if share >= constants.LEAST_SEARCHED_SHIFT or not self.has_played:
                ways = self._form.ways_in(self.anchor, shift, has_played=self.has_played)
                departures.append(_Departure(ways, share * resuming, tempo))
            if share >= constants.LEAST_SEARCHED_SHIFT:
                elsewhere = constants.ELSEWHERE_ON_RESUMING if self.has_played else constants.ELSEWHERE_AT_FIRST
                ways = self._form.ways_anywhere(self.anchor, shift)
                departures.append(_Departure(ways, share * resuming * elsewhere, tempo))
        return departures

    def _open(self, departures: list[_Departure], change: float) -> Hypotheses:
        """One hypothesis for each place that some departure leads to."""
        all_ways, totals, tempos = zip(*departures, strict=True)
        places, shares, is_same_sound = map(np.concatenate, zip(*all_ways, strict=True))
        sources = np.arange(len(departures)).repeat([len(ways.places) for ways in all_ways])
        weights = shares * np.array(totals).take(sources) * np.where(is_same_sound, constants.SAME_SOUND_CHANGE, change)
        kept = np.flatnonzero(weights > constants.NEGLIGIBLE)
        places, targets = np.unique(places.take(kept), return_inverse=True)
        merging = np.zeros((len(places), len(departures)), np.float32)
        merging[targets, sources.take(kept)] = weights.take(kept)
        weights = merging.sum(axis=1)
        return self._begin(weights, places, merging / weights[:, None] @ np.array(tempos))

    def _begin(self, weights: Floats, places: Ints, tempos: Floats) -> Hypotheses:
        steps, _, shifts = self._form.unpack(places)
        count = len(places)
        return Hypotheses(
            weights.astype(float), places, np.zeros(count), np.ones(count), tempos, self._sounds.priors(steps, shifts)
        )

    def _weigh(self, observation: Observation) -> None:
        beam, music = self.beam, observation.music
        steps, dues, shifts = self._form.unpack(beam.places)
        is_free = steps == self._form.free
        gap = (1 - music) * constants.GAP_WHILE_PLAYING
        written = observation.fit(np.where(is_free, 0, steps), shifts, beam.ages_s)
        written = np.where(is_free, constants.FREE_FIT, written)
        beam.sounds[:, WRITTEN] *= (music * written + gap) ** observation.weight
        beam.sounds[:, OTHERS] *= (music * constants.OTHER_FIT * observation.other_fits + gap) ** observation.weight
        fits = beam.sounds.sum(axis=1)
        beam.sounds[:] /= fits[:, None]
        weights = beam.weights * fits * self._fit_of_voice(observation, steps, dues)
        self.stopped *= (music * constants.MUSIC_WHILE_STOPPED + 1 - music) ** observation.weight
        total = float(weights.sum()) + self.stopped
        weights /= total
        self.stopped /= total
        count = min(constants.MOST_HYPOTHESES, int(np.count_nonzero(weights > constants.NEGLIGIBLE)))
        kept = weights.argsort()[: -count - 1 : -1]
        self.beam = Hypotheses(*(column.take(kept, axis=0) for column in beam._replace(weights=weights)))
        self.steps, self.dues, self.shifts = steps.take(kept), dues.take(kept), shifts.take(kept)

    def _fit_of_voice(self, observation: Observation, steps: Ints, dues: Ints) -> Floats | float:
        """Singing belongs to a line with words. So its absence tells too, once the player is known to sing."""
        if self._is_sung is None:
            return 1.0
        singing = max(2 * observation.singing - 1, 0) * observation.music
        self._singer = min(self._singer + singing * observation.weight / constants.HEARD_OF_A_SINGER, 1)
        self._singer *= 1 - observation.music * observation.weight / constants.SINGER_MEMORY
        evidence = constants.SINGING_NATS * singing - constants.NO_SINGING_NATS * self._singer * (
            1 - observation.singing
        )
        return np.where(self._is_sung.take(steps) & (dues == ON_CHART), 1, math.exp(-evidence * observation.weight))
