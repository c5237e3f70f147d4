"""What `align`, `norm` and `convert` share: any kind of take set against a score, with messages that name the files."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, TypeAlias

import click

from leggio.align.chords.changes import ChordTake
from leggio.align.notes.alignment import METHODS, NoNotesError, OtherPieceError, align
from leggio.align.notes.attempt import Alignment
from leggio.align.recordings import analyse, is_recording
from leggio.align.voice.findings import WindTake
from leggio.base.errors import BadFileError
from leggio.base.progress import Progress
from leggio.cli import report_warnings
from leggio.library.performances import is_xml, read_keys
from leggio.performance.performance import Performance
from leggio.score.model import Score
from leggio.score.parts import choose_part

parts_option = click.option(
    "--part", "part_names", multiple=True, help="A part that was played, by name or number. By default, worked out."
)
method_option = click.option(
    "--method",
    type=click.Choice(METHODS),
    default=METHODS[0],
    help="For MIDI. spline is Hoshishiba and Horiguchi's method as published.",
)


class KeysTake(NamedTuple):
    performance: Performance
    alignment: Alignment


Findings: TypeAlias = KeysTake | WindTake | ChordTake


@dataclass(frozen=True, slots=True)
class Aligner:
    score: Score
    score_path: Path
    part_names: Sequence[str] = ()
    method: str = METHODS[0]
    semitones: int | None = None  # None where the command has no --transpose
    a4_hz: float | None = None

    def __post_init__(self) -> None:
        for name in self.part_names:  # so that a wrong name is not blamed on each take
            choose_part(self.score, name)

    def first_that_fits(self, paths: Sequence[Path], progress: Progress) -> Findings:
        """A take of the stand may have both keys and a recording. Raises `BadFileError`."""
        errors = []
        for path in paths:
            try:
                return self._read_and_align(path, progress)
            except BadFileError as error:
                errors.append(error)
        raise errors[0]

    def align_keys(self, path: Path, performance: Performance, progress: Progress) -> KeysTake:
        parts = [choose_part(self.score, name).index for name in self.part_names]
        performance = performance.transposed(self.semitones or 0)
        try:
            return KeysTake(performance, align(self.score, performance, parts or None, self.method, progress))
        except NoNotesError as error:
            if parts and any(part.notes for part in self.score.parts):
                raise BadFileError(self.score_path, "that part has no pitches", "Choose another with --part") from error
            raise no_notes(self.score_path) from error
        except OtherPieceError as error:
            cause, remedy = f"it does not match {self.score_path}", "Check that it is of this piece"
            if error.semitones and self.semitones is not None:
                cause, remedy = f"{cause} at this pitch", f"Try --transpose {self.semitones + error.semitones}"
            elif error.semitones:
                cause, remedy = f"{cause} at this pitch", f"Use `leggio align --transpose {error.semitones} -o`"
            raise BadFileError(path, cause, remedy + " and part" * bool(parts and not error.semitones)) from error

    def _read_and_align(self, path: Path, progress: Progress) -> Findings:
        def warn(warning: str) -> None:
            report_warnings(path, [warning])

        if not is_recording(path) or is_xml(path):
            return self.align_keys(path, read_keys(path, warn), progress)
        if len(self.part_names) > 1 or self.semitones or self.method != METHODS[0]:
            remedy = "Leave out --method and --transpose, and name one part at most"
            raise BadFileError(path, "it is not MIDI, and the options given are for MIDI", remedy)
        part_name = next(iter(self.part_names), None)
        return analyse(self.score, path, part_name, a4_hz=self.a4_hz, progress=progress, warn=warn)


def no_notes(score_path: Path) -> BadFileError:
    return BadFileError(score_path, "it has no notes to align to", "Use a MusicXML or MIDI score")


def notes_of(found: Findings, path: Path) -> KeysTake:
    if isinstance(found, ChordTake):
        remedy = "Use `leggio report`, or `leggio align` without -o"
        raise BadFileError(path, "it was heard as chords, so it has no notes to write or to average", remedy)
    return KeysTake(found.performance, found.alignment)
