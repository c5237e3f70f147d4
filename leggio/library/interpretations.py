"""A piece's interpretation on disk, and the markings that its library adds."""

import hashlib
import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from leggio.base.atomic import free_name, make_folder, write_atomically
from leggio.base.errors import BadFileError, LeggioError
from leggio.expression.history import History
from leggio.expression.interpretation import Interpretation
from leggio.expression.interpretation_json import history_bytes, read_history
from leggio.expression.markings import PUBLISHED, Marking, read_markings
from leggio.library.places import MARKINGS_NAME

if TYPE_CHECKING:  # a push starts sooner without it
    from leggio.expression.phrasing import Phrasing

INTERPRETATION_NAME = "interpretation.json"


def library_markings(library: Path) -> tuple[Marking, ...]:
    path = library / MARKINGS_NAME
    return read_markings(path) if os.path.exists(path) else PUBLISHED  # noqa: PTH110 - Path's raises without permission


class InterpretationFile:
    """Saving never destroys a version that was not read: one that is damaged, newer, or another program's."""

    def __init__(self, layers: Path) -> None:
        self.path = layers / INTERPRETATION_NAME
        self._known: bytes | None = None

    @property
    def is_changed(self) -> bool:
        """Whether it differs from what was last loaded or saved."""
        return self._bytes() != self._known

    def load(self) -> History | None:
        """None if nothing is saved."""
        found = self._bytes()
        history = None if found is None else read_history(self.path)
        self._known = found
        return history

    def save(self, history: History) -> Path | None:
        """Return where another version was kept, if one was in the way."""
        make_folder(self.path.parent)
        found, kept = self._bytes(), None
        if found and found != self._known:
            kept = free_name(self.path, "other")
            write_atomically(kept, found)
        data = history_bytes(history)
        write_atomically(self.path, data)
        self._known = data
        return kept

    def _bytes(self) -> bytes | None:
        try:
            return self.path.read_bytes()
        except (FileNotFoundError, NotADirectoryError):
            return None
        except OSError as error:
            raise BadFileError(self.path, f"it cannot be read ({error.strerror})", "Check its permissions") from error


class OpenInterpretation:
    """It is read when made. With a list of `faults`, what is damaged goes there and is done without; else it raises."""

    def __init__(self, layers: Path, faults: list[str] | None = None, *, proposes_if_unsaved: bool = False) -> None:
        self.layers, self.file, self._faults = layers, InterpretationFile(layers), faults
        self.history = History(Interpretation(proposes=proposes_if_unsaved))
        try:
            self.history = self.file.load() or self.history
        except LeggioError as error:
            self._note(error)

    @property
    def present(self) -> Interpretation:
        return self.history.present

    def layer(self, name: str) -> Path:
        return self.layers / name

    def markings(self, library: Path) -> tuple[Marking, ...]:
        try:
            return library_markings(library)
        except LeggioError as error:
            self._note(error)
        return PUBLISHED

    def phrased(self, make: Callable[[Path | None], "Phrasing"]) -> "Phrasing":
        """What `make` gives for its performance, or else for none."""
        if self.present.performance:
            try:
                return make(self.layer(self.present.performance))
            except LeggioError as error:
                self._note(error)
        return make(None)

    def with_performance(self, stem: str, midi: bytes) -> Interpretation:
        """Write the file. Its name holds its digest, so that an undone step still finds the performance that it had."""
        path = self.layer(f"{stem}-{hashlib.sha256(midi).hexdigest()[:8]}.mid")
        make_folder(self.layers)
        write_atomically(path, midi)
        return replace(self.present, performance=path.name)

    def save(self, history: History) -> Path | None:
        """As `InterpretationFile.save`."""
        kept, self.history = self.file.save(history), history
        return kept

    def _note(self, error: LeggioError) -> None:
        if self._faults is None:
            raise error
        self._faults.append(str(error))
