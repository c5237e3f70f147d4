"""Decides whether a recording is heard as one voice or as chords, and says why if it fits neither."""

from contextlib import suppress

from leggio.align.chords.analysis import ChartAnalysis
from leggio.align.chords.changes import ChordTake
from leggio.align.notes.alignment import OtherPieceError
from leggio.align.voice.findings import WindTake
from leggio.audio.recording import Recording
from leggio.base.errors import BadFileError
from leggio.base.progress import Progress
from leggio.score.model import Part, Score
from leggio.score.parts import choose_part

_MOST_CHORD_SHARE = 0.2  # a part for one voice may have a few divided notes
_HEARING_SHARE_OF_WORK = 0.7
_SHORTEST_S = 0.5


def analyse_recording(
    score: Score, recording: Recording, part_name: str | None, a4_hz: float | None, progress: Progress
) -> WindTake | ChordTake:
    chosen = choose_part(score, part_name) if part_name else None
    parts = range(len(score.parts)) if not chosen else [] if chosen.by_chords else [chosen.index]
    voices = [part for part in parts if _is_one_voice(score.parts[part])]
    has_chords = any(printed.chord for printed in score.chords) and not (chosen and voices)
    if not voices and not has_chords:
        cause = f"a recording is compared only with a part of one voice or with chord names, and {score.title} has none"
        raise BadFileError(recording.path, cause + " there" * bool(chosen), "Record keyboard music as MIDI")
    if recording.length_s < _SHORTEST_S:
        raise BadFileError(recording.path, "the recording is empty", "Record it again")
    with suppress(OtherPieceError):
        if voices:
            from leggio.align.voice.analysis import analyse_wind  # noqa: PLC0415 - librosa is slow to load

            return analyse_wind(score, recording, voices, a4_hz, progress)
    with suppress(OtherPieceError):
        if has_chords:
            return _analyse_guitar(score, recording, progress)
    remedy = f"Check that it is of this {'part' if chosen else 'piece'}, and that the instrument can be heard"
    raise BadFileError(recording.path, f"it does not match {score.title}", remedy)


def _is_one_voice(part: Part) -> bool:
    onsets = [note.quarter for note in part.notes if note.is_pitched and not (note.is_cue or note.is_grace)]
    return bool(onsets) and len(set(onsets)) >= (1 - _MOST_CHORD_SHARE) * len(onsets)


def _analyse_guitar(score: Score, recording: Recording, progress: Progress) -> ChordTake:
    from leggio.align.chords.from_audio import hear_guitar  # noqa: PLC0415

    chart, first = ChartAnalysis(score), _HEARING_SHARE_OF_WORK
    hearing = hear_guitar(chart.table, chart.distinct_steps, recording, lambda share: progress(share * first))
    return chart.follow(hearing, lambda share: progress(first + share * (1 - first)))
