"""For `convert`, which aligns keys that it has read itself."""

from pathlib import Path
from typing import NamedTuple

from leggio.align.notes.attempt import NoteTake
from leggio.align.take import analyse_take, notes_of
from leggio.base.progress import Progress
from leggio.library.analysis import require_notes
from leggio.performance.performance import Performance
from leggio.score.model import Score


class Aligner(NamedTuple):
    score: Score
    score_path: Path

    def align_keys(self, path: Path, keys: Performance, progress: Progress) -> NoteTake:
        require_notes(self.score, self.score_path)
        return notes_of(analyse_take(self.score, path, keys, progress=progress), path)
