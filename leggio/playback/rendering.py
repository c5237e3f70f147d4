"""A shaped sequence as a list of MIDI messages in time."""

import math
from collections.abc import Collection, Iterator
from typing import TypeAlias

from leggio.base.midi_numbers import BREATH, CONTROL, NOTE_OFF, NOTE_ON, PROGRAM, SUSTAIN
from leggio.expression.shaping import Loudness, Shaping
from leggio.performance.note_sequence import NoteSequence

Timed: TypeAlias = tuple[float, bytes]
_ORDER = {NOTE_OFF: 0, NOTE_ON: 2}  # at one moment, with the controllers between them


def render(
    sequence: NoteSequence,
    shaping: Shaping,
    loudness: Loudness,
    parts: Collection[int] | None = None,
    span_s: tuple[float, float] = (0.0, math.inf),
    *,
    with_breath: bool = False,
) -> list[Timed]:
    """The notes that start within `span_s`, timed from its start. `with_breath` adds CC2 to any other carrier."""
    from_s, to_s = span_s
    tones = [t for t in sequence.tones if (parts is None or t.part in parts) and from_s - 1e-6 <= t.start < to_s - 1e-6]
    channels = sorted({tone.channel for tone in tones})
    end_s = min(max((tone.end for tone in tones), default=from_s), to_s)
    messages = [(from_s, bytes((PROGRAM | channel, sequence.channels[channel].program))) for channel in channels]
    messages += [(at_s, m) for at_s, m in sequence.controls if m[0] & 15 in channels and at_s < to_s]
    pedalled = {m[0] for _, m in messages if m[0] & 0xF0 == CONTROL and m[1] == SUSTAIN}
    last_s = max([end_s, *(at_s for at_s, _ in messages)])
    messages += [(last_s, bytes((status, SUSTAIN, 0))) for status in sorted(pedalled)]
    for channel in channels:
        messages += _curve(shaping, channel, loudness, (from_s, end_s), with_breath=with_breath)
    for tone in tones:
        messages.append((tone.start, bytes((NOTE_ON | tone.channel, tone.pitch, shaping.velocity(tone, loudness)))))
        messages.append((min(tone.end, to_s), bytes((NOTE_OFF | tone.channel, tone.pitch, 0))))
    messages.sort(key=lambda timed: (round(timed[0], 7), _ORDER.get(timed[1][0] & 0xF0, 1)))
    zero_s = shaping.heard_s(from_s)
    return [(max(shaping.heard_s(at_s) - zero_s, 0.0), message) for at_s, message in messages]


def _curve(
    shaping: Shaping, channel: int, loudness: Loudness, span_s: tuple[float, float], *, with_breath: bool
) -> Iterator[Timed]:
    sent: dict[int, int] = {}
    for at_s in (span_s[0], *(at_s for at_s in shaping.changes_s(channel) if span_s[0] < at_s <= span_s[1] + 1e-6)):
        values = shaping.controllers(channel, at_s, loudness)
        if with_breath:
            values[BREATH] = round(shaping.level(channel, at_s))
        for control, value in values.items():
            if sent.get(control) != value:
                sent[control] = value
                yield at_s, bytes((CONTROL | channel, control, value))
