"""Skims a MIDI file some twenty times faster than mido reads it, so that one past a limit is refused at once."""

import struct
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

TRACK, TEMPO = b"MTrk", 0x51
_CHUNK = struct.Struct(">4sI")
_META, _SYSEX, _ESCAPE = 0xFF, 0xF0, 0xF7
_DATA_BYTES = [2] * 0xC0 + [1] * 0x20 + [2] * 0x10 + [0, 1, 2, 1] + [0] * 12  # by status


class Meta(NamedTuple):
    tick: int
    kind: int
    kind_at: int
    content: bytes


class TrackOutline(NamedTuple):
    metas: list[Meta]
    note_count: int
    last_played_tick: int  # some programs put the end of a track days after its last note
    end_tick: int
    lost_statuses: list[tuple[int, int]]  # where one runs on after a system message, and which


def chunks(data: bytes) -> Iterator[bytes]:
    at = 0
    while at + _CHUNK.size <= len(data):
        yield data[at : (at := at + _CHUNK.size + _CHUNK.unpack_from(data, at)[1])]


def outline(track: bytes) -> TrackOutline:
    """Of a track that is cut off, as far as it goes."""
    metas, at, end = [], _CHUNK.size, len(track)
    status = tick = last_played_tick = note_count = 0
    lost_statuses, is_interrupted = [], False
    with suppress(IndexError):
        while at < end:
            if (delta := track[at]) < 0x80:
                at += 1
            else:
                delta, at = _variable_number(track, at)
            tick += delta
            if (first := track[at]) > 0x7F:
                at += 1
                if first in (_META, _SYSEX, _ESCAPE):
                    length, start = _variable_number(track, at + 1 if first == _META else at)
                    if first == _META:
                        metas.append(Meta(tick, track[at], at, track[start : start + length]))
                    at, is_interrupted = start + length, is_interrupted or first != _META
                    continue
                if first > _SYSEX:
                    at, is_interrupted = at + _DATA_BYTES[first], True
                    continue
                status = first
            elif is_interrupted and status:
                lost_statuses.append((at, status))
            is_interrupted = False
            if status >> 4 == 9 and track[at + 1]:
                note_count += 1
            at += _DATA_BYTES[status]
            last_played_tick = tick
    return TrackOutline(metas, note_count, last_played_tick, tick, lost_statuses)


def _variable_number(track: bytes, at: int) -> tuple[int, int]:
    """Return it, and where it ends."""
    number = 0
    for index in range(at, at + 8):
        number = number << 7 | track[index] & 0x7F
        if track[index] < 0x80:
            break
    return number, index + 1
