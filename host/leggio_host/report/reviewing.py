"""Reviews a take in whichever way fits it: keys or a recording, by notes or by chords."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from leggio.align.chords.changes import ChordTake
from leggio.align.heard.findings import HeardTake
from leggio.align.take import TakeOptions
from leggio.align.voice.findings import WindTake
from leggio.base.errors import BadFileError, LeggioError, Option, Sentence
from leggio.base.progress import Progress
from leggio.library.analysis import analyse_files
from leggio.score.parts import choose_part, part_choices
from leggio_host.report.chord_review import review_chords
from leggio_host.report.note_review import review_notes
from leggio_host.report.review import Review
from leggio_host.report.sources import Source
from leggio_host.text import heard as heard_text
from leggio_host.text import wind as wind_text
from leggio_host.text.wording import transposition_remark


def review(source: Source, part_name: str | None, a4_hz: float | None, progress: Progress) -> Review:
    """Raises `BadFileError`."""
    score, warnings = source.score, defaultdict[Path, list[str]](list)
    try:
        options = TakeOptions([choose_part(score, part_name)] if part_name else [], semitones=None, a4_hz=a4_hz)
    except LeggioError as error:
        cause = f"it was played from an edition without the part '{part_name}'"
        raise BadFileError(source.paths[0], cause, Sentence("Leave out ", Option.PART)) from error
    shown = next((choice for choice in part_choices(score) if choice.name == source.shown_part), None)
    path, keys, take = analyse_files(
        score, source.paths, options, progress, lambda path, warning: warnings[path].append(warning), shown
    )
    remarks = [*source.remarks, *(f"{warning[0].upper()}{warning[1:]}." for warning in warnings[path])]
    if isinstance(take, WindTake):
        remarks += wind_text.remarks(take)
    elif isinstance(take, HeardTake):
        remarks += heard_text.remarks(take)
    elif take.semitones:
        remarks.append(transposition_remark(take.semitones))
    if isinstance(take, ChordTake):
        found = review_chords(score, take, keys or path)
    else:
        tones = take.tones if isinstance(take, WindTake) else ()
        levels_db = take.levels_db if isinstance(take, HeardTake) else [tone.level_db for tone in tones]
        found = review_notes(score, take.performance, take.alignment, keys or path, tones, levels_db=levels_db)
    return replace(found, name=source.name, room=source.room, remarks=(*remarks, *found.remarks))
