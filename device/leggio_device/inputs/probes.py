"""Looks at the parts that no input reports on: the network, Bluetooth and the SoundFont."""

import ipaddress
import socket
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import ifaddr

from leggio.base.errors import LeggioError
from leggio.playback.synth import find_soundfont
from leggio_device.inputs.threaded import ThreadedInput
from leggio_device.messages.events import Finding, Hardware, Post

RADIOS = Path("/sys/class/rfkill")
_PERIOD_S = 3.0


def finding_of(part: Hardware, look: Callable[[], str]) -> Finding:
    try:
        return Finding(part, True, look())
    except LeggioError as error:
        return Finding(part, False, str(error).rstrip("."))


def find_name() -> Finding:
    addresses = [
        ipaddress.ip_address(address.ip if isinstance(address.ip, str) else address.ip[0])
        for adapter in ifaddr.get_adapters()
        for address in adapter.ips
    ]
    usable = [address for address in addresses if not address.is_loopback]
    shown = [str(address) for address in usable if address.version == 4]
    shown = shown or [str(address) for address in usable if not address.is_link_local][:1]
    if not shown:
        return Finding(Hardware.NAME, False, f"{socket.gethostname()}, with no network")
    return Finding(Hardware.NAME, True, f"{socket.gethostname()} at {', '.join(shown)}")


def find_bluetooth(radios: Path = RADIOS) -> Finding | None:
    """None where no Bluetooth radio can be seen."""
    finding = None
    for radio in sorted(radios.glob("rfkill*")):
        with suppress(OSError):
            kind, soft, hard = ((radio / name).read_text("ascii").strip() for name in ("type", "soft", "hard"))
            if kind != "bluetooth":
                continue
            if soft == hard == "0":
                return Finding(Hardware.BLUETOOTH, True, "switched on")
            remedy = "Use the radio's switch" if hard == "1" else "Run: sudo rfkill unblock bluetooth"
            finding = Finding(Hardware.BLUETOOTH, False, f"it is blocked, so no pedal can be paired. {remedy}")
    return finding


class Probes(ThreadedInput):
    def __init__(self, soundfont: Path | None) -> None:
        super().__init__()
        self._soundfont = soundfont

    def _run(self, post: Post) -> None:
        post(name := find_name())
        known: list[Finding | None] = [name]
        if self._stopping.wait(_PERIOD_S):  # the first page comes first
            return
        post(finding_of(Hardware.SOUNDFONT, self._look_for_soundfont))
        while True:
            earlier, known = known, [find_name(), find_bluetooth()]
            for finding in known:
                if finding and finding not in earlier:
                    post(finding)
            if self._stopping.wait(_PERIOD_S):
                return

    def _look_for_soundfont(self) -> str:
        """FluidSynth itself is left to the sound process: while it loads, standard output is hidden."""
        return find_soundfont(self._soundfont).name
