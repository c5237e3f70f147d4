"""The half of an accompanist that plays, for notation or for a chart. On the stand it is in the sound process."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

from leggio.accompany.accompanist import Accompanist
from leggio.accompany.arrangement import Arrangement, arrange
from leggio.accompany.band import Band
from leggio.accompany.band_chart import BandChart, band_chart
from leggio.accompany.cues import PlayerCue
from leggio.accompany.manner import Manner
from leggio.accompany.roles import divide
from leggio.accompany.tempo_shape import NO_SHAPE, TempoShape, TimedEvent, learn_shape
from leggio.expression.shaping import Loudness
from leggio.follow.sequence import EventSequence
from leggio.performance.note_sequence import Channel


class Partner(Protocol):
    @property
    def is_playing(self) -> bool:
        """Otherwise it waits for the player."""

    def begin(self, step: int, now_s: float, /) -> None:
        """Play what leads up to the player's next note from that step, and then wait for it."""

    def adopt(self, manner: Manner, now_s: float) -> None: ...

    def hear(self, cue: PlayerCue, now_s: float) -> None: ...

    def advance(self, now_s: float) -> float:
        """Send what is due, and return when to be called again."""

    def leading(self, now_s: float, /) -> range | None: ...

    def stop(self) -> None: ...

    def restore_levels(self) -> None: ...


@dataclass(frozen=True, slots=True, eq=False)
class PartnerMusic:
    """All that the half that plays needs."""

    parts: Arrangement | BandChart
    shape: TempoShape = NO_SHAPE

    @property
    def channels(self) -> dict[int, Channel]:
        return self.parts.channels if isinstance(self.parts, BandChart) else self.parts.sequence.channels

    def leads_in(self, step: int) -> bool:
        return isinstance(self.parts, Arrangement) and self.parts.lead_in(step) is not None

    def taught_by(self, takes: Iterable[Sequence[TimedEvent]]) -> "PartnerMusic":
        """A band learns nothing beforehand."""
        return replace(self, shape=learn_shape(self.parts, takes)) if isinstance(self.parts, Arrangement) else self

    def partner(
        self, manner: Manner, send: Callable[[bytes], None], latency_s: float, loudness: Loudness = Loudness.AUTO
    ) -> Partner:
        if isinstance(self.parts, BandChart):
            return Band(self.parts, manner, send, latency_s=latency_s)
        return Accompanist(self.parts, manner, send, shape=self.shape, latency_s=latency_s, loudness=loudness)


def prepare(sequence: EventSequence, staff: int | None = None) -> tuple[EventSequence, PartnerMusic]:
    """What to listen for, which has the steps of that sequence, and what to play. Raises `LeggioError`."""
    if sequence.part.by_chords:
        return sequence, PartnerMusic(band_chart(sequence))
    roles = divide(sequence, staff)
    return roles.solo, PartnerMusic(arrange(roles, sequence.part.indices))
