"""What is shaped: plain notes and controllers in seconds, with a clock that says where in the score they are."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from leggio.base.midi_numbers import BREATH, CONTROL, EXPRESSION, PROGRAM
from leggio.performance.controller_curve import ControllerCurve
from leggio.performance.tempo_map import TempoMap
from leggio.performance.timed_note import TimedNote

USUAL_BREATH = 64
_SHORTEST_S = 0.005


class Channel(NamedTuple):
    name: str
    part: int
    program: int


@dataclass(frozen=True, slots=True)
class NoteSequence:
    """Its times are *source seconds*: those of the plain version."""

    clock: TempoMap  # from played quarters
    tones: list[TimedNote]  # in order; no key is struck while it is down
    channels: dict[int, Channel]
    controls: list[tuple[float, bytes]] = field(default_factory=list)  # in order; neither breath nor expression
    breath: dict[int, ControllerCurve] = field(default_factory=dict)  # by channel
    expression: dict[int, ControllerCurve] = field(default_factory=dict)
    tempos: list[tuple[float, float]] = field(default_factory=lambda: [(0.0, 120.0)])  # quarter, and quarters a minute
    metres: list[tuple[float, tuple[int, int]]] = field(default_factory=list)
    span: tuple[float, float] = (0.0, math.inf)  # the played quarters that it covers

    @property
    def end_s(self) -> float:
        return max((tone.end for tone in self.tones), default=0.0)


def split_curves(
    messages: Iterable[tuple[float, bytes]],
) -> tuple[list[tuple[float, bytes]], dict[int, ControllerCurve], dict[int, ControllerCurve]]:
    """What a player sent, as a sequence's controls, breath and expression."""
    controls: list[tuple[float, bytes]] = []
    curves: dict[int, dict[int, list[tuple[float, int]]]] = {BREATH: defaultdict(list), EXPRESSION: defaultdict(list)}
    for time_s, message in messages:
        if message[0] & 0xF0 == CONTROL and message[1] in curves:
            curves[message[1]][message[0] & 15].append((time_s, message[2]))
        else:
            controls.append((time_s, message))
    breath, expression = ({n: ControllerCurve(points) for n, points in curve.items()} for curve in curves.values())
    return controls, breath, expression


def first_programs(messages: Iterable[bytes]) -> dict[int, int]:
    """By channel."""
    return {message[0] & 15: message[1] for message in reversed(list(messages)) if message[0] & 0xF0 == PROGRAM}


def one_at_a_time(tones: Iterable[TimedNote]) -> list[TimedNote]:
    """Two voices may share a key. MIDI cannot, so the second strike takes it over and holds it for both."""
    kept: list[TimedNote] = []
    latest: dict[tuple[int, int], int] = {}
    for struck in sorted(tones):
        tone = struck._replace(end=max(struck.end, struck.start + _SHORTEST_S))
        index = latest.get((tone.channel, tone.pitch))
        if index is not None and (earlier := kept[index]).end > tone.start:
            tone = tone._replace(end=max(earlier.end, tone.end))
            if tone.start - earlier.start < _SHORTEST_S:
                kept[index] = earlier._replace(end=tone.end, is_melody=earlier.is_melody or tone.is_melody)
                continue
            kept[index] = earlier._replace(end=tone.start)
        latest[tone.channel, tone.pitch] = len(kept)
        kept.append(tone)
    return kept
