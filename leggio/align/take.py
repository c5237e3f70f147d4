"""Sets any take against its score: keys or a recording, by its notes or by its chords.

Keys need only numpy. A recording needs the host's libraries, which load when the first is analysed.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from leggio.align.chords.changes import ChordTake
from leggio.align.notes.alignment import METHODS, OtherPieceError, align, align_in_any_key, struck_pitches
from leggio.align.notes.attempt import NoteTake
from leggio.base.errors import BadFileError, Option, Sentence
from leggio.base.extras import host_extra
from leggio.base.progress import Progress, no_progress, stage
from leggio.performance.performance import Performance
from leggio.score.hands import names_keyboard
from leggio.score.model import Part, Score
from leggio.score.parts import PartChoice, part_choices

if TYPE_CHECKING:
    from leggio.audio.recording import Recording

_MOST_CHORD_SHARE = 0.2  # a part for one voice may have a few divided notes
_FEATURES_SHARE_OF_WORK = 0.7
_SHORTEST_S, _SILENT_PEAK = 0.5, 1e-4
_CLEAN_VOICE_AGREEMENT, _MORE_NOTES_HEARD = 0.97, 1.04


class TakeOptions(NamedTuple):
    parts: Sequence[PartChoice] = ()  # those that were played; by default, worked out
    method: str = METHODS[0]  # for keys
    semitones: int | None = 0  # by how much keys are moved first; None works it out, as for a recording
    a4_hz: float | None = None  # from which a recording's cents count; by default, its own tuning


class MismatchError(BadFileError):
    """The take is not of this score. If it would be when transposed, `semitones` is by how much."""

    def __init__(self, path: Path, cause: str, remedy: str, semitones: int = 0) -> None:
        super().__init__(path, cause, remedy)
        self.semitones = semitones


def analyse_take(
    score: Score,
    path: Path,
    keys: Performance | None = None,
    options: TakeOptions = TakeOptions(),  # noqa: B008 - it cannot be changed
    progress: Progress = no_progress,
    warn: Callable[[str], None] = lambda _: None,
) -> NoteTake | ChordTake:
    """`keys` are those that the file holds. Without them it is a recording, and gives a `WindTake` or `HeardTake`.

    The notes are tried first. Then come the chords, unless a part for one voice was named. Raises `BadFileError`.
    """
    if keys is not None:
        return _analyse_keys(score, path, keys, options, progress)
    if len(options.parts) > 1 or options.semitones or options.method != METHODS[0]:
        remedy = Sentence("Leave out ", Option.METHOD, " and ", Option.TRANSPOSE, ", and name one part at most")
        raise BadFileError(path, "it is not MIDI, and the options given are for MIDI", remedy)
    with host_extra():
        from leggio.audio.recording import Recording  # noqa: PLC0415

        recording = Recording(path)
        found = _analyse_recording(score, recording, options, progress)
    for warning in recording.warnings:
        warn(warning)
    return found


def notes_of(found: NoteTake | ChordTake, path: Path) -> NoteTake:
    if isinstance(found, ChordTake):
        remedy = "Use `leggio report`, or `leggio align` without -o"
        raise BadFileError(path, "it was heard as chords, so it has no notes to write or to average", remedy)
    return found


def in_key_of(score: Score, take: NoteTake) -> NoteTake:
    """A take that was aligned to the same piece in another key, as if it had been played in this one."""
    played = take.alignment.score.key_choice
    if played == score.key_choice:
        return take
    performance = take.performance.transposed(score.key_choice.semitones - played.semitones)
    return NoteTake(performance, align(score, performance, take.alignment.parts))


def _analyse_keys(
    score: Score, path: Path, keys: Performance, options: TakeOptions, progress: Progress
) -> NoteTake | ChordTake:
    keys = keys.transposed(options.semitones or 0)
    try:
        if parts := _note_parts(score, options):
            named = parts if options.parts else None
            if options.semitones is None:
                return align_in_any_key(score, keys, named, options.method, progress)
            return NoteTake(keys, align(score, keys, named, options.method, progress))
    except OtherPieceError as error:
        if error.semitones and options.semitones is not None:
            cause = f"it does not match {score.title} at this pitch"
            remedy = f"Use `leggio align --transpose {error.semitones} -o`"
            raise MismatchError(path, cause, remedy, error.semitones) from error
    if keys.notes and _may_be_chords(score, options):
        from leggio.align.chords.analysis import ChartAnalysis  # noqa: PLC0415 - notes are aligned sooner without these
        from leggio.align.chords.from_keys import key_features  # noqa: PLC0415

        with suppress(OtherPieceError):
            chart = ChartAnalysis(score)
            return chart.follow(key_features(chart.sounding_chords, keys), progress)
    raise MismatchError(path, f"it does not match {score.title}", _check_piece(score, options))


def _analyse_recording(
    score: Score, recording: "Recording", options: TakeOptions, progress: Progress
) -> NoteTake | ChordTake:
    if recording.length_s < _SHORTEST_S:
        raise BadFileError(recording.path, "the recording is empty, or shorter than half a second", "Record it again")
    if found := _notes_in_recording(score, recording, options, progress):
        return found
    if _may_be_chords(score, options):
        from leggio.align.chords.analysis import ChartAnalysis  # noqa: PLC0415
        from leggio.align.chords.from_audio import audio_features  # noqa: PLC0415

        with suppress(OtherPieceError):
            chart, share = ChartAnalysis(score), _FEATURES_SHARE_OF_WORK
            features = audio_features(chart.table, chart.distinct_steps, recording, stage(progress, 0, share))
            return chart.follow(features, stage(progress, share, 1))
    if not any(abs(block).max(initial=0) > _SILENT_PEAK for block in recording.blocks()):
        raise BadFileError(recording.path, "the recording is silent", "Check that the microphone is on")
    remedy = f"{_check_piece(score, options)}, and that the instrument can be heard"
    if _note_parts(score, options):
        remedy += ". If others play too, use a score that has their parts"
    raise MismatchError(recording.path, f"it does not match {score.title}", remedy)


def _notes_in_recording(
    score: Score, recording: "Recording", options: TakeOptions, progress: Progress
) -> NoteTake | None:
    """One voice alone is measured more finely. The network hears everything else."""
    from leggio.align.heard.analysis import analyse_notes  # noqa: PLC0415
    from leggio.align.voice.analysis import analyse_wind  # noqa: PLC0415

    parts, voice = _note_parts(score, options), None
    if voices := [part for part in parts if _is_one_voice(score.parts[part]) and not _is_keyboard(score.parts[part])]:
        with suppress(OtherPieceError):
            voice = analyse_wind(score, recording, voices, options.a4_hz, progress)
    if not parts or (voice and voice.alignment.agreement >= _CLEAN_VOICE_AGREEMENT):
        return voice
    with suppress(OtherPieceError):
        heard = analyse_notes(score, recording, parts if options.parts else (), no_progress if voices else progress)
        if not voice or heard.alignment.match_count > _MORE_NOTES_HEARD * voice.alignment.match_count:
            return heard
    return voice


def _note_parts(score: Score, options: TakeOptions) -> list[int]:
    """Those that may have been played note by note."""
    parts = dict.fromkeys(
        i for part in options.parts or part_choices(score) if not part.by_chords for i in part.indices
    )
    return [part for part in parts if struck_pitches(score.parts[part])]


def _may_be_chords(score: Score, options: TakeOptions) -> bool:
    names_a_voice = any(not part.by_chords and _is_one_voice(score.parts[part.index]) for part in options.parts)
    return any(printed.chord for printed in score.chords) and not names_a_voice


def _is_keyboard(part: Part) -> bool:
    return part.staff_count > 1 or names_keyboard(part.name)


def _is_one_voice(part: Part) -> bool:
    onsets = [note.quarter for note in part.notes if note.is_pitched and not (note.is_cue or note.is_grace)]
    return bool(onsets) and len(set(onsets)) >= (1 - _MOST_CHORD_SHARE) * len(onsets)


def _check_piece(score: Score, options: TakeOptions) -> str:
    return f"Check that it is of this {'part' if options.parts and len(part_choices(score)) > 1 else 'piece'}"
