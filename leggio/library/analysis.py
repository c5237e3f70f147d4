"""Reads a take's files for `analyse_take`, and checks that a score has something to set them against."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from leggio.align.chords.changes import ChordTake
from leggio.align.notes.attempt import NoteTake
from leggio.align.take import TakeOptions, analyse_take
from leggio.base.errors import BadFileError, Option, Sentence
from leggio.base.progress import Progress
from leggio.library.performances import is_recording, read_keys
from leggio.performance.performance import Performance
from leggio.score.model import Score
from leggio.score.parts import PartChoice, choose_part


class AnalysedFile(NamedTuple):
    path: Path
    keys: Performance | None  # as they were played; None for a recording
    found: NoteTake | ChordTake


def analyse_files(
    score: Score,
    paths: Sequence[Path],
    options: TakeOptions,
    progress: Progress,
    warn: Callable[[Path, str], None],
    shown: PartChoice | None = None,
) -> AnalysedFile:
    """A take of the stand may have both keys and a recording. Raises `BadFileError` if neither fits.

    It is the first that has the part which the stand had `shown`, or else the first that fits.
    """
    fitting, errors = [], []
    for path in paths:
        try:
            keys = None if is_recording(path) else read_keys(path, partial(warn, path))
            own = options
            if keys and shown and shown.by_chords and not options.parts:
                own = options._replace(parts=[shown])
            found = analyse_take(score, path, keys, own, progress, partial(warn, path))
        except BadFileError as error:
            errors.append(error)
            continue
        fitting.append(AnalysedFile(path, keys, found))
        parts = found.alignment.parts if isinstance(found, NoteTake) else (score.sheet.chord_part,)
        if not shown or shown.index in parts:
            return fitting[-1]
    if not fitting:
        raise errors[0]
    return fitting[0]


def played_parts(score: Score, score_path: Path, names: Sequence[str], option: Option) -> list[PartChoice]:
    """Those that `option` names. They are checked here, so that a fault of the score is not blamed on each take."""
    parts = [choose_part(score, name) for name in names]
    if not any(printed.chord for printed in score.chords):
        require_notes(score, score_path)
        if parts and not any(note.is_pitched for part in parts for note in score.parts[part.index].notes):
            raise BadFileError(score_path, "that part has no pitches", Sentence("Choose another with ", option))
    return parts


def require_notes(score: Score, score_path: Path) -> None:
    if not any(note.is_pitched for part in score.parts for note in part.notes):
        raise BadFileError(score_path, "it has no notes to align to", "Use a MusicXML or MIDI score")
