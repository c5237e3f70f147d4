"""Any score as a player asks for it: in another key, with a capo, or written for another instrument."""

from dataclasses import replace
from pathlib import Path

from leggio.base.errors import BadFileError, LeggioError
from leggio.formats.chart.transposing import transposed_chart
from leggio.formats.load import load_score
from leggio.score.chord_spelling import Naming
from leggio.score.key_choice import AS_WRITTEN, InstrumentKey, KeyChoice
from leggio.score.keys import Tonality
from leggio.score.model import Score
from leggio.score.parts import PartChoice, choose_part
from leggio.score.sheet import Chart
from leggio.score.sounding_key import sounding_key


def why_not_transposable(score: Score) -> str:
    """Empty if it can be transposed."""
    if not score.sheet.is_scalable:
        return "a PDF or a picture cannot be transposed"
    has_pitches = any(note.is_pitched for part in score.parts for note in part.notes)
    if not has_pitches and not any(printed.chord for printed in score.chords):
        return "it has no chords or pitched notes to transpose"
    return ""


def transposed(score: Score, choice: KeyChoice, part: PartChoice | None = None) -> Score:
    """`score` is as its file has it. An instrument is for `part`. Raises `LeggioError` if it cannot be transposed."""
    if choice == AS_WRITTEN:
        return score
    if cause := why_not_transposable(score):
        raise LeggioError(cause, "Use a chord chart, MusicXML or MIDI of this piece")
    part, wanted = part or choose_part(score), None
    if choice.key:
        written = sounding_key(score, part)
        wanted = _named_key(choice.key, written)
        choice = replace(choice, key=None, semitones=(7 * (wanted.fifths - written.fifths) + 6) % 12 - 6)
    if isinstance(score.sheet, Chart):
        capo = 0 if choice.instrument and choice.capo is None else choice.capo
        transposition = (choice.instrument or InstrumentKey.CONCERT).transposition
        moved = transposed_chart(score, score.sheet, choice.semitones, capo, -transposition, wanted)
        moved = replace(moved, parts=tuple(replace(each, transposition=transposition) for each in moved.parts))
    else:
        from leggio.formats.musicxml.transposed_score import transposed_notation  # noqa: PLC0415 - slow to import

        moved = transposed_notation(score, choice, part, wanted)
    return replace(moved, key_choice=choice)


def load_transposed(path: Path, choice: KeyChoice | None, part_name: str | None = None) -> Score:
    """As `load_score`, with the same errors."""
    score = load_score(path)
    if not choice:
        return score
    part = choose_part(score, part_name)
    try:
        return transposed(score, choice, part)
    except LeggioError as error:
        raise BadFileError.about(path, error) from error


def _named_key(name: str, written: Tonality) -> Tonality:
    """A letter alone is the tonic, also of a minor piece. A minor key for a major piece means its relative major."""
    minor = name.endswith("m") or written.is_minor
    tonic = Naming().root_of(name) or 0
    return Tonality(tonic - Tonality(0, minor).tonic_fifths, written.is_minor)
