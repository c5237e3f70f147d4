"""What passes between a listener and whatever finds the place in the score."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np

from leggio.base.arrays import Floats, Ints, Samples
from leggio.score.order import Step

Fit: TypeAlias = Callable[[Ints, Ints, Floats], Floats]
"""Judges hypotheses, given the step, the variant and the onset of each.

A variant is a way of playing the whole score, whose meaning is the listener's own: a transposition, or
one hand alone.
"""


@dataclass(slots=True)
class Observation:
    """What was heard at one moment. Its fits count beside each other, and beside 1 for a silence that is expected."""

    time_s: float
    fit: Fit
    other_fits: Floats = field(
        default_factory=lambda: np.ones(1)
    )  # of music that is not in the score: one for notes, and for a chart one for each triad
    music: float = 1.0  # the probability that it is music at all
    weight: float = 1.0  # its share of one independent observation: frames that overlap count for little
    change: float | Fit = 1.0  # scales the odds that a step ends now
    newness: float = 1.0  # the probability that a note has just begun
    is_strike: bool = False  # a step begins at exactly such a moment, and never between them
    variants: Mapping[int, float] = field(default_factory=dict)  # the plausible ones, and how plausible
    candidates: Callable[[int], Ints] | None = None  # the steps, in order, that could make this sound in a variant
    wrong_fit: float | None = None  # of a wrong note, unless `fit` allows for those itself
    singing: float = 0.0  # the probability that a voice goes with it


class SoundingStep(NamedTuple):
    """The step that is being played."""

    step: Step
    age_s: float  # at the last observation
    is_as_written: bool
    variant: int


class AudioListener(Protocol):
    def hear(self, samples: Samples) -> Iterator[Observation]:
        """Take the next mono samples. Times count from the first sample heard."""


class KeyListener(Protocol):
    def hear(self, time_s: float, pitch: int) -> Iterator[Observation]:
        """Take a key as it is struck."""


class Locator(Protocol):
    @property
    def step(self) -> Step: ...

    @property
    def is_sure(self) -> bool: ...

    @property
    def confidence(self) -> float: ...

    @property
    def tempo_ratio(self) -> float: ...

    @property
    def sounding(self) -> SoundingStep | None:
        """None while the player is silent or lost."""

    def update(self, observation: Observation) -> None: ...

    def move_to(self, step: Step) -> None:
        """The player says that they are at this step, or close to it."""
