"""Keeps a service's screen open whenever it can be: it may be connected late, be replaced, or be lent to a login."""

import logging
import math
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from leggio.base.errors import LeggioError
from leggio_device.system.console import Console

if TYPE_CHECKING:
    from leggio_display.screen.screen import Screen

_log = logging.getLogger(__name__)
_CONNECTORS = Path("/sys/class/drm")
_LOOK_S = 0.25
_FIRST_RETRY_S, _LONGEST_RETRY_S = 1.0, 30.0


class ScreenKeeper:
    def __init__(
        self,
        first: "Screen | None",
        open_screen: "Callable[[], Screen]",
        restart: Callable[[], None],
        console: Console,
        connectors: Path = _CONNECTORS,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        """The pages are laid out for the `first` screen. For any other the stand stops, and systemd starts it again."""
        self._geometry = first.geometry if first else None
        self._open_screen, self._restart, self._console = open_screen, restart, console
        self._connectors, self._clock = connectors, clock
        self._connected = self._list_connected()
        self._looked_s = self._tried_s = -math.inf
        self._retry_s, self._complaint = _FIRST_RETRY_S, ""

    def update(self, screen: "Screen | None") -> "Screen | None":
        """Call it often, on the main thread. Return the screen to draw on now."""
        if (now_s := self._clock()) - self._looked_s < _LOOK_S:
            return screen
        earlier, self._connected, self._looked_s = self._connected, self._list_connected(), now_s
        is_in_front = self._console.is_in_front()
        if not is_in_front or self._connected - earlier:
            if screen:
                screen.close()
            screen, self._tried_s, self._retry_s = None, -math.inf, _FIRST_RETRY_S
        if screen or not is_in_front or not self._connected or now_s - self._tried_s < self._retry_s:
            return screen
        self._tried_s, self._retry_s = now_s, min(2 * self._retry_s, _LONGEST_RETRY_S)
        return self._open()

    def _open(self) -> "Screen | None":
        try:
            screen = self._open_screen()
        except LeggioError as error:
            if str(error) != self._complaint:
                self._complaint = str(error)
                _log.info("A screen is connected, but %s", error)
            return None
        if screen.geometry != self._geometry:
            _log.info("There is a new screen, so the stand starts again.")
            self._restart()
        return screen

    def _list_connected(self) -> set[Path]:
        """Some small panels cannot tell, and say `unknown`."""
        connected = set()
        for path in self._connectors.glob("card*-*/status"):
            with suppress(OSError):
                if path.read_text("ascii").strip() != "disconnected" and "Writeback" not in path.parent.name:
                    connected.add(path)
        return connected
