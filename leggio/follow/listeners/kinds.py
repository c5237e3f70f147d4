"""How a listener offers itself. Each module of this package may have an `AUDIO` and a `KEYS`."""

from collections.abc import Callable
from importlib import import_module
from pkgutil import iter_modules
from typing import NamedTuple, TypeAlias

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
    package = import_module(__name__.rpartition(".")[0])
    modules = [import_module(f"{package.__name__}.{found.name}") for found in iter_modules(package.__path__)]
    audio, keys = (
        max(
            (getattr(module, name) for module in modules if hasattr(module, name)),
            key=lambda kind: kind.suitability(sequence, method),
        )
        for name in ("AUDIO", "KEYS")
    )
    return audio, keys
