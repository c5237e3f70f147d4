"""How a listener offers itself. Each module of this package may have an `AUDIO` and a `KEYS`."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from leggio.base.plugins import offered_in
from leggio.follow.sequence import EventSequence
from leggio.follow.tracking.observation import AudioListener, KeyListener, Locator

Suitability: TypeAlias = Callable[[EventSequence, str], int]
"""From the sequence and the method's name. 0 is unsuited, and the listener with the highest is used."""


class AudioKind(NamedTuple):
    suitability: Suitability
    make_listener: Callable[[EventSequence, float, float], AudioListener]  # also from the sample rate and A, in Hz
    make_locator: Callable[[EventSequence], Locator]


class KeysKind(NamedTuple):
    suitability: Suitability
    make_listener: Callable[[EventSequence], KeyListener]
    make_locator: Callable[[EventSequence], Locator]


def suits_chords(sequence: EventSequence, _method: str) -> int:
    return 1 if sequence.part.by_chords else 0


def suits_notes(sequence: EventSequence, _method: str) -> int:
    return 0 if sequence.part.by_chords else 1


def choose_kinds(sequence: EventSequence, method: str) -> tuple[AudioKind, KeysKind]:
    audio, keys = (
        max(offered_in("leggio.follow.listeners", name), key=lambda kind: kind.suitability(sequence, method))
        for name in ("AUDIO", "KEYS")
    )
    return audio, keys
