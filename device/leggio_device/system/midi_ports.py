"""Finding MIDI ports, through python-rtmidi."""

import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from leggio.base.errors import LeggioError

SOUND_DEVICES = Path("/dev/snd")
_CLIENT_NAME = "leggio"
_LISTING_TRIES = 5


def port_label(name: str) -> str:
    """A port's name without ALSA's address, which changes when it is plugged in again."""
    return re.sub(r"\s+\d+:\d+$", "", name)


def open_client(api: str, *, is_output: bool = False) -> Any:  # noqa: ANN401 - python-rtmidi has no types
    try:
        import rtmidi  # noqa: PLC0415 - importing opens nothing until MIDI is wanted
    except ImportError as error:
        raise LeggioError(f"python-rtmidi does not load ({error}). Install Leggio again.") from error
    if api == "auto" and rtmidi.API_LINUX_ALSA in rtmidi.get_compiled_api():
        has_jack = any(os.access(path, os.R_OK | os.W_OK) for path in Path("/dev/shm").glob("jack_*_*_0"))
        api = "alsa" if (SOUND_DEVICES / "seq").exists() else "jack" if has_jack else ""
    if not api:
        raise LeggioError("there is no ALSA sequencer (/dev/snd/seq). Load it with: sudo modprobe snd-seq")
    code = {"alsa": rtmidi.API_LINUX_ALSA, "jack": rtmidi.API_UNIX_JACK}.get(api, rtmidi.API_UNSPECIFIED)
    try:
        return (rtmidi.MidiOut if is_output else rtmidi.MidiIn)(code, _CLIENT_NAME)
    except rtmidi.RtMidiError as error:
        raise LeggioError(f"MIDI does not start ({error}). Check that you are in the group audio.") from error


def describe_inputs(names: list[str], fragment: str) -> str:
    if ports := wanted_ports(names, fragment):
        return ", ".join(map(port_label, ports))
    if others := wanted_ports(names, ""):
        raise LeggioError(f"no port is named like '{fragment}'. There are: {', '.join(others)}")
    raise LeggioError("no keyboard or pedal is connected. Plug one in at any time")


def list_ports(client: Any) -> list[str]:  # noqa: ANN401
    """RtMidi counts the ports and then asks for each name, and raises an error if one has left meanwhile."""
    import rtmidi  # noqa: PLC0415

    for _ in range(_LISTING_TRIES):
        with suppress(rtmidi.RtMidiError):
            return [name for name in client.get_ports() if name]
    raise LeggioError("the MIDI ports cannot be listed. Plug the instrument in again")


def wanted_ports(names: list[str], fragment: str) -> list[str]:
    if fragment:
        return [name for name in names if port_label(fragment).lower() in name.lower()]
    return [name for name in names if not name.startswith(("Midi Through", _CLIENT_NAME))]


def hardware_stamp() -> int:
    """It changes when something is plugged in. A port that left and returned has its old name and is dead."""
    try:
        return SOUND_DEVICES.stat().st_mtime_ns
    except OSError:
        return 0
