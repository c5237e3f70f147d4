"""What a MIDI file holds, placed in quarters."""

from typing import NamedTuple

import mido

from leggio.formats.midi.notes import NOTE_TYPES, paired_notes
from leggio.formats.midi.reader import is_channel_message, tick_quarters, ticked_tracks
from leggio.performance.timed_note import TimedNote

_SHORTEST_UNRELEASED_QUARTERS = 0.25


class MidiContents(NamedTuple):
    notes: list[TimedNote]  # the part of each is its track
    tempos: dict[float, float]  # quarters a minute, by position
    metres: dict[float, tuple[int, int]]
    others: list[tuple[float, int, mido.Message]]  # each with its position and its track, track by track


def contents_of(song: mido.MidiFile) -> MidiContents:
    contents, scale = MidiContents([], {}, {}, []), tick_quarters(song.ticks_per_beat)
    for track, ticked in enumerate(ticked_tracks(song)):
        timed = [(round(tick * scale, 9), message) for tick, message in ticked]
        played = [(quarter, message) for quarter, message in timed if is_channel_message(message)]
        contents.notes.extend(paired_notes(played, _SHORTEST_UNRELEASED_QUARTERS, track))
        for quarter, message in timed:
            if message.type == "set_tempo":
                if message.tempo and song.ticks_per_beat > 0:  # SMPTE time takes no notice of tempo
                    contents.tempos[quarter] = 60e6 / message.tempo
            elif message.type == "time_signature":
                if message.numerator and message.denominator <= 64:
                    contents.metres[quarter] = message.numerator, message.denominator
            elif message.type not in NOTE_TYPES:
                contents.others.append((quarter, track, message))
    return contents


def key_of(signature: mido.MetaMessage) -> tuple[int, bool]:
    """Its fifths, and whether it is minor."""
    fifths, mode = signature.bytes()[-2:]
    return int.from_bytes([fifths], signed=True), bool(mode)
