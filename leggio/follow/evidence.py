"""What passes between a listener and whatever finds the place in the score."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol

from leggio.arrays import Floats, Ints, Samples
from leggio.score.order import Step


@dataclass(frozen=True, slots=True)
class Evidence:
    """What was heard at one moment.

    `fit(steps, shifts)` says how well each step of the route explains it, when played so many semitones
    (0 to 11) above its written sound. A fit of 1 is as good as any sound could be.
    """

    time_s: float
    music: float  # the probability that it is music at all
    weight: float  # its share of one independent observation: frames that overlap count for little
    fit: Callable[[Ints, Ints], Floats]
    other_fits: Floats  # of each sound that might be played by mistake, such as each plain chord
    tuning_semitones: float = 0.0

    def delayed(self, delay_s: float) -> "Evidence":
        return Evidence(
            self.time_s + delay_s, self.music, self.weight, self.fit, self.other_fits, self.tuning_semitones
        )


class AudioListener(Protocol):
    def hear(self, samples: Samples) -> Iterator[Evidence]:
        """Take the next mono samples. Times count from the first sample heard."""


class KeyListener(Protocol):
    def hear(self, time_s: float, pitch: int) -> Iterator[Evidence]:
        """Take a key as it is struck."""


class Locator(Protocol):
    @property
    def step(self) -> Step: ...

    @property
    def is_sure(self) -> bool: ...

    def update(self, evidence: Evidence) -> None: ...

    def move_to(self, step: Step) -> None:
        """The player says that they are at this step, or close to it."""
