"""The half of an accompanist that listens, for notation or for a chart."""

from typing import Protocol

from leggio.accompany.cues import Findings
from leggio.accompany.soloist_listener import SoloistListener
from leggio.accompany.strummer_listener import StrummerListener
from leggio.audio.own_sound import OwnNote
from leggio.base.arrays import Samples
from leggio.follow.sequence import EventSequence
from leggio.score.order import Step


class CueListener(Protocol):
    a4_hz: float

    def note_place(self, step: Step, move_count: int) -> None:
        """As for a `ScoreFollower`."""

    def hear_own(self, note: OwnNote, sent_s: float) -> None: ...

    def hear_key(self, pitch: int, velocity: int, time_s: float) -> Findings:
        """A velocity of 0 lets the key go."""

    def hear_audio(self, samples: Samples, sample_rate_hz: float, end_s: float) -> Findings: ...


def make_listener(solo: EventSequence) -> CueListener:
    return StrummerListener(solo) if solo.part.by_chords else SoloistListener(solo)
