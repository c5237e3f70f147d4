"""A causal filter over the tempo and the place in the bar: the bar pointer of Whiteley, Cemgil and Godsill (2006).

The groove's own beat tracker lets later notes outvote a slip, which a band that is playing cannot wait for. This one
shares its figures, but keeps every tempo and place open at once.
"""

import math

import numpy as np

from leggio.accompany.cues import Pulse
from leggio.base.arrays import Floats
from leggio.groove.rhythms import feels
from leggio.score.metre import Metre

_SLOWEST_S, _FASTEST_S, _TEMPO_STEP = 1.25, 0.3, 0.008  # the last is in the logarithm of a beat's length
_PLACES_IN_BEAT = 48
# How far the beat wanders in a second, and how often the player breaks off and goes on anywhere.
_PHASE_DRIFT_S, _TEMPO_DRIFT, _BREAKS_PER_S, _FEEL_CHANGES_PER_S = 0.015, 0.006, 1e-4, 0.003
_TEMPO_CHANGES_PER_S, _TEMPO_CHANGE = 0.15, 0.05  # as a student hurries or drags
_JITTER_S, _STRAY_SHARE, _STRESS_WEIGHT, _STRUM_WEIGHT = 0.027, 0.2, 1.2, 0.7
_STRONG_BEAT_ODDS = 1.1
_REPEAT_ODDS, _REPEAT_SPREAD_S, _REPEAT_SPREAD = 2.0, 0.025, 0.006  # of a strum a bar after another
_PRIOR_PER_S = 0.08  # the share of the first expectation that is applied again
_RESUMING_TEMPO_SPREAD = 0.05


class BarPointer:
    """Its belief is by feel, tempo and place."""

    def __init__(self, metre: Metre, usual_beat_s: float, spread: float) -> None:
        self._metre, self._time_s = metre, 0.0
        self.beats_s: Floats = np.exp(np.arange(math.log(_FASTEST_S), math.log(_SLOWEST_S), _TEMPO_STEP))
        self.places = np.arange(metre.beats * _PLACES_IN_BEAT) / _PLACES_IN_BEAT  # in beats
        self._log_prior = -0.5 * (np.log(self.beats_s / usual_beat_s) / spread) ** 2
        self._feels = feels(is_compound=metre.is_compound)
        self._unstressed, self._stressed = (self._strum_odds(stress) for stress in (-1.0, 1.0))
        self._waves = 2 * np.pi * np.fft.rfftfreq(len(self.places), 1 / _PLACES_IN_BEAT)
        self._tempo_changes = self._spread(np.eye(len(self.beats_s), dtype=np.float32), _TEMPO_CHANGE)
        self._belief = np.ones(self._stressed.shape, np.float32)

    def begin(self, time_s: float, *, keeps_tempo: bool) -> None:
        """The player starts, anywhere in the bar."""
        tempos = np.exp(self._log_prior)
        if keeps_tempo:
            kept = self._spread(self._belief.sum(axis=(0, 2)), _RESUMING_TEMPO_SPREAD)
            tempos = kept / kept.sum() + 0.02 * tempos / tempos.sum()
        self._belief[:], self._time_s = tempos[:, None], time_s
        self._weigh(np.ones(1))

    def hear_strum(self, time_s: float, stress: float, earlier_s: Floats) -> None:
        """`stress` is from -1 to 1, and `earlier_s` has the times of the strums before."""
        self._advance(time_s)
        share = (1 + stress) / 2
        self._weigh((share * self._stressed + (1 - share) * self._unstressed) ** _STRUM_WEIGHT)
        bars_s = self._metre.beats * self.beats_s
        spreads_s = np.hypot(_REPEAT_SPREAD_S, _REPEAT_SPREAD * bars_s)
        repeats = np.exp(-0.5 * ((time_s - earlier_s[:, None] - bars_s) / spreads_s) ** 2).max(axis=0, initial=0)
        is_known = bars_s < time_s - earlier_s.min(initial=time_s) + spreads_s
        usual = float(repeats[is_known].mean()) if is_known.any() else 0.0
        self._weigh(1 + _REPEAT_ODDS * np.where(is_known, repeats, usual)[:, None])

    def errors_s(self, time_s: float, beat: float) -> Floats:
        """By tempo and place: how long after that beat of the bar the time is, to the nearest bar."""
        beats_s, count = self.beats_s[:, None], self._metre.beats
        beats = self.places + (time_s - self._time_s) / beats_s - beat
        errors_s: Floats = ((beats + count / 2) % count - count / 2) * beats_s
        return errors_s

    def hear(self, odds: Floats) -> None:
        """Of anything else, by tempo and place."""
        self._weigh(odds)

    def pulse(self) -> tuple[Pulse, float]:
        """The likeliest, and the probability that its beats are right."""
        belief = self._belief.sum(axis=0)
        tempo, place = np.unravel_index(self._spread(belief, 0.01).argmax(), belief.shape)
        is_near_tempo = np.abs(np.log(self.beats_s / self.beats_s[tempo])) < 0.04
        beats = (self.places - self.places[place] + self._metre.beats / 2) % self._metre.beats - self._metre.beats / 2
        near = belief * is_near_tempo[:, None] * (np.abs(beats) < 0.12)
        beat_s = float(near.sum(axis=1) @ self.beats_s / near.sum())
        beat = self.places[place] + near.sum(axis=0) @ beats / near.sum()
        on_beats = belief[is_near_tempo] @ (np.abs((beats + 0.5) % 1 - 0.5) < 0.12)
        feel = self._feels[int(self._belief[:, is_near_tempo].sum(axis=(1, 2)).argmax())]
        return Pulse(self._time_s - float(beat) * beat_s, beat_s, feel.offbeat_share), float(on_beats.sum())

    def _advance(self, time_s: float) -> None:
        elapsed_s = max(time_s - self._time_s, 1e-3)
        self._time_s, waves = time_s, self._waves / self.beats_s[:, None]
        variance_s = _PHASE_DRIFT_S**2 * elapsed_s + (_TEMPO_STEP * elapsed_s) ** 2 / 12
        moves = np.exp(-1j * waves * elapsed_s - 0.5 * waves**2 * variance_s).astype(np.complex64)
        belief = np.maximum(np.fft.irfft(np.fft.rfft(self._belief) * moves), 0)
        drifting = min(_TEMPO_DRIFT**2 * elapsed_s / _TEMPO_STEP**2 / 2, 1 / 3)
        flow = drifting * np.diff(belief, axis=1)
        belief[:, :-1] += flow
        belief[:, 1:] -= flow
        belief += min(_TEMPO_CHANGES_PER_S * elapsed_s, 0.5) * (self._tempo_changes @ belief - belief)
        belief += _FEEL_CHANGES_PER_S * elapsed_s * belief.mean(axis=0) + _BREAKS_PER_S * elapsed_s / belief.size
        self._belief = belief * np.exp(_PRIOR_PER_S * elapsed_s * self._log_prior)[:, None].astype(np.float32)

    def _weigh(self, odds: Floats) -> None:
        self._belief *= odds
        self._belief /= self._belief.sum()

    def _strum_odds(self, stress: float) -> Floats:
        """By feel, tempo and place, beside 1 for a strum at any time."""
        odds = np.zeros((len(self._feels), len(self.beats_s), len(self.places)), np.float32)
        for feel_odds, feel in zip(odds, self._feels, strict=True):
            for phase, chance, usual_stress in zip(feel.phases, feel.chances, feel.stresses, strict=True):
                errors_s = ((self.places - phase + 0.5) % 1 - 0.5) * self.beats_s[:, None]
                weight = chance * math.exp(_STRESS_WEIGHT * stress * usual_stress)
                feel_odds += weight * np.exp(-0.5 * (errors_s / _JITTER_S) ** 2)
        beat = np.rint(self.places) % self._metre.beats
        is_strong = (
            (np.abs(self.places - np.rint(self.places)) < 0.12) & (beat % 2 == 0) & (beat < self._metre.beats - 1)
        )
        odds *= np.where(is_strong, _STRONG_BEAT_ODDS ** (1 + stress), 1)
        shares: Floats = _STRAY_SHARE + (1 - _STRAY_SHARE) * odds / odds.mean(axis=2, keepdims=True)
        return shares

    @staticmethod
    def _spread(belief: Floats, spread: float) -> Floats:
        """Over neighbouring tempos, which are its first axis."""
        steps = np.arange(len(belief)) * _TEMPO_STEP
        shares = np.exp(-0.5 * np.minimum(((steps[:, None] - steps) / spread) ** 2, 60)).astype(np.float32)
        spread_belief: Floats = shares / shares.sum(axis=0) @ belief
        return spread_belief
