"""Changes a piece's saved interpretation from the command line, as one step that the studio can undo."""

from collections.abc import Callable, Iterable
from functools import reduce
from pathlib import Path

from leggio.cli import report_warnings
from leggio.expression.history import History
from leggio.expression.interpretation import Interpretation, Phrase
from leggio.library.interpretations import OpenInterpretation
from leggio.library.places import layers_of


class SavedInterpretation(OpenInterpretation):
    """Open it first, so that a damaged one stops a command before its long work."""

    def __init__(self, score_path: Path, library: Path) -> None:
        super().__init__(layers_of(score_path, library))

    def add_phrases(self, phrases: Iterable[Phrase]) -> None:
        """They replace those that they overlap."""
        self._change(lambda: reduce(Interpretation.with_phrase, phrases, self.present))

    def play_from(self, stem: str, midi: bytes) -> Path:
        self._change(lambda: self.with_performance(stem, midi))
        return self.layer(self.present.performance)

    def _change(self, make: Callable[[], Interpretation]) -> None:
        self.history = self.file.load() or History()  # the studio may have saved it meanwhile
        if kept := self.save(self.history.changed(make())):
            report_warnings(kept, ["another version of the interpretation was in the way, and is kept here"])
