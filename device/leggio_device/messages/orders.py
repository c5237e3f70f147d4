"""What the stand and its sound process tell each other."""

from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from leggio.accompany.cues import PlayerCue
from leggio.accompany.manner import Manner
from leggio.audio.own_sound import OwnNote
from leggio.expression.shaping import Loudness, Plan
from leggio.performance.note_sequence import NoteSequence
from leggio_device.pieces.sounds import Clip, Loop

if TYPE_CHECKING:
    from leggio.accompany.partner import PartnerMusic

CUE_NOTE_S = 0.07
play_numbers = count(1)


@dataclass(frozen=True, slots=True)
class OutputRoute:
    """Where audio is to go. It applies once nothing is being played."""

    choice: str = ""
    is_strict: bool = True  # whether it is a fault if the chosen output is absent
    beside: str = ""  # the input's name
    sample_rate_hz: float = 0.0  # the input's, since most interfaces have one clock


@dataclass(frozen=True, slots=True)
class Outputs:
    route: OutputRoute = OutputRoute()
    soundfont: Path | None = None
    midi_port: str = ""  # if named, it plays in place of the synthesiser
    midi_api: str = "auto"
    loudness: Loudness = Loudness.AUTO
    added_latency_s: float = 0.0  # beyond what the output knows of
    clock_zero_s: float = 0.0  # of the stand's clock, by `perf_counter`


@dataclass(frozen=True, slots=True)
class Load:
    sequence: NoteSequence
    clip: Clip | None = None


@dataclass(frozen=True, slots=True)
class Play:
    """All that should now be sounding, in source seconds. With the number of the last order, it carries on."""

    number: int
    from_s: float
    plan: Plan = Plan()  # noqa: RUF009 - it is immutable
    speed: float = 1.0
    silent_parts: frozenset[int] = frozenset()
    loop: Loop | None = None
    count_in_s: tuple[float, ...] = ()  # how long before `from_s` each click comes, the earliest first
    until_s: float = 0.0  # it goes on at least to here, notes or none


@dataclass(frozen=True, slots=True)
class LoadPartner:
    music: "PartnerMusic"
    manner: Manner


@dataclass(frozen=True, slots=True)
class Accompany:
    """With the number of the last order, it carries on in the new manner."""

    number: int
    step: int
    manner: Manner


@dataclass(frozen=True, slots=True)
class Heed:
    cues: tuple[PlayerCue, ...]


@dataclass(frozen=True, slots=True)
class Stop:
    pass


@dataclass(frozen=True, slots=True)
class Cue:
    """A few quick notes that confirm an action."""

    pitches: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class SineTone:
    """A sine on the audio output, even where the music goes to a MIDI port."""

    frequency_hz: float
    length_s: float
    gain: float
    reports_faults: bool = False


@dataclass(frozen=True, slots=True)
class Metronome:
    bpm: int = 0  # 0 stops it
    beats_in_bar: int = 4
    start_number: int = 0  # with a new one, it begins again at the first beat of a bar
    beat_count: int | None = None  # after which it falls silent, as a count-in does


@dataclass(frozen=True, slots=True)
class Reached:
    number: int
    source_s: float


@dataclass(frozen=True, slots=True)
class PartnerReport:
    number: int
    is_playing: bool
    leading: range | None  # the steps of the player's rest that it has played through
    notes: tuple[OwnNote, ...]  # since the last report
    sent_s: float


@dataclass(frozen=True, slots=True)
class Ended:
    number: int
    fault: str = ""


@dataclass(frozen=True, slots=True)
class Fault:
    text: str


@dataclass(frozen=True, slots=True)
class OutputOpened:
    name: str


Order: TypeAlias = Load | Play | LoadPartner | Accompany | Heed | Stop | Cue | SineTone | Metronome | OutputRoute
SoundReport: TypeAlias = Reached | PartnerReport | Ended | Fault | OutputOpened
