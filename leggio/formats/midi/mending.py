"""Takes out of a MIDI file what players pass over and mido refuses: makers' own chunks and faulty meta events."""

import mido

from leggio.formats.midi.outline import TEMPO, TRACK, chunks, outline

_SEQUENCER_SPECIFIC = 0x7F


def mended(data: bytes) -> bytes:
    header, *others = chunks(data)
    return header + b"".join(_disarm_metas(chunk) for chunk in others if chunk.startswith(TRACK))


def _disarm_metas(track: bytes) -> bytearray:
    """A faulty tempo stays, because without it every note would be at a wrong time."""
    disarmed = bytearray(track)
    for meta in outline(track).metas:
        if meta.kind != TEMPO:
            try:
                mido.midifiles.meta.build_meta_message(meta.kind, meta.content)
            except (ValueError, LookupError, mido.KeySignatureError):
                disarmed[meta.kind_at] = _SEQUENCER_SPECIFIC
    return disarmed
