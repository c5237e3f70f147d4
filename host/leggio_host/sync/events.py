"""What a push or a pull reports as it goes. In a dry run, each says what would happen."""

from pathlib import Path
from typing import NamedTuple

from leggio.base.errors import LeggioError


class Transferred(NamedTuple):
    done_bytes: int
    total_bytes: int


class Disconnected(NamedTuple):
    """The last event of every stand."""


class PieceRenamed(NamedTuple):
    name: str
    new_name: str  # one that any disk can hold


class StandsVersionStays(NamedTuple):
    name: str


class PieceSent(NamedTuple):
    name: str
    has_score: bool
    has_interpretation: bool
    resumed_bytes: int = 0


class SongbookSent(NamedTuple):
    """It follows the book's `PieceSent`."""

    name: str
    song_count: int


class SetAside(NamedTuple):
    name: str
    kept_as: str | None  # None in a dry run


class PageToRemove(NamedTuple):
    name: str


class PushSummary(NamedTuple):
    sent_count: int
    unchanged_count: int


class ChangedSinceSaved(NamedTuple):
    name: str


class Pulled(NamedTuple):
    name: str  # of a piece if there are takes, and otherwise of a file
    name_here: str  # which differs if this disk cannot hold the other
    take_count: int = 0


class PulledBesideNamesake(NamedTuple):
    name: str
    new_name: str


class PullSummary(NamedTuple):
    folder: Path
    take_count: int
    byte_count: int
    resumed_bytes: int = 0


class TakeUnfinished(NamedTuple):
    """The stand is still writing one."""


class Freed(NamedTuple):
    take_count: int
    byte_count: int = 0
    left_count: int = 0


PushEvent = PieceRenamed | StandsVersionStays | PieceSent | SongbookSent | SetAside | PageToRemove | PushSummary
PullEvent = ChangedSinceSaved | Pulled | PulledBesideNamesake | PullSummary | TakeUnfinished | Freed
SyncEvent = PushEvent | PullEvent | Transferred | Disconnected | LeggioError
