"""What an output's path asks for where it is a link, a pipe or a device."""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from leggio.base.atomic import descriptor_named, is_stream
from leggio.base.errors import BadFileError

_MIDI_OR_WAV = (".mid", ".midi", ".wav")


def names_of(path: Path) -> tuple[str, str]:
    """Its own, and for a link that of the file that it leads to, in small letters."""
    return path.name.lower(), Path(os.path.realpath(path)).name.lower()


def needs_no_ending(path: Path) -> bool:
    """A stream such as /dev/stdout gets the command's usual format."""
    with suppress(OSError):
        return is_stream(path)
    return False


def suffix_of(path: Path, suffixes: Sequence[str]) -> str | None:
    """Which of these it asks for. The first is the usual one."""
    named = (suffix for name in names_of(path) for suffix in suffixes if name.endswith(suffix))
    return next(named, suffixes[0] if needs_no_ending(path) else None)


def require_midi_or_wav(path: Path) -> None:
    if not suffix_of(path, _MIDI_OR_WAV):
        raise BadFileError(path, "its name does not say what to write", "End it in .mid or .wav")


def asks_for_wav(path: Path) -> bool:
    return suffix_of(path, _MIDI_OR_WAV) == ".wav"


def is_standard_output(*paths: Path) -> bool:
    """Words for the user must then go elsewhere."""
    return any(descriptor_named(path) == 1 for path in paths)
