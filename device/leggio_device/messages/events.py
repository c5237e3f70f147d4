"""Everything that can happen to the stand. Times are seconds on one monotonic clock."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Protocol, TypeAlias

from leggio.accompany.cues import PlayerCue
from leggio.audio.pitch import PitchFrame
from leggio.base.arrays import Samples
from leggio.follow.sequence import Estimate, EventSequence
from leggio.library.catalogue import Catalogue
from leggio.library.set_lists import SetList
from leggio.library.take_list import TakeSummary
from leggio.library.takes import Take
from leggio_device.messages.orders import SoundReport
from leggio_device.pieces.accompaniment import ReadyPartner
from leggio_device.pieces.open_piece import OpenPiece
from leggio_device.pieces.playback_plan import PlaybackPlan
from leggio_device.pieces.replay import Replay
from leggio_device.system.audio_devices import AudioDevice


@dataclass(frozen=True, slots=True)
class AudioBlock:
    samples: Samples  # by frame and channel
    sample_rate_hz: float
    follows_gap: bool = False
    device: str = ""  # its name; a recording has none


@dataclass(frozen=True, slots=True)
class AudioHeard:
    """What the analyser found in a block. It comes when there is music, or something has changed."""

    device: str
    end_s: float
    levels: tuple[float, ...]
    advice: str
    activity_epoch: int | None
    has_begun: bool  # someone is playing
    goes_on: bool  # less is asked of music that has begun
    pitch_frames: tuple[PitchFrame, ...]
    chords: tuple[frozenset[int], ...] = ()  # the pitch classes of each frame
    onsets: tuple[int, ...] = ()  # the pitches that surely began


@dataclass(frozen=True, slots=True)
class PlaceHeard:
    sequence: EventSequence
    move_count: int  # as it was when the sound came
    estimates: list[Estimate]


@dataclass(frozen=True, slots=True)
class CuesHeard:
    solo: EventSequence
    move_count: int
    cues: tuple[PlayerCue, ...]


@dataclass(frozen=True, slots=True)
class NextPieceHeard:
    sequence: EventSequence
    start_s: float  # just before its first sound
    estimates: list[Estimate]  # since then


@dataclass(frozen=True, slots=True)
class MidiMessage:
    """As it came, for the take. What it means comes as other events."""

    data: bytes
    age_s: float = 0.0  # when it was posted


@dataclass(frozen=True, slots=True)
class KeyStruck:
    pitch: int
    velocity: int
    is_drum: bool = False


@dataclass(frozen=True, slots=True)
class Switch:
    """Anything that can be bound to a pedal, such as `gpio:17`, `key:pagedown` or `cc:80`."""

    name: str
    is_down: bool


@dataclass(frozen=True, slots=True)
class Touched:
    zone: str | int


class Hardware(StrEnum):
    """What a check of the stand covers, in the order in which it is shown."""

    NAME = "Name"
    SCREEN = "Screen"
    AUDIO = "Audio"
    OUTPUT = "Output"
    MIDI = "MIDI"
    PINS = "Pins"
    BLUETOOTH = "Bluetooth"
    SOUNDFONT = "SoundFont"
    LOGIN = "Login"


@dataclass(frozen=True, slots=True)
class Connection:
    kind: Hardware  # audio or MIDI
    name: str
    is_up: bool
    sample_rate_hz: float = 0.0
    is_deliberate: bool = False  # it was closed because another was chosen


@dataclass(frozen=True, slots=True)
class DevicesListed:
    devices: tuple[AudioDevice, ...]


@dataclass(frozen=True, slots=True)
class Finding:
    """What was found of a part, or what is wrong with it and how to mend that."""

    part: Hardware
    is_ok: bool
    text: str


@dataclass(frozen=True, slots=True)
class Notice:
    text: str


@dataclass(frozen=True, slots=True)
class PieceOpened:
    piece: OpenPiece


@dataclass(frozen=True, slots=True)
class PieceReplaced:
    old: OpenPiece
    new: OpenPiece
    moved: list[int]


@dataclass(frozen=True, slots=True)
class InterpretationReplaced:
    pass


@dataclass(frozen=True, slots=True)
class ShelfRead:
    catalogue: Catalogue  # the same object for as long as nothing has changed


@dataclass(frozen=True, slots=True)
class SetRead:
    path: Path
    is_starting: bool
    set_list: SetList | None
    fault: str = ""


@dataclass(frozen=True, slots=True)
class EntryLoaded:
    number: int
    piece: OpenPiece | None
    remark: str = ""  # to show when it opens, or why it does not


@dataclass(frozen=True, slots=True)
class PlaybackPlanReady:
    piece: OpenPiece
    plan: PlaybackPlan | None
    faults: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class PartnerReady:
    sequence: EventSequence
    staff: int | None
    ready: ReadyPartner | None
    fault: str = ""


@dataclass(frozen=True, slots=True)
class TakeFiled:
    take: Take | None
    is_starred: bool


@dataclass(frozen=True, slots=True)
class LastTake:
    take: Take | None
    is_starred: bool
    is_discarded: bool


@dataclass(frozen=True, slots=True)
class TakesListed:
    piece: OpenPiece | None
    takes: list[TakeSummary]
    faults: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class RecordingFailed:
    text: str


@dataclass(frozen=True, slots=True)
class DiskSpaceChanged:
    is_low: bool = False
    is_full: bool = False
    free_bytes: int = 0


@dataclass(frozen=True, slots=True)
class ReplayReady:
    replay: Replay | None
    fault: str = ""


@dataclass(frozen=True, slots=True)
class Stopping:
    pass


@dataclass(frozen=True, slots=True)
class Tick:
    pass


Sound: TypeAlias = (
    AudioBlock | AudioHeard | PlaceHeard | CuesHeard | NextPieceHeard | MidiMessage | KeyStruck | Connection
)
PieceNews: TypeAlias = (
    PieceOpened | PieceReplaced | InterpretationReplaced | ShelfRead | PlaybackPlanReady | PartnerReady
)
SetNews: TypeAlias = SetRead | EntryLoaded
TakeNews: TypeAlias = TakeFiled | LastTake | TakesListed | RecordingFailed | DiskSpaceChanged | ReplayReady
Event: TypeAlias = (
    Sound
    | Switch
    | Touched
    | Tick
    | Stopping
    | PieceNews
    | SetNews
    | TakeNews
    | DevicesListed
    | Finding
    | Notice
    | SoundReport
)
Timed: TypeAlias = tuple[float, Event]
Post: TypeAlias = Callable[[Event], None]
"""Stamps an event and queues it. Any thread may call it, and it never blocks."""


class Input(Protocol):
    def start(self, post: Post) -> None:
        """Begin on a thread of its own, whether or not the hardware is there."""

    def close(self) -> None: ...
