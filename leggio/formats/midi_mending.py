"""Takes out of a MIDI file what players pass over and mido refuses: makers' own chunks and faulty meta events."""

import struct
from contextlib import suppress

import mido

_CHUNK = struct.Struct(">4sI")
_META, _SYSTEM = 0xFF, 0xF0
_TEMPO, _SEQUENCER_SPECIFIC = 0x51, 0x7F
_ONE_BYTE_KINDS = (0xC0, 0xD0)


def mended(data: bytes) -> bytes:
    chunks, at = list[bytearray](), 0
    while at + _CHUNK.size <= len(data):
        name, length = _CHUNK.unpack_from(data, at)
        chunk = bytearray(data[at : (at := at + _CHUNK.size + length)])
        if name == b"MTrk":
            with suppress(IndexError):  # mido will say that it is cut off
                _disarm_metas(chunk)
        chunks += [chunk] * (name == b"MTrk" or not chunks)
    return b"".join(chunks)


def _disarm_metas(track: bytearray) -> None:
    """A faulty tempo stays, because without it every note would be at a wrong time."""
    at, status = _CHUNK.size, 0
    while at < len(track):
        at = _variable_number(track, at)[1]
        if (first := track[at]) < _SYSTEM:
            status, at = (first, at + 1) if first & 0x80 else (status, at)
            at += 1 if status & 0xF0 in _ONE_BYTE_KINDS else 2
            continue
        length, start = _variable_number(track, at + 1 + (first == _META))
        if first == _META and track[at + 1] != _TEMPO:
            try:
                mido.midifiles.meta.build_meta_message(track[at + 1], track[start : start + length])
            except (ValueError, LookupError, mido.KeySignatureError):
                track[at + 1] = _SEQUENCER_SPECIFIC
        at = start + length


def _variable_number(track: bytearray, at: int) -> tuple[int, int]:
    """Return it, and where it ends."""
    number = 0
    for index in range(at, at + 4):
        number = number << 7 | track[index] & 0x7F
        if track[index] < 0x80:
            break
    return number, index + 1
