"""Everything that the stand can ask for. It only returns these, and the runtime carries them out."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, TypeAlias

from leggio.audio.own_sound import OwnNote
from leggio.base.arrays import Samples
from leggio.expression.history import History
from leggio.follow.sequence import EventSequence
from leggio.library.editions import Edition
from leggio.library.interpretations import InterpretationFile
from leggio.library.set_lists import SetEntry
from leggio.library.spool import Header
from leggio.library.takes import Take
from leggio.score.order import Step
from leggio.score.shapes import Fretted
from leggio_device.config.memory import Memory
from leggio_device.messages.events import AudioBlock
from leggio_device.messages.orders import Order
from leggio_device.pieces.open_piece import OpenPiece, PieceRequest


class NextPiece(NamedTuple):
    sequence: EventSequence
    move_count: int


class FollowFrom(NamedTuple):
    """All that the score follower needs, so that any command to listen may be dropped."""

    sequence: EventSequence
    step: Step
    move_count: int
    a4_hz: float
    next_piece: NextPiece | None = None  # of a set, once this one may have ended
    solo: EventSequence | None = None  # what the player has of that sequence, while the stand accompanies them


@dataclass(frozen=True, slots=True)
class HearAudio:
    block: AudioBlock
    end_s: float
    activity_epoch: int | None  # a new one forgets whether someone was playing, and None does not ask
    follow_from: FollowFrom | None = None
    wants_pitch: bool = False
    wants_chords: bool = False
    wants_onsets: bool = False  # which counts only with `follow_from`


@dataclass(frozen=True, slots=True)
class HearKey:
    pitch: int
    time_s: float
    follow_from: FollowFrom
    velocity: int = 64  # 0 as it is let go, which only an accompanist is told


@dataclass(frozen=True, slots=True)
class HearOwn:
    """What the accompanist has played."""

    solo: EventSequence
    notes: tuple[OwnNote, ...]
    sent_s: float
    follow_from: None = None


@dataclass(frozen=True, slots=True)
class HurryInput:
    """Deliver sound in smaller blocks, which costs more and is heard sooner."""

    is_on: bool


@dataclass(frozen=True, slots=True)
class LoadPiece:
    request: PieceRequest


@dataclass(frozen=True, slots=True)
class ChangeKey:
    """Open the piece again, and have it remember the request's key."""

    request: PieceRequest
    is_remembered: bool = True


@dataclass(frozen=True, slots=True)
class ReadSet:
    path: Path
    is_starting: bool = False  # otherwise the stand is in it already


@dataclass(frozen=True, slots=True)
class LoadEntry:
    """Open a piece of a set, to be shown later."""

    number: int  # of the request, which its answer repeats
    entry: SetEntry
    scale: float | None


@dataclass(frozen=True, slots=True)
class DrawDiagrams:
    """For the pieces that are opened from now on."""

    instrument: Fretted | None


@dataclass(frozen=True, slots=True)
class WatchPiece:
    piece: OpenPiece


@dataclass(frozen=True, slots=True)
class ReadShelf:
    pass


@dataclass(frozen=True, slots=True)
class PreparePlayback:
    piece: OpenPiece


@dataclass(frozen=True, slots=True)
class PreparePartner:
    piece: OpenPiece
    sequence: EventSequence
    staff: int | None


@dataclass(frozen=True, slots=True)
class SaveHistory:
    file: InterpretationFile
    history: History


@dataclass(frozen=True, slots=True)
class BeginTake:
    edition: Edition | None
    header: Header


@dataclass(frozen=True, slots=True)
class AddToTake:
    content: list[object] | Samples  # an entry of its log, or audio


@dataclass(frozen=True, slots=True)
class EndTake:
    """Each is answered by one `TakeFiled`."""


@dataclass(frozen=True, slots=True)
class CutTake:
    """End the take at an earlier time, and begin another with what came since. It is answered like `EndTake`."""

    from_s: float  # on the old take's clock
    beginning: BeginTake


@dataclass(frozen=True, slots=True)
class StarTake:
    take: Take
    is_starred: bool


@dataclass(frozen=True, slots=True)
class DiscardTake:
    take: Take
    is_discarded: bool  # False brings it back


@dataclass(frozen=True, slots=True)
class ListTakes:
    piece: OpenPiece | None


@dataclass(frozen=True, slots=True)
class PrepareReplay:
    take: Take
    piece: OpenPiece | None
    is_grooved: bool


@dataclass(frozen=True, slots=True)
class SearchInputs:
    choice: str


@dataclass(frozen=True, slots=True)
class Remember:
    memory: Memory


@dataclass(frozen=True, slots=True)
class ShutDown:
    pass


ListenCommand: TypeAlias = HearAudio | HearKey | HearOwn
LoadCommand: TypeAlias = (
    LoadPiece
    | ChangeKey
    | ReadSet
    | LoadEntry
    | DrawDiagrams
    | WatchPiece
    | ReadShelf
    | PreparePlayback
    | PreparePartner
    | SaveHistory
)
TakeCommand: TypeAlias = BeginTake | AddToTake | EndTake | CutTake | StarTake | DiscardTake | ListTakes | PrepareReplay
Command: TypeAlias = ListenCommand | LoadCommand | TakeCommand | Order | SearchInputs | HurryInput | Remember | ShutDown
