"""One part of one piece, open in the studio. It lasts for a request, so it always starts from what is on disk."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path

from leggio.base.errors import LeggioError
from leggio.base.files import open_file
from leggio.expression.history import History
from leggio.expression.interpretation import Interpretation, Phrase
from leggio.expression.markings import Marking
from leggio.expression.melody import Anchor
from leggio.expression.phrasing import Phrasing
from leggio.formats.load import load_score
from leggio.library.interpretations import INTERPRETATION_NAME, OpenInterpretation
from leggio.score.model import Score
from leggio.score.parts import choose_part
from leggio_host.studio.collection import Collection, try_upload


class InterpretationEditor(OpenInterpretation):
    def __init__(self, collection: Collection, name: str, part: str | None) -> None:
        self.name, self.path, self._collection = name, collection.path_of(name), collection
        open_file(self.path).close()
        self._stamp = self.path.stat().st_mtime_ns, self.path.stat().st_size
        self.score = _score(self.path, self._stamp)
        self._part = choose_part(self.score, part).index
        self.faults: list[str] = []
        super().__init__(self.layer(INTERPRETATION_NAME).parent, self.faults)
        self._markings = self.markings(collection.library)

    @property
    def interpretation(self) -> Interpretation:
        return self.present

    @property
    def phrasing(self) -> Phrasing:
        return self.phrased(partial(_phrasing, self.path, self._stamp, self._part, self._markings))

    def layer(self, name: str) -> Path:
        """Refuses a link that leads out of the library."""
        return self._collection.layer(self.path, name)

    def anchor(self, index: object) -> Anchor:
        anchors = self.phrasing.printed.anchors
        if type(index) is not int or not 0 <= index < len(anchors):
            raise LeggioError("That note is not in the score. Load the page again.")
        return anchors[index]

    def mark(self, phrase: Phrase) -> None:
        phrasing = self.phrasing
        bars, passes = phrasing.name_bars(phrase), phrasing.melody.passes(phrase.first, phrase.last)
        if phrase.apex and not phrase.first <= phrase.apex <= phrase.last:
            raise LeggioError(f"The apex is outside its phrase. Choose a note in bars {bars}.")
        if not passes:
            raise LeggioError(f"Bars {bars} are never played. Choose others.")
        if phrase.pass_number is not None and not 1 <= phrase.pass_number <= len(passes):
            raise LeggioError(f"Bars {bars} have no pass {phrase.pass_number}. Choose from 1 to {len(passes)}.")
        for other in self.interpretation.phrases:
            if other.span != phrase.span and phrase.clashes_with(other) and phrasing.fits(other):
                remedy = "Remove that one, or choose notes outside it"
                raise LeggioError(
                    f"It overlaps the {other.marking.name} in bars {phrasing.name_bars(other)}. {remedy}."
                )
        self.change(self.interpretation.with_phrase(phrase))

    def unmark(self, first: Anchor, last: Anchor, pass_number: int | None) -> None:
        """Without a pass, on every pass."""
        span = self.phrasing.part_name, first, last
        kept = (p for p in self.interpretation.phrases if p.span != span or pass_number not in (None, p.pass_number))
        self.change(replace(self.interpretation, phrases=tuple(kept)))

    def add_performance(self, file_name: str, content: bytes) -> None:
        try_upload(file_name, content, lambda path: Phrasing(self.score, self._part, performance=path))
        self.change(self.with_performance("performance", content))

    def change(self, interpretation: Interpretation) -> None:
        self.step(lambda history: history.changed(interpretation))

    def step(self, move: Callable[[History], History]) -> None:
        if (history := move(self.history)) != self.history:
            kept = self.save(history)
            self.faults[:] = [f"The interpretation that was in the way is kept as {kept.name}."] if kept else []


@lru_cache(maxsize=4)
def _score(path: Path, _stamp: object) -> Score:
    return load_score(path)


@lru_cache(maxsize=8)
def _phrasing(
    path: Path, stamp: object, part: int, markings: tuple[Marking, ...], performance: Path | None
) -> Phrasing:
    return Phrasing(_score(path, stamp), part, markings, performance)
