"""Moves the end of a take that is being recorded to the beginning of the next one."""

from typing import Any

from leggio.base.midi_numbers import CONTROL, PITCH_BEND, PROGRAM
from leggio.library.spool import SAMPLE_BYTES, SAMPLES_NAME, Header, Spool

_BYTES_AT_ONCE = 1 << 20


def bytes_before(time_s: float, header: Header) -> int:
    return round(time_s * header.sample_rate_hz) * header.channel_count * SAMPLE_BYTES


def move_ending(old: Spool, new: Spool, from_s: float) -> None:
    """The old one is told of the cut only when the new one has it all, so a power cut loses nothing."""
    header, entries = old.read_journal()
    assert header
    for entry in _carried_over(entries, from_s):
        new.add(entry)
    with (old.folder / SAMPLES_NAME).open("rb") as samples:
        samples.seek(bytes_before(from_s, header))
        while data := samples.read(_BYTES_AT_ONCE):
            new.add_sample_bytes(data)
    new.sync()
    old.add([from_s, "cut"])


def _carried_over(entries: list[list[Any]], from_s: float) -> list[list[Any]]:
    """What came later, and what is still in force. The places are those of another piece."""
    standing: dict[object, list[Any]] = {}
    later = []
    for time_s, kind, *values in entries:
        if time_s >= from_s and kind in ("midi", "dropout"):
            later.append([round(time_s - from_s, 4), kind, *values])
        elif kind == "heard":
            standing[kind] = [0.0, kind]
        elif kind == "midi" and values[0] & 0xF0 == CONTROL:
            standing[values[0], values[1]] = [0.0, kind, *values]
        elif kind == "midi" and values[0] & 0xF0 in (PROGRAM, PITCH_BEND):
            standing[values[0]] = [0.0, kind, *values]
    return [*standing.values(), *later]
