"""Sound and keys in; a position, a tempo and a confidence out. It knows nothing of pedals or of turning pages."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from leggio.base.arrays import Samples
from leggio.follow.listeners.kinds import AudioKind, choose_kinds
from leggio.follow.sequence import Estimate, EventSequence
from leggio.follow.tracking.observation import AudioListener, Locator, Observation, SoundingStep
from leggio.score.order import Step

METHODS = ("tracker", "dp")
_KEYS_OUTRANK_AUDIO_S = 4.0
_LARGEST_CLOCK_SLIP_S = 0.5


class _AudioFormat(NamedTuple):
    sample_rate_hz: float
    a4_hz: float


class ScoreFollower:
    """Making one takes a moment for a long score. Times are on one monotonic clock."""

    def __init__(self, sequence: EventSequence, method: str = "tracker", audio_kind: AudioKind | None = None) -> None:
        """`audio_kind` stands in for the listener that suits the sequence best."""
        if method not in METHODS:
            raise ValueError(f"method must be one of {METHODS}, not {method!r}")
        self.sequence, self.a4_hz = sequence, 440.0
        best_audio_kind, keys_kind = choose_kinds(sequence, method)
        self._audio_kind = audio_kind or best_audio_kind
        self._audio_locator, self._key_locator = (
            self._audio_kind.make_locator(sequence),
            keys_kind.make_locator(sequence),
        )
        self._key_listener = keys_kind.make_listener(sequence)
        self._audio_listener: AudioListener | None = None
        self._audio_format: _AudioFormat | None = None
        self._audio_start_s = self._audio_length_s = 0.0
        self._locator: Locator | None = None  # the one that heard last
        self._shown_step, self._move_count = Step(0), 0
        self._last_key_s = self._observed_s = -math.inf

    def estimate(self, time_s: float, *, has_moved: bool = False) -> Estimate:
        if not (locator := self._locator):
            return Estimate(time_s, self._shown_step, has_moved, is_sure=True, confidence=0.0, tempo_ratio=1.0)
        return Estimate(time_s, locator.step, has_moved, locator.is_sure, locator.confidence, locator.tempo_ratio)

    def sounding(self, time_s: float) -> SoundingStep | None:
        """What the last observation showed, with its age at that time."""
        found = self._locator.sounding if self._locator else None
        return found and found._replace(age_s=found.age_s + time_s - self._observed_s)

    def note_place(self, step: Step, move_count: int) -> None:
        """Where the player is shown to be. With a new count, something else moved them, and it starts from there."""
        self._shown_step = step
        if move_count != self._move_count:
            self._move_count, self._locator = move_count, None

    def hear_audio(self, samples: Samples, sample_rate_hz: float, end_s: float) -> list[Estimate]:
        """Take the next block of mono samples, which ends at `end_s`. Return an estimate for each change."""
        if end_s - self._last_key_s < _KEYS_OUTRANK_AUDIO_S:
            return []
        if not self._audio_listener or self._audio_format != (sample_rate_hz, self.a4_hz):
            self._audio_format = _AudioFormat(sample_rate_hz, self.a4_hz)
            self._audio_listener = self._audio_kind.make_listener(self.sequence, *self._audio_format)
            self._audio_start_s, self._audio_length_s = -math.inf, 0.0
        # Counted samples keep better time than arrivals do, until some are lost.
        self._audio_length_s += len(samples) / sample_rate_hz
        if abs(self._audio_start_s + self._audio_length_s - end_s) > _LARGEST_CLOCK_SLIP_S:
            self._audio_start_s = end_s - self._audio_length_s
        estimates: list[Estimate] = []
        for observation in self._audio_listener.hear(samples):
            observation.time_s += self._audio_start_s
            # A quiet room does not take the lead from a keyboard that is resting.
            if observation.music > 0.5 or self._locator is not self._key_locator:
                estimates += self._consider(self._audio_locator, [observation], observation.time_s)
        return estimates

    def hear_key(self, pitch: int, time_s: float) -> list[Estimate]:
        """Take a key as it is struck, by its MIDI note number."""
        self._last_key_s = time_s = max(time_s, self._last_key_s + 1e-6)
        return list(self._consider(self._key_locator, self._key_listener.hear(time_s, pitch), time_s))

    def _consider(self, locator: Locator, heard: Iterable[Observation], time_s: float) -> Iterator[Estimate]:
        if locator is not self._locator:
            self._locator = locator
            locator.move_to(self._shown_step)
            yield self.estimate(time_s)
        for observation in heard:
            step, was_sure = locator.step, locator.is_sure
            locator.update(observation)
            self._observed_s = observation.time_s
            if (locator.step, locator.is_sure) != (step, was_sure):
                yield self.estimate(observation.time_s, has_moved=locator.step != step)
