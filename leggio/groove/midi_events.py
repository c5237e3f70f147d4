"""Events as they stand in a MIDI file. They are kept as bytes, which is several times quicker than mido's messages."""

import struct
from collections.abc import Iterable, Sequence

TRACK_NAME, LYRIC, MARKER = b"\xff\x03", b"\xff\x05", b"\xff\x06"
TEMPO, TIME_SIGNATURE, SYSEX = b"\xff\x51", b"\xff\x58", b"\xf0"
_END_OF_TRACK = b"\0\xff\x2f\0"
_LONGEST_DELTA = 0x0FFFFFFF


def sized(kind: bytes, data: bytes) -> bytes:
    return kind + _variable_length(len(data)) + data


def text_event(kind: bytes, text: str) -> bytes:
    return sized(kind, text.encode(errors="replace"))


def file_of(tracks: Sequence[Iterable[tuple[int, bytes]]], ticks_per_quarter: int) -> bytes:
    """Format 1. Each track's events are in order, with their ticks from the start."""
    chunks = [struct.pack(">4sIHHH", b"MThd", 6, 1, len(tracks), ticks_per_quarter)]
    for events in tracks:
        body, reached = bytearray(), 0
        for tick, data in events:
            body += _variable_length(min(tick - reached, _LONGEST_DELTA)) + data
            reached = tick
        chunks.append(struct.pack(">4sI", b"MTrk", len(body) + len(_END_OF_TRACK)) + body + _END_OF_TRACK)
    return b"".join(chunks)


def _variable_length(number: int) -> bytes:
    septets = [number & 0x7F]
    while number := number >> 7:
        septets.append(number & 0x7F | 0x80)
    return bytes(reversed(septets))
