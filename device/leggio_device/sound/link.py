"""The sound process's end of its pipes to the stand."""

import pickle
import threading
import time
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import BinaryIO

from leggio_device.messages.orders import Order, SoundReport

_LOCK_RESOLUTION_S = time.get_clock_info("monotonic").resolution  # 16 ms on Windows, where only sleep is exact


class Link:
    def __init__(self, source: BinaryIO, output: BinaryIO) -> None:
        self._source, self._output = source, output
        self._orders: SimpleQueue[Order | None] = SimpleQueue()
        threading.Thread(target=self._read, name="orders", daemon=True).start()

    def receive(self, limit_s: float) -> Order | None:
        """None if no order came in time. Raises `EOFError` when the stand has stopped."""
        if limit_s <= _LOCK_RESOLUTION_S and self._orders.empty():
            time.sleep(limit_s)
        try:
            order = self._orders.get(timeout=max(limit_s - _LOCK_RESOLUTION_S, 0.0))
        except Empty:
            return None
        if order is None:
            raise EOFError
        return order

    def send(self, report: SoundReport) -> None:
        pickle.dump(report, self._output)
        self._output.flush()

    def _read(self) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self._orders.put(pickle.load(self._source))
        self._orders.put(None)
