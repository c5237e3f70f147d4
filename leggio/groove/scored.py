"""Takes whose score is known, as runs through it."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from leggio.align.chords.changes import ChordTake
from leggio.align.norm.average import compute_norm
from leggio.align.take import MismatchError, TakeOptions, in_key_of, notes_of
from leggio.audio.spectral_flux import SpectralFlux
from leggio.base.errors import BadFileError, Option, Sentence
from leggio.base.progress import Progress, stage
from leggio.groove.followed import followed_runs, path_of
from leggio.groove.grid import TooFewNotesError
from leggio.groove.runs import Run, aligned_runs
from leggio.library.analysis import analyse_files, played_parts
from leggio.performance.performance import Performance
from leggio.score.model import Score
from leggio.score.parts import CHORDS, choose_part

_WITHOUT_SCORE = Sentence("Leave out ", Option.SCORE)


class TakeRuns(NamedTuple):
    runs: list[Run]
    parts: Sequence[int]  # those that the take plays
    keys: Performance | None  # None for a recording


def align_takes(
    scores: Sequence[Score],
    score_path: Path,
    paths: Sequence[Path],
    part_names: Sequence[str],
    progress: Progress,
    warn: Callable[[Path, str], None],
) -> TakeRuns:
    """`scores` has the piece in the key of each take. Several takes are averaged into their norm, in the first key."""
    score = scores[0]
    options, takes = TakeOptions(played_parts(score, score_path, part_names, Option.PLAYED)), []
    if not score.bars:
        raise BadFileError(score_path, "it has no bars, so it says nothing of the beat", _WITHOUT_SCORE)
    for number, path in enumerate(paths):
        try:
            own_progress = stage(progress, number / len(paths), (number + 1) / len(paths))
            _, keys, found = analyse_files(scores[number], [path], options, own_progress, warn)
        except MismatchError as error:
            if len(paths) > 1:
                raise
            raise BadFileError(path, error.cause, Sentence(error.remedy, ", or leave out ", Option.SCORE)) from error
        if len(paths) == 1 and isinstance(found, ChordTake):
            flux = SpectralFlux.of_keys(keys.notes) if keys else SpectralFlux.of_audio(path)
            if not (runs := followed_runs(score, choose_part(score, CHORDS), path_of(score, found), flux)):
                raise BadFileError(path, Sentence("its strokes cannot be placed in ", score_path), _WITHOUT_SCORE)
            return TakeRuns(runs, (), keys)
        take = in_key_of(score, notes_of(found, path))
        performance = take.performance if keys else _at_their_attacks(take.performance, path)
        takes.append((performance, take.alignment))
    performance, alignment = takes[0]
    if len(takes) > 1:
        norm = compute_norm(takes)
        keys, performance, alignment = norm.performance, norm.performance, norm.alignment
    if not (runs := aligned_runs(performance, alignment)):
        raise TooFewNotesError(max(len(attempt.timeline.quarters) for attempt in alignment.attempts))
    return TakeRuns(runs, alignment.parts, keys)


def _at_their_attacks(notes: Performance, recording: Path) -> Performance:
    from leggio.groove.strokes import hear_strokes, sharpened  # noqa: PLC0415 - librosa is slow to load

    return sharpened(notes, hear_strokes(recording, warn=lambda _: None))  # the analysis has warned
