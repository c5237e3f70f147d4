"""The loop that feeds the stand its events and carries out its commands, whether they are live or from a file."""

import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from queue import Empty, SimpleQueue
from typing import Any, TypeAlias

from leggio_device.messages.events import Event, Post, Tick, Timed
from leggio_device.stand.stand import Stand
from leggio_display.view import View

TICK_S = 0.1

Executors: TypeAlias = dict[Any, Callable[[Any], Iterable[Event] | None]]
"""What carries out each kind of command. It posts its answers later, or returns them. Other commands are dropped."""


def deliver(stand: Stand, time_s: float, event: Event, executors: Executors) -> None:
    events = deque([event])
    while events:
        for command in stand.handle(time_s, events.popleft()):
            for kind, execute in executors.items():
                if isinstance(command, kind):
                    events += execute(command) or ()
                    break


def run_loop(stand: Stand, events: Iterable[Timed], executors: Executors) -> Iterator[tuple[float, View]]:
    for time_s, event in events:
        deliver(stand, time_s, event, executors)
        yield time_s, stand.view


class EventQueue:
    def __init__(self, clock: Callable[[], float] = time.perf_counter, watch: Post | None = None) -> None:
        self._clock, self.start_s, self._watch = clock, clock(), watch
        self._queue: SimpleQueue[Timed | None] = SimpleQueue()

    def post(self, event: Event) -> None:
        self._queue.put((self._clock() - self.start_s, event))

    def stop(self) -> None:
        """Safe to call from a signal handler."""
        self._queue.put(None)

    def __iter__(self) -> Iterator[Timed]:
        while True:
            try:
                timed = self._queue.get(timeout=TICK_S)
            except Empty:
                timed = self._clock() - self.start_s, Tick()
            if timed is None:
                return
            if self._watch:
                self._watch(timed[1])
            yield timed
