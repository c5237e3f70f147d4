"""A take made ready to be heard. Making one reads the disk."""

from bisect import bisect_right
from dataclasses import dataclass, replace
from pathlib import Path

from leggio.base.errors import LeggioError
from leggio.formats.load import load_score
from leggio.library.piece_keys import as_played, key_of_take
from leggio.library.take_path import Waypoint, read_path
from leggio.library.takes import AUDIO_NAME, Take
from leggio.performance.note_sequence import Channel, NoteSequence, first_programs, one_at_a_time, split_curves
from leggio.performance.performance import Performance
from leggio.performance.tempo_map import TempoMap
from leggio.performance.timed_note import TimedNote
from leggio.score.parts import choose_part
from leggio_device.pieces.open_piece import OpenPiece
from leggio_device.pieces.sounds import Clip

_OPENING_S = 6.0
STRENGTHS = (0.0, 0.25, 0.5, 0.75, 1.0)
_PEAK, _MOST_GAIN = 0.8, 30.0
_LEAD_IN_S, _AUDIBLE_SHARE = 0.4, 0.04


@dataclass(frozen=True, slots=True)
class Replay:
    take: Take
    sequences: tuple[NoteSequence, ...]  # one, or with the accompaniment one for each of `STRENGTHS`
    clip: Clip | None
    start_s: float  # just before the first sound
    path: list[Waypoint]  # empty unless it was played from what is on the stand
    key: str = ""  # in which it was played, if the stand shows another

    @property
    def is_grooved(self) -> bool:
        return len(self.sequences) > 1

    def waypoint_at(self, time_s: float) -> Waypoint | None:
        passed = bisect_right(self.path, time_s, key=lambda waypoint: waypoint.time_s)
        return self.path[max(passed - 1, 0)] if self.path else None


def make_replay(take: Take, piece: OpenPiece | None, *, is_grooved: bool) -> Replay:
    is_on_stand = bool(piece and piece.edition and take.score and piece.edition.is_kept_as(take.score))
    gain = min(_PEAK / max(take.facts.audio_peak, 1e-6), _MOST_GAIN)
    clip = Clip(take.audio, gain) if take.audio else None
    sequences = _with_band(take, piece if is_on_stand else None) if is_grooved else (_as_played(take.keys),)
    firsts_s = [tone.start for tone in sequences[-1].tones[:1]] + ([_first_sound_s(take)] if clip else [])
    replay = Replay(take, sequences, clip, max(min(firsts_s) - _LEAD_IN_S, 0.0), read_path(take) if is_on_stand else [])
    if piece and is_on_stand and (semitones := key_of_take(take).semitones - piece.score.key_choice.semitones) % 12:
        return replace(replay, key=piece.key_names.sounding(semitones))
    return replay


def _with_band(take: Take, piece: OpenPiece | None) -> tuple[NoteSequence, ...]:
    from leggio.groove.accompanying import accompany  # noqa: PLC0415 - it would delay the first page

    if not take.score:
        raise LeggioError("The last take was played with no piece open, so it has no accompaniment.")
    is_at_hand = piece and piece.score.key_choice.semitones == key_of_take(take).semitones
    score = piece.score if piece and is_at_hand else as_played(load_score(take.score), take)
    try:
        part = choose_part(score, take.facts.part or None)
    except LeggioError:  # an earlier Leggio may have offered drums as a part
        part = choose_part(score)
    accompaniment = accompany(score, part, take.folder)
    return tuple(map(accompaniment.sequence, STRENGTHS))


def _first_sound_s(take: Take) -> float:
    from leggio.audio.sound_files import AudioFile  # noqa: PLC0415 - its library would delay the first page

    with AudioFile(take.folder / AUDIO_NAME) as audio:
        opening = next(audio.blocks(round(_OPENING_S * audio.sample_rate_hz)))
    return int((abs(opening) > _AUDIBLE_SHARE * take.facts.audio_peak).any(axis=1).argmax()) / audio.sample_rate_hz


def _as_played(keys: Path | None) -> NoteSequence:
    from leggio.formats.midi.reader import read_performance  # noqa: PLC0415 - mido is slow to load

    played = read_performance(keys) if keys else Performance(())
    tones = [TimedNote.of(key) for key in played.notes]
    programs = first_programs(control.message for control in played.controls)
    channels = {key.channel: Channel("", 0, programs.get(key.channel, 0)) for key in played.notes}
    return NoteSequence(
        TempoMap.of_tempos([(0.0, 60.0)]), one_at_a_time(tones), channels, *split_curves(played.controls)
    )
