"""Kitahara, Hashida and Katayose's traversal of a score: by part, then by bar, then by note."""

from collections import defaultdict

from leggio.base.errors import require_instance
from leggio.score.model import Bar, Note, Part, Score


class ScoreVisitor:
    """Override the handlers that you need, and call `walk`. Bars come in printed order, and notes by onset."""

    def walk(self, score: Score) -> None:
        require_instance(score, Score, made_by="load_score")
        for part in score.parts:
            in_bar: dict[int, list[Note]] = defaultdict(list)
            for note in part.notes:
                in_bar[note.bar].append(note)
            self.begin_part(part)
            for index, bar in enumerate(score.bars):
                self.begin_bar(bar)
                for note in in_bar[index]:
                    self.visit_note(note)
                self.end_bar(bar)
            self.end_part(part)

    def begin_part(self, part: Part) -> None:
        """Before its first bar."""

    def begin_bar(self, bar: Bar) -> None:
        """Also for a bar of rests."""

    def visit_note(self, note: Note) -> None:
        """For every printed note, tied and grace notes included."""

    def end_bar(self, bar: Bar) -> None:
        """After its last note."""

    def end_part(self, part: Part) -> None:
        """After its last bar."""
