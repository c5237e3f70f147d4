"""Mends what players pass over in a MIDI file and mido refuses or misreads.

Those are makers' own chunks, faulty meta events, a running status that goes on after a system message, and a
track whose stated length is wrong.
"""

import mido

from leggio.formats.midi.outline import TEMPO, TRACK, chunks, outline

_SEQUENCER_SPECIFIC = 0x7F
_HEAD_BYTES = 8
_END_OF_TRACK = b"\xff\x2f\x00"


def mended(data: bytes) -> bytes:
    header, *others = chunks(_with_true_lengths(data))
    return header + b"".join(_mended_track(chunk) for chunk in others if chunk.startswith(TRACK))


def lacks_status(data: bytes) -> bool:
    """Whether mido would take the notes after a system message for more of those, and perhaps not notice."""
    return b"\xf7" in data and any(outline(chunk).lost_statuses for chunk in chunks(data) if chunk.startswith(TRACK))


def _with_true_lengths(data: bytes) -> bytes:
    mending, start = bytearray(data), data.find(TRACK)
    while start >= 0:
        end = start + _HEAD_BYTES + int.from_bytes(data[start + 4 : start + _HEAD_BYTES])
        if end > len(data) or not data.endswith(_END_OF_TRACK, 0, end):
            following = data.find(TRACK, start + _HEAD_BYTES)
            found = following if following >= 0 else len(data)
            if found >= start + _HEAD_BYTES and data.endswith(_END_OF_TRACK, 0, found):
                mending[start + 4 : start + _HEAD_BYTES], end = (found - start - _HEAD_BYTES).to_bytes(4), found
        start = data.find(TRACK, end)
    return bytes(mending)


def _mended_track(track: bytes) -> bytes:
    """A faulty tempo stays, because without it every note would be at a wrong time."""
    found, disarmed = outline(track), bytearray(track)
    for meta in found.metas:
        if meta.kind != TEMPO:
            try:
                mido.midifiles.meta.build_meta_message(meta.kind, meta.content)
            except (ValueError, LookupError, mido.KeySignatureError):
                disarmed[meta.kind_at] = _SEQUENCER_SPECIFIC
    pieces, start = [], _HEAD_BYTES
    for at, status in found.lost_statuses:
        pieces += [bytes(disarmed[start:at]), bytes([status])]
        start = at
    length = min(int.from_bytes(track[4:_HEAD_BYTES]) + len(found.lost_statuses), 2**32 - 1)
    return b"".join([TRACK, length.to_bytes(4), *pieces, disarmed[start:]])
