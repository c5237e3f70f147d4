"""The threads around the loop: the inputs, the screen and the watchdog."""

import threading
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from typing import TYPE_CHECKING

from leggio_device.messages.events import Input, Switch, Touched
from leggio_device.runtime.loop import TICK_S, EventQueue, Executors, run_loop
from leggio_device.runtime.screen_keeper import ScreenKeeper
from leggio_device.stand.stand import Stand
from leggio_device.system.systemd import Watchdog
from leggio_display.view import View

if TYPE_CHECKING:
    from leggio_display.screen.screen import Screen

_SCREEN_POLL_S = 0.008
_METERS_SHARE = 0.1  # of the time, at most, goes to redrawing what only shows a level
_LONGEST_DRAWING_S = 5.0  # a screen that has hung starves the watchdog too


class Firmware:
    """Runs the loop on a thread of its own. The screen stays on the main thread, where SDL needs it."""

    def __init__(
        self,
        stand: Stand,
        queue: EventQueue,
        executors: Executors,
        observe: Callable[[float, View], None],
        *,
        heeds_keys: bool,
        is_stuck: Callable[[], bool] = lambda: False,
    ) -> None:
        """`heeds_keys` is False where the keyboards are read directly, so that the screen's keys would count twice."""
        self._stand, self._queue, self._executors, self._observe = stand, queue, executors, observe
        self._heeds_keys, self._is_stuck = heeds_keys, is_stuck
        self._watchdog, self._served_s = Watchdog(), time.monotonic()
        self._view = stand.view
        self._changed = threading.Event()
        self._failure: Exception | None = None
        self._screen: Screen | None = None
        self._drawn_essentials: object = None
        self._meters_due_s = 0.0

    def run(self, inputs: Sequence[Input], screen: "Screen | None", keeper: ScreenKeeper | None = None) -> None:
        """Return when the queue is stopped or the window is closed."""
        loop = threading.Thread(target=self._loop, name="stand", daemon=True)
        with ExitStack() as stack:
            self._screen = screen
            stack.callback(self._close_screen)
            if screen:
                screen.show(self._view)
            loop.start()
            stack.callback(loop.join, 2.0)
            stack.callback(self._queue.stop)
            for source in inputs:
                stack.enter_context(closing(source)).start(self._queue.post)
            stack.callback(self._watchdog.close)
            while loop.is_alive():
                self._served_s = time.monotonic()
                if keeper:
                    self._screen = keeper.update(self._screen)
                if self._screen:
                    self._serve(self._screen)
                else:
                    loop.join(TICK_S)
        if self._failure:
            raise self._failure

    def _close_screen(self) -> None:
        if self._screen:
            self._screen.close()

    def _loop(self) -> None:
        try:
            for time_s, view in run_loop(self._stand, self._queue, self._executors):
                if view != self._view:
                    self._view = view
                    self._changed.set()
                self._observe(time_s, view)
                if time.monotonic() - self._served_s < _LONGEST_DRAWING_S and not self._is_stuck():
                    self._watchdog.feed(time_s)
        except Exception as error:  # noqa: BLE001 - raised again on the main thread
            self._failure = error

    def _serve(self, screen: "Screen") -> None:
        from leggio_display.screen.screen import Key, Touch  # noqa: PLC0415 - pygame loads only with a screen

        for happening in screen.poll():
            match happening:
                case Key(name, is_down):
                    if self._heeds_keys:
                        self._queue.post(Switch(f"key:{name}", is_down))
                case Touch(zone):
                    self._queue.post(Touched(zone))
                case _:
                    self._queue.stop()
        self._changed.wait(_SCREEN_POLL_S)
        self._changed.clear()
        view, start_s = self._view, time.monotonic()
        essentials = replace(view, levels=(), check=None), bool(view.check)
        if essentials != self._drawn_essentials or start_s >= self._meters_due_s:
            screen.show(view)
            self._drawn_essentials = essentials
            self._meters_due_s = start_s + (time.monotonic() - start_s) / _METERS_SHARE
