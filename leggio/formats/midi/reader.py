"""Standard MIDI files."""

import io
import struct
from contextlib import suppress
from itertools import accumulate, chain, pairwise
from operator import attrgetter, itemgetter
from pathlib import Path

import mido

from leggio.base.errors import BadFileError
from leggio.base.file_kinds import Family, kind_of
from leggio.base.files import check_length, open_file
from leggio.base.midi_numbers import DRUM_CHANNEL
from leggio.formats.midi.drums import drum_channels
from leggio.formats.midi.mending import lacks_status, mended
from leggio.formats.midi.notes import NOTE_TYPES, paired_notes
from leggio.formats.midi.outline import TEMPO, TRACK, Meta, chunks, outline
from leggio.performance.performance import Control, KeyPress, Performance

LARGEST_BYTES = 10_000_000
MOST_NOTES = 500_000
_QUICKLY_READ_BYTES = 100_000
_MAC_BINARY_BYTES = 128
_COPY_AGAIN = "Copy or export it again"
_FAULTS = (OSError, ValueError, LookupError, mido.KeySignatureError)
_DEFAULT_QUARTER_US = 500_000
_SHORTEST_UNRELEASED_S = 0.5


def read_performance(path: Path) -> Performance:
    """Raises `BadFileError` if it cannot be read or has no notes."""
    return performance_in(path, parse_midi(path))


def performance_in(path: Path, song: mido.MidiFile) -> Performance:
    timed = timed_messages(song)
    if not (notes := paired_notes(timed, _SHORTEST_UNRELEASED_S)):
        raise BadFileError(path, "it has no notes", "Check that the keyboard is connected, and record it again")
    check_length(path, max(note.end for note in notes))
    return Performance(
        tuple(KeyPress(note.pitch, note.velocity, note.start, note.end, note.channel) for note in notes),
        tuple(Control(time_s, bytes(message.bytes())) for time_s, message in timed if message.type not in NOTE_TYPES),
    )


def read_midi_messages(path: Path) -> list[tuple[float, mido.Message]]:
    """Every channel message with its time in seconds, in order. All drums are on General MIDI's channel."""
    song = parse_midi(path)
    for track, drums in zip(song.tracks, drum_channels(song), strict=True):
        for message in track if drums - {DRUM_CHANNEL} else ():
            if message.type in NOTE_TYPES and message.channel in drums:
                message.channel = DRUM_CHANNEL
    return timed_messages(song)


def timed_messages(song: mido.MidiFile) -> list[tuple[float, mido.Message]]:
    messages, time_s, reached, tracks = [], 0.0, 0, ticked_tracks(song)
    # mido's merge_tracks copies every message twice, which takes longer than reading them.
    for piece in tracks if song.type == 2 else [sorted(chain(*tracks), key=itemgetter(0))]:
        quarter_us = _DEFAULT_QUARTER_US
        for tick, message in piece:
            time_s += (tick - reached) * _tick_s(song.ticks_per_beat, quarter_us)
            reached = tick
            if message.type == "set_tempo":
                quarter_us = message.tempo
            elif is_channel_message(message):
                messages.append((time_s, message))
    return messages


def ticked_tracks(song: mido.MidiFile) -> list[list[tuple[int, mido.Message]]]:
    """Each message with its tick. The tracks of format 2 are pieces that follow one another."""
    tracks, start = [], 0
    for track in song.tracks:
        ticks = list(accumulate((message.time for message in track), initial=start))
        tracks.append(list(zip(ticks[1:], track, strict=True)))
        start = ticks[-1] if song.type == 2 else 0
    return tracks


def is_channel_message(message: mido.Message) -> bool:
    return hasattr(message, "channel") and not message.is_meta


def tick_quarters(division: int) -> float:
    """SMPTE time has no quarters, so it is read at 120 a minute."""
    return 2 * _tick_s(division, _DEFAULT_QUARTER_US)


def _tick_s(division: int, quarter_us: int) -> float:
    if division > 0:
        return quarter_us / 1e6 / division
    frames_per_s = -(division >> 8)  # SMPTE time, in which 29 stands for 29.97
    return 1 / ((29.97 if frames_per_s == 29 else frames_per_s) * (division & 0xFF))


def parse_midi(path: Path) -> mido.MidiFile:
    with open_file(path) as file:
        data = file.read(LARGEST_BYTES + 1)
    if (kind := kind_of(path)) and kind.family is not Family.MIDI:
        is_sound = kind.family is Family.RECORDING
        remedy = (
            "`leggio align -o` turns a recording into notes" if is_sound else "Name a MIDI file of the playing here"
        )
        raise BadFileError(path, f"it is {kind.name}, not a MIDI file", remedy)
    if len(data) > LARGEST_BYTES:
        raise BadFileError(path, f"it is larger than {LARGEST_BYTES // 10**6} MB", "Split it into pieces")
    if data.startswith(b"RIFF") or data.startswith(b"MThd", _MAC_BINARY_BYTES):
        data = data[max(data.find(b"MThd"), 0) :]
    if not data.startswith(b"MThd"):
        raise BadFileError(
            path, "it is not a MIDI file", _COPY_AGAIN if kind else "Name a MIDI file of the playing here"
        )
    is_slow_to_read = len(data) > _QUICKLY_READ_BYTES
    if is_slow_to_read:
        _check_limits(path, data)
    try:
        song = _parse(data)
    except EOFError as error:
        raise BadFileError(path, "the MIDI file is cut off", _COPY_AGAIN) from error
    except _FAULTS as error:
        raise BadFileError(path, f"the MIDI file is damaged ({error})", _COPY_AGAIN) from error
    if not is_slow_to_read:  # afterwards, because damage can look like length
        _check_limits(path, data)
    return song


def _parse(data: bytes) -> mido.MidiFile:
    if not lacks_status(data):
        with suppress(EOFError, *_FAULTS):
            return mido.MidiFile(file=io.BytesIO(data), clip=True)
    return mido.MidiFile(file=io.BytesIO(mended(data)), clip=True)


def _check_limits(path: Path, data: bytes) -> None:
    kind, _, division = struct.unpack_from(">3h", data, 8)
    if not division or (division < 0 and not division & 0xFF):
        raise BadFileError(path, "the MIDI file gives no length for its ticks", _COPY_AGAIN)
    tracks = [outline(chunk) for chunk in chunks(data) if chunk.startswith(TRACK)]
    if sum(track.note_count for track in tracks) > MOST_NOTES:
        raise BadFileError(path, f"it has over {MOST_NOTES} notes", "Split it into pieces")
    start_s = 0.0
    for piece in [[track] for track in tracks] if kind == 2 else [tracks]:
        tempos = sorted((meta for track in piece for meta in track.metas if meta.kind == TEMPO), key=attrgetter("tick"))
        if last_tick := max((track.last_played_tick for track in piece), default=0):
            check_length(path, start_s + _time_s(last_tick, tempos, division))
        start_s += _time_s(max((track.end_tick for track in piece), default=0), tempos, division)


def _time_s(tick: int, tempos: list[Meta], division: int) -> float:
    spans = pairwise([0, *(min(tempo.tick, tick) for tempo in tempos), tick])
    quarters_us = [_DEFAULT_QUARTER_US, *(int.from_bytes(tempo.content[:3]) for tempo in tempos)]
    return sum((end - start) * _tick_s(division, us) for (start, end), us in zip(spans, quarters_us, strict=True))
