"""The thread that each input runs on."""

import logging
import threading
from abc import ABC, abstractmethod

from leggio_device.messages.events import Post

_log = logging.getLogger(__name__)
_STOPPING_LIMIT_S = 5.0
_RESTART_S = 1.0


class ThreadedInput(ABC):
    def __init__(self) -> None:
        self._stopping = threading.Event()
        self._thread: threading.Thread | None = None

    def start(self, post: Post) -> None:
        self._thread = threading.Thread(target=self._keep_running, args=(post,), name=type(self).__name__, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._stopping.set()
        if self._thread:
            self._thread.join(_STOPPING_LIMIT_S)

    @abstractmethod
    def _run(self, post: Post) -> None:
        """Return soon after `_stopping` is set. If it raises an error, it is called again."""

    def _keep_running(self, post: Post) -> None:
        logged = ""
        while True:
            try:
                self._run(post)
            except Exception as error:  # noqa: BLE001 - a driver may raise anything as its device is unplugged
                if repr(error) != logged:
                    logged = repr(error)
                    _log.warning("%s failed, and starts again: %s", type(self).__name__, logged)
                if not self._stopping.wait(_RESTART_S):
                    continue
            return
