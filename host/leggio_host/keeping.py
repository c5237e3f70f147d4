"""Changes a piece's saved interpretation from the command line, as one step that the studio can undo."""

import hashlib
from collections.abc import Iterable
from dataclasses import replace
from functools import reduce
from pathlib import Path

from leggio.base.atomic import make_folder, write_atomically
from leggio.cli import report_warnings
from leggio.expression.history import History
from leggio.expression.interpretation import Interpretation, Phrase
from leggio.library.interpretations import InterpretationFile
from leggio.library.places import layers_of


class SavedInterpretation:
    """It is read when made, so that a damaged one stops a command before its long work."""

    def __init__(self, score_path: Path, library: Path) -> None:
        self.layers = layers_of(score_path, library)
        self._file = InterpretationFile(self.layers)
        self._history = self._file.load() or History()

    @property
    def present(self) -> Interpretation:
        return self._history.present

    def add_phrases(self, phrases: Iterable[Phrase]) -> None:
        """They replace those that they overlap."""
        self._refresh()
        self._save(reduce(Interpretation.with_phrase, phrases, self.present))

    def play_from(self, stem: str, midi: bytes) -> Path:
        """The file's name holds its digest, so that an undone step still finds the performance that it had."""
        self._refresh()
        path = self.layers / f"{stem}-{hashlib.sha256(midi).hexdigest()[:8]}.mid"
        make_folder(self.layers)
        write_atomically(path, midi)
        self._save(replace(self.present, performance=path.name))
        return path

    def _refresh(self) -> None:
        """The studio may have saved it meanwhile."""
        self._history = self._file.load() or History()

    def _save(self, interpretation: Interpretation) -> None:
        self._history = self._history.changed(interpretation)
        if kept := self._file.save(self._history):
            report_warnings(kept, ["another version of the interpretation was in the way, and is kept here"])
