"""Standard MIDI files."""

import io
from itertools import accumulate
from operator import itemgetter
from pathlib import Path

import mido

from leggio.errors import BadFileError
from leggio.formats.files import LONGEST_TAKE_H, check_length, open_file
from leggio.formats.midi_mending import mended

LARGEST_BYTES = 10_000_000
_MAC_BINARY_BYTES = 128
_FAULTS = (OSError, ValueError, LookupError, mido.KeySignatureError)
_DEFAULT_QUARTER_US = 500_000


def read_midi_messages(path: Path) -> list[tuple[float, mido.Message]]:
    """Every channel message with its time in seconds, in order."""
    return timed_messages(parse_midi(path))


def timed_messages(song: mido.MidiFile) -> list[tuple[float, mido.Message]]:
    # The tracks of format 2 are pieces that follow one another.
    pieces = [[track] for track in song.tracks] if song.type == 2 else [song.tracks]
    messages, time_s = [], 0.0
    for tracks in pieces:
        quarter_us, reached = _DEFAULT_QUARTER_US, 0
        # mido's merge_tracks copies every message twice, which takes longer than reading them.
        timed = (pair for track in tracks for pair in zip(accumulate(m.time for m in track), track, strict=True))
        for tick, message in sorted(timed, key=itemgetter(0)):
            time_s += (tick - reached) * tick_s(song.ticks_per_beat, quarter_us)
            reached = tick
            if message.type == "set_tempo":
                quarter_us = message.tempo
            elif hasattr(message, "channel") and not message.is_meta:
                messages.append((time_s, message))
    return messages


def tick_s(division: int, quarter_us: int) -> float:
    if division > 0:
        return quarter_us / 1e6 / division
    frames_per_s = -(division >> 8)  # SMPTE time, in which 29 stands for 29.97
    return 1 / ((29.97 if frames_per_s == 29 else frames_per_s) * (division & 0xFF))


def parse_midi(path: Path) -> mido.MidiFile:
    with open_file(path) as file:
        data = file.read(LARGEST_BYTES + 1)
    remedy = "Copy or export it again"
    if data.startswith((b"OggS", b"fLaC", b"ID3")) or data[8:12] in (b"WAVE", b"AIFF"):
        raise BadFileError(path, "it is a recording, not a MIDI file", "`leggio align -o` turns one voice into notes")
    if len(data) > LARGEST_BYTES:
        raise BadFileError(path, f"it is larger than {LARGEST_BYTES // 10**6} MB", "Split it into pieces")
    if data.startswith(b"RIFF") or data.startswith(b"MThd", _MAC_BINARY_BYTES):
        data = data[max(data.find(b"MThd"), 0) :]
    if not data.startswith(b"MThd"):
        raise BadFileError(path, "it is not a MIDI file", remedy)
    try:
        song = _parse(data)
    except EOFError as error:
        raise BadFileError(path, "the MIDI file is cut off", remedy) from error
    except _FAULTS as error:
        raise BadFileError(path, f"the MIDI file is damaged ({error})", remedy) from error
    if not song.ticks_per_beat or (song.ticks_per_beat < 0 and not song.ticks_per_beat & 0xFF):
        raise BadFileError(path, "the MIDI file gives no length for its ticks", remedy)
    if _longest_possible_s(song) > 3600 * LONGEST_TAKE_H:
        # Some programs put the end of a track days after its last note.
        check_length(path, max((time_s for time_s, _ in timed_messages(song)), default=0.0))
    return song


def _parse(data: bytes) -> mido.MidiFile:
    try:
        return mido.MidiFile(file=io.BytesIO(data), clip=True)
    except _FAULTS:
        return mido.MidiFile(file=io.BytesIO(mended(data)), clip=True)


def _longest_possible_s(song: mido.MidiFile) -> float:
    tempos_us = (message.tempo for track in song.tracks for message in track if message.type == "set_tempo")
    all_ticks = sum(message.time for track in song.tracks for message in track)
    return float(all_ticks * tick_s(song.ticks_per_beat, max([_DEFAULT_QUARTER_US, *tempos_us])))
