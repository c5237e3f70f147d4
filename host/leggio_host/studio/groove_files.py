"""The files that the groove page may name: the library's pieces and takes, and what was opened on the page."""

import hashlib
import shutil
import tempfile
from functools import cached_property
from pathlib import Path

from leggio.base.errors import BadFileError, LeggioError, Term
from leggio.formats.load import NOTATION_SUFFIXES
from leggio.library.performances import is_xml
from leggio_host.studio.collection import Collection, try_upload, upload_name
from leggio_host.studio.take_index import TakeIndex

TAKES_OWN = "own"  # the piece that the take was played from
LARGEST_TAKE_BYTES = 1_000_000_000  # a few minutes of a phone's video
_OPENED = "opened/"
_KEPT_FILES = 24


class GrooveFiles:
    """An opened file lasts until the studio stops. It stays out of the library, which holds only what a stand shows."""

    def __init__(self, collection: Collection, take_index: TakeIndex) -> None:
        self._collection, self._take_index = collection, take_index
        self._opened: dict[str, Path] = {}

    @cached_property
    def _folder(self) -> tempfile.TemporaryDirectory[str]:
        return tempfile.TemporaryDirectory(prefix="leggio-", ignore_cleanup_errors=True)

    def add(self, file_name: str, content: bytes) -> str:
        digest = hashlib.sha256(file_name.encode(errors="replace") + content).hexdigest()[:16]
        name, home = _OPENED + digest, Path(self._folder.name, digest)
        home.mkdir(exist_ok=True)
        self._opened.pop(name, None)
        try_upload(file_name, content, lambda path: self._opened.setdefault(name, Path(shutil.copy(path, home))))
        while len(self._opened) > _KEPT_FILES:
            shutil.rmtree(self._opened.pop(next(iter(self._opened))).parent, ignore_errors=True)
        return name

    def take(self, name: str) -> Path:
        if not name.startswith(_OPENED):
            return self._take_index.named([name])[0].folder
        if is_xml(path := self._opened_path(name)):  # it may name a score anywhere on the disk
            raise BadFileError(path, "the studio takes MIDI or a recording", "Turn it into MIDI with `leggio convert`")
        return path

    def piece(self, name: str, take_name: str) -> Path:
        if name == TAKES_OWN:
            if take_name.startswith(_OPENED) or not (score := self._take_index.named([take_name])[0].score):
                raise LeggioError("That take has no piece of its own. Choose one from the list, or open a file.")
            return score
        if not name.startswith(_OPENED):
            return self._collection.path_of(name)
        if (path := self._opened_path(name)).suffix.lower() not in NOTATION_SUFFIXES:
            raise BadFileError(path, "a part or a score must be notation", "Choose a file such as MusicXML or MIDI")
        return path

    def name_of(self, term: Term) -> str:
        """For messages, in which an opened file goes by its own name."""
        return upload_name(term, Path(self._folder.name)) if self._opened else str(term)

    def _opened_path(self, name: str) -> Path:
        if name not in self._opened:
            raise LeggioError("That file is no longer open. Open it again.")
        return self._opened[name]
