"""Reviews a take in whichever way fits it: keys or a recording, by notes or by chords."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from leggio.align.chords.analysis import ChartAnalysis
from leggio.align.chords.changes import ChordTake
from leggio.align.chords.from_keys import hear_keys
from leggio.align.notes.alignment import NoNotesError, OtherPieceError, align
from leggio.align.recordings import analyse, is_recording
from leggio.base.errors import BadFileError, LeggioError
from leggio.base.progress import Progress
from leggio.library.performances import is_xml, read_keys
from leggio.performance.performance import Performance
from leggio.score.model import Score
from leggio.score.parts import PartChoice, choose_part, part_choices
from leggio_host.report.chord_review import review_chords
from leggio_host.report.note_review import review_notes
from leggio_host.report.review import Review
from leggio_host.report.sources import Source
from leggio_host.text import wind as wind_text
from leggio_host.text.wording import transposition_remark


def review(source: Source, part_name: str | None, a4_hz: float | None, progress: Progress) -> Review:
    """Of keys and a recording, it uses that which has the part on the stand. Raises `BadFileError`."""
    score, reviews, errors = source.score, [], []
    try:
        chosen = choose_part(score, part_name) if part_name else None
    except LeggioError as error:
        cause = f"it was played from an edition without the part '{part_name}'"
        raise BadFileError(source.paths[0], cause, "Leave out --part") from error
    shown = next((choice for choice in part_choices(score) if choice.name == source.shown_part), None)
    for path in source.paths:
        warnings: list[str] = []
        try:
            if is_recording(path) and not is_xml(path):
                found = _review_recording(score, path, chosen, a4_hz, progress, warnings.append)
            else:
                by_chords = shown if shown and shown.by_chords else None
                found = _review_keys(score, path, chosen or by_chords, progress, warnings.append)
            remarks = (f"{warning[0].upper()}{warning[1:]}." for warning in warnings)
            reviews.append(replace(found, remarks=(*source.remarks, *remarks, *found.remarks)))
        except BadFileError as error:
            errors.append(error)
        if reviews and (not shown or shown.index in reviews[-1].parts):
            del reviews[:-1]
            break
    if not reviews:
        raise errors[0]
    return replace(reviews[0], name=source.name, room=source.room)


def _review_recording(
    score: Score,
    path: Path,
    chosen: PartChoice | None,
    a4_hz: float | None,
    progress: Progress,
    warn: Callable[[str], None],
) -> Review:
    part_name = str(part_choices(score).index(chosen) + 1) if chosen else None
    take = analyse(score, path, part_name, a4_hz=a4_hz, progress=progress, warn=warn)
    if isinstance(take, ChordTake):
        return review_chords(score, take, path)
    found = review_notes(score, take.performance, take.alignment, path, take.tones)
    return replace(found, remarks=(*wind_text.remarks(take), *found.remarks))


def _review_keys(
    score: Score, path: Path, chosen: PartChoice | None, progress: Progress, warn: Callable[[str], None]
) -> Review:
    performance = read_keys(path, warn)
    with suppress(NoNotesError, OtherPieceError):
        if not (chosen and chosen.by_chords):
            return _by_notes(score, performance, [chosen.index] if chosen else None, progress)
    with suppress(OtherPieceError):
        if any(printed.chord for printed in score.chords):
            chart = ChartAnalysis(score)
            take = chart.follow(hear_keys(chart.sounding_chords, performance), progress)
            return review_chords(score, take, performance)
    remedy = f"Check that it is of this {'part' if chosen and len(part_choices(score)) > 1 else 'piece'}"
    raise BadFileError(path, f"it does not match {score.title}", remedy)


def _by_notes(score: Score, performance: Performance, parts: list[int] | None, progress: Progress) -> Review:
    try:
        return review_notes(score, performance, align(score, performance, parts, progress=progress), performance)
    except OtherPieceError as error:
        if not error.semitones:
            raise
        moved = performance.transposed(error.semitones)
        found = review_notes(score, moved, align(score, moved, parts, progress=progress), performance)
        return replace(found, remarks=(transposition_remark(-error.semitones), *found.remarks))
