"""What the stand does as a systemd service."""

import logging
import os
import socket
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from leggio_device.events import Notice, Post
from leggio_device.inputs.threaded import ThreadedInput

SHUT_DOWN_STATUS = 10  # on which the unit powers the machine off
_FEEDING_PERIOD_S = 2.0
_SCREEN_POLL_S = 1.0
_CONNECTORS = Path("/sys/class/drm")
_MOUNTS = Path("/proc/self/mounts")
_PRIORITIES = {logging.INFO: 6, logging.WARNING: 4}


class Watchdog:
    """Tells systemd, by sd_notify's protocol, that the stand is up and still turning. Elsewhere it does nothing."""

    def __init__(self) -> None:
        address = os.environ.get("NOTIFY_SOCKET", "")
        self._address = f"\0{address[1:]}" if address.startswith("@") else address
        self._fed_s: float | None = None

    def feed(self, now_s: float) -> None:
        if self._address and (self._fed_s is None or now_s - self._fed_s >= _FEEDING_PERIOD_S):
            self._send("READY=1" if self._fed_s is None else "WATCHDOG=1")
            self._fed_s = now_s

    def close(self) -> None:
        if self._address:
            self._send("STOPPING=1")

    def _send(self, state: str) -> None:
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
            channel.sendto(state.encode(), socket.MSG_DONTWAIT, self._address)


class _JournalFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return "\n".join(
            f"<{_PRIORITIES.get(record.levelno, 3)}>{line}" for line in super().format(record).splitlines()
        )


def log_to_journal() -> None:
    """If that is where standard error goes, each line is given its priority."""
    status = os.fstat(2)
    if os.environ.get("JOURNAL_STREAM") == f"{status.st_dev}:{status.st_ino}":
        for handler in logging.getLogger().handlers:
            handler.setFormatter(_JournalFormatter())


def is_kept_only_in_memory(folder: Path, mounts: Path = _MOUNTS) -> bool:
    """As under Pi OS's overlay, which by default covers every disk."""
    with suppress(OSError):
        rows = [line.split() for line in mounts.read_text(errors="replace").splitlines()]
        kinds = {place: kind for _, place, kind, *_ in rows if folder.resolve().is_relative_to(place)}
        return bool(kinds) and kinds[max(kinds, key=len)] in ("overlay", "tmpfs")
    return False


class ScreenWaiter(ThreadedInput):
    """Stops a stand that began without a screen when one is connected, so that systemd starts it again with it."""

    def __init__(self, stop: Callable[[], None], connectors: Path = _CONNECTORS) -> None:
        super().__init__()
        self._stop, self._connectors = stop, connectors
        self._connected = self._list_connected()

    def _run(self, post: Post) -> None:
        while not self._stopping.wait(_SCREEN_POLL_S):
            earlier, self._connected = self._connected, self._list_connected()
            if self._connected - earlier:
                post(Notice("A screen is connected, so the stand starts again."))
                self._stop()

    def _list_connected(self) -> set[Path]:
        with suppress(OSError):
            return {path for path in self._connectors.glob("card*-*/status") if path.read_text() == "connected\n"}
        return set()
