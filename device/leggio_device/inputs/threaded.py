"""The thread that each input runs on."""

import threading
from abc import ABC, abstractmethod

from leggio_device.events import Post

_STOPPING_LIMIT_S = 5.0


class ThreadedInput(ABC):
    def __init__(self) -> None:
        self._stopping = threading.Event()
        self._thread: threading.Thread | None = None

    def start(self, post: Post) -> None:
        self._thread = threading.Thread(target=self._run, args=(post,), name=type(self).__name__, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._stopping.set()
        if self._thread:
            self._thread.join(_STOPPING_LIMIT_S)

    @abstractmethod
    def _run(self, post: Post) -> None:
        """Return soon after `_stopping` is set."""
