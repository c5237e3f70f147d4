"""Takes whose score is known, as runs through it."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from leggio.align.chords.changes import ChordTake
from leggio.align.norm.average import compute_norm
from leggio.audio.spectral_flux import SpectralFlux
from leggio.base.errors import BadFileError
from leggio.base.progress import Progress
from leggio.groove.followed import follow_recording, followed_runs
from leggio.groove.grid import TooFewNotesError
from leggio.groove.midi_part import is_midi
from leggio.groove.runs import Run, aligned_runs
from leggio.library.performances import is_xml
from leggio.performance.performance import Performance
from leggio.score.model import Score
from leggio.score.parts import CHORDS, choose_part
from leggio.score.sheet import Notation
from leggio_host.aligning import Aligner, KeysTake, no_notes, notes_of


class Scored(NamedTuple):
    runs: list[Run]
    parts: Sequence[int]  # those that the take plays
    keys: Performance | None  # None for a recording


def align_takes(
    score: Score, score_path: Path, paths: Sequence[Path], part_names: Sequence[str], progress: Progress
) -> Scored:
    """Several takes are averaged into their norm."""
    if not isinstance(score.sheet, Notation):
        raise no_notes(score_path)
    aligner, takes = Aligner(score, score_path, part_names), list[KeysTake]()
    is_recorded = len(paths) == 1 and not (is_midi(paths[0]) or is_xml(paths[0]))
    for path in paths:
        try:
            found = aligner.first_that_fits([path], lambda share: progress((len(takes) + share) / len(paths)))
        except BadFileError as error:
            is_misfit = len(paths) == 1 and (score.title in error.cause or str(score_path) in error.cause)
            remedy = error.remedy.replace("--part", "--played") + ", or leave out --score" * is_misfit
            raise BadFileError(error.path, error.cause, remedy) from error
        if is_recorded and isinstance(found, ChordTake):
            return _strummed(score, score_path, path)
        takes.append(notes_of(found, path) if isinstance(found, KeysTake) else _timed(notes_of(found, path), path))
    performance, alignment = takes[0]
    if len(takes) > 1:
        norm = compute_norm(takes)
        performance, alignment = norm.performance, norm.alignment
    if not (runs := aligned_runs(performance, alignment)):
        raise TooFewNotesError(max(len(attempt.timeline.quarters) for attempt in alignment.attempts))
    return Scored(runs, alignment.parts, None if is_recorded else performance)


def _timed(take: KeysTake, recording: Path) -> KeysTake:
    from leggio.groove.strokes import hear_strokes, sharpened  # noqa: PLC0415 - librosa is slow to load

    strokes = hear_strokes(recording, warn=lambda _: None, progress=lambda _: None)  # the aligner has warned
    return take._replace(performance=sharpened(take.performance, strokes))


def _strummed(score: Score, score_path: Path, path: Path) -> Scored:
    part = choose_part(score, CHORDS)
    if not (runs := followed_runs(score, part, follow_recording(score, part, path), SpectralFlux.of_audio(path))):
        raise BadFileError(path, f"its strokes cannot be placed in {score_path}", "Leave out --score")
    return Scored(runs, (), None)
