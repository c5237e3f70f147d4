"""The listener for notation from audio, on any instrument."""

from collections.abc import Callable, Iterator

import numpy as np

from leggio.audio.frames import Thinner
from leggio.audio.layers import sigmoid
from leggio.audio.note_meter import NoteFrame, NoteMeter
from leggio.base.arrays import Floats, Ints, Samples
from leggio.follow.ensemble import Ensemble
from leggio.follow.listeners.kinds import AudioKind, suits_notes
from leggio.follow.listeners.note_fits import note_evidence
from leggio.follow.listeners.note_table import MARGIN, NoteTable
from leggio.follow.listeners.note_variants import NoteVariants
from leggio.follow.sequence import EventSequence
from leggio.follow.tracking.ensemble_tracker import EnsembleTracker
from leggio.follow.tracking.observation import Observation

_FRAME_WEIGHT = 0.6  # observations, since frames overlap
_AGES_FROM_S = np.array([1e-6, 0.1])  # at which a step is young, and old
_UNHEARD_ONSET = 0.046  # the probability that a note begins although the network hears none
_LEAST_SOUNDING = 0.1  # scales that when no note is held either
_WRONG_FIT = 1.0  # of a wrong note in its place, beside 1 for any music at all
_STEADY_BELOW_NEWNESS, _CLEAR_NEWNESS = 0.02, 0.1
_ACCOMPANIMENT_COST = 0.03  # in nats, for each frame
_LEAST_DOUBT = 0.001  # of whether it is music


class NoteListener:
    def __init__(
        self,
        sequence: EventSequence,
        sample_rate_hz: float,
        a4_hz: float,
        sift: Callable[[NoteFrame], NoteFrame] = lambda frame: frame,
    ) -> None:
        """`sift` takes out of each frame what is known not to be the player's."""
        ensemble, self._sift = Ensemble(sequence), sift
        self._table, self._variants = NoteTable(ensemble), NoteVariants(ensemble)
        self._meter, self._thinner = NoteMeter(sample_rate_hz, a4_hz), Thinner(settling_frames=2, steady_frames=3)

    def hear(self, samples: Samples) -> Iterator[Observation]:
        for frame in map(self._sift, self._meter.feed(samples)):
            newness = min(float(sigmoid(frame.onsets).sum()), 1.0)
            sound = int(frame.held.argmax()) if frame.music > 0.1 else "silence"
            if frame_count := self._thinner.count(sound if newness * frame.music < _STEADY_BELOW_NEWNESS else None):
                yield self._observe(frame, newness, frame_count)

    def _observe(self, frame: NoteFrame, newness: float, frame_count: int) -> Observation:
        of_roles, of_any_music, of_any_line = note_evidence(frame)
        table, semitones = self._table, self._variants.semitones
        unheard = _UNHEARD_ONSET * max(sigmoid(frame.held).max().item(), _LEAST_SOUNDING)
        clearest = MARGIN + int((frame.onsets if newness > _CLEAR_NEWNESS else frame.held).argmax())

        def fit(steps: Ints, variants: Ints, onsets_s: Floats) -> Floats:
            # The observation's own time is used, since the follower moves it onto the clock of the onsets.
            ages = _AGES_FROM_S.searchsorted(observation.time_s - onsets_s)
            offsets = ages * of_roles[0].size + semitones.take(variants)
            places = table.members(steps, self._variants.players.take(variants)) + offsets[:, None]
            nats = of_roles.take(places, mode="clip").sum(axis=1, dtype=np.float64)
            # Beside an unwritten accompaniment the part need explain only one note, and in its rests none.
            accompanied = np.where(table.part_rests(steps), 0, nats - of_any_line - _ACCOMPANIMENT_COST)
            nats = np.where(self._variants.is_accompanied.take(variants), accompanied, nats - of_any_music)
            fits: Floats = np.exp(nats / _FRAME_WEIGHT)
            return fits

        observation = Observation(
            frame.end_s,
            fit,
            music=min(max(frame.music, _LEAST_DOUBT), 1 - _LEAST_DOUBT),
            weight=_FRAME_WEIGHT * frame_count,
            newness=unheard + (1 - unheard) * newness,
            variants=self._variants.plausible(frame.tuning_semitones),
            candidates=lambda variant: table.steps_with(clearest - semitones.item(variant)),
            wrong_fit=_WRONG_FIT,
        )
        return observation


AUDIO = AudioKind(suits_notes, NoteListener, EnsembleTracker)
