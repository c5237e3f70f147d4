"""What is shaped: plain notes and controllers in seconds, with a clock that says where in the score they are."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from leggio.base.midi_numbers import (
    BREATH,
    CONTROL,
    EXPRESSION,
)
from leggio.performance.polyline import Polyline, Steps

USUAL_BREATH = 64
_SHORTEST_S = 0.005


class Tone(NamedTuple):
    start_s: float
    end_s: float
    channel: int
    pitch: int
    velocity: int
    part: int
    is_melody: bool = False


class Channel(NamedTuple):
    name: str
    part: int
    program: int


@dataclass(frozen=True, slots=True)
class NoteSequence:
    """Its times are *source seconds*: those of the plain version."""

    clock: Polyline  # from played quarters
    tones: list[Tone]  # in order; no key is struck while it is down
    channels: dict[int, Channel]
    controls: list[tuple[float, bytes]] = field(default_factory=list)  # in order; neither breath nor expression
    breath: dict[int, Steps] = field(default_factory=dict)  # by channel
    expression: dict[int, Steps] = field(default_factory=dict)
    tempos: list[tuple[float, float]] = field(default_factory=lambda: [(0.0, 120.0)])  # quarter, and quarters a minute
    metres: list[tuple[float, tuple[int, int]]] = field(default_factory=list)
    span: tuple[float, float] = (0.0, math.inf)  # the played quarters that it covers

    @property
    def end_s(self) -> float:
        return max((tone.end_s for tone in self.tones), default=0.0)


def split_curves(
    messages: Iterable[tuple[float, bytes]],
) -> tuple[list[tuple[float, bytes]], dict[int, Steps], dict[int, Steps]]:
    """What a player sent, as a source's controls, breath and expression."""
    controls: list[tuple[float, bytes]] = []
    curves: dict[int, dict[int, list[tuple[float, int]]]] = {BREATH: defaultdict(list), EXPRESSION: defaultdict(list)}
    for time_s, message in messages:
        if message[0] & 0xF0 == CONTROL and message[1] in curves:
            curves[message[1]][message[0] & 15].append((time_s, message[2]))
        else:
            controls.append((time_s, message))
    breath, expression = ({n: Steps(points) for n, points in curve.items()} for curve in curves.values())
    return controls, breath, expression


def one_at_a_time(tones: Iterable[Tone]) -> list[Tone]:
    """Two voices may share a key. MIDI cannot, so the second strike takes it over and holds it for both."""
    kept: list[Tone] = []
    latest: dict[tuple[int, int], int] = {}
    for struck in sorted(tones):
        tone = struck._replace(end_s=max(struck.end_s, struck.start_s + _SHORTEST_S))
        index = latest.get((tone.channel, tone.pitch))
        if index is not None and (earlier := kept[index]).end_s > tone.start_s:
            tone = tone._replace(end_s=max(earlier.end_s, tone.end_s))
            if tone.start_s - earlier.start_s < _SHORTEST_S:
                kept[index] = earlier._replace(end_s=tone.end_s, is_melody=earlier.is_melody or tone.is_melody)
                continue
            kept[index] = earlier._replace(end_s=tone.start_s)
        latest[tone.channel, tone.pitch] = len(kept)
        kept.append(tone)
    return kept
