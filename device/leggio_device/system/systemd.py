"""What the stand does as a systemd service."""

import logging
import os
import socket
from contextlib import suppress
from pathlib import Path

SHUT_DOWN_STATUS = 10  # on which the unit powers the machine off
_FEEDING_PERIOD_S = 2.0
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
