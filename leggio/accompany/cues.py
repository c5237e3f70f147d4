"""What a listener tells the partner who plays. Times are on the clock that both share."""

from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from leggio.follow.sequence import Estimate
from leggio.score.order import Step


class Arrival(NamedTuple):
    """The player has begun a step. It may be told again, with a better time."""

    step: Step
    onset_s: float
    is_as_written: bool = True
    semitones: int = 0  # by which they play a chart higher than it says
    may_be_own: bool = False  # the accompanist had just played that pitch, and may have heard only itself


class Holding(NamedTuple):
    """They are still sounding the note of that step."""

    step: Step
    time_s: float


class LettingGo(NamedTuple):
    """They have ended it, to tongue the next note or to breathe."""

    step: Step
    time_s: float


class Force(NamedTuple):
    """How loudly they played it."""

    step: Step
    velocity: float


class Strum(NamedTuple):
    time_s: float
    velocity: float


class Pulse(NamedTuple):
    """The beat of their latest strums."""

    downbeat_s: float
    beat_s: float
    offbeat_share: float = 0.5  # how far through a beat its second eighth comes


PlayerCue: TypeAlias = Arrival | Holding | LettingGo | Force | Strum | Pulse


@dataclass(slots=True)
class Findings:
    estimates: list[Estimate] = field(default_factory=list)
    cues: list[PlayerCue] = field(default_factory=list)
    onsets: list[int] = field(default_factory=list)  # the pitches that the microphone surely heard the player begin
