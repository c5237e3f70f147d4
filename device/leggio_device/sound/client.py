"""The stand's end of the sound process, which is started when a sound is first wanted and again if it leaves."""

import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe, wait
from queue import SimpleQueue

from leggio_device.sound.orders import Cue, Ended, Fault, Load, Metronome, Order, Outputs, Play, Report, Stop

_RETRY_S = 1.0
_LEAVING_LIMIT_S = 2.0


class SoundProcess:
    def __init__(self, outputs: Outputs, post: Callable[[Report], None]) -> None:
        self._outputs, self._post = outputs, post
        self._orders: SimpleQueue[Order | None] = SimpleQueue()
        self._bell, self._rope = Pipe(duplex=False)  # wakes the thread, which also waits on the process
        self._process: subprocess.Popen[bytes] | None = None
        self._connection: Connection | None = None
        self._load: Load | None = None
        self._play: Play | None = None
        self._metronome = Metronome()
        self._left_s, self._fault = -_RETRY_S, ""
        self._thread = threading.Thread(target=self._work, name="sound", daemon=True)
        self._thread.start()

    def order(self, order: Order | None) -> None:
        self._orders.put(order)
        self._rope.send_bytes(b"")

    def close(self) -> None:
        self.order(None)
        self._thread.join(2 * _LEAVING_LIMIT_S)

    def _work(self) -> None:
        while True:
            ready = wait([self._bell, *filter(None, [self._connection])], _RETRY_S)
            if self._connection in ready:
                self._receive()
            if self._bell in ready:
                self._bell.recv_bytes()
            while not self._orders.empty():
                if (order := self._orders.get()) is None:
                    self._dismiss()
                    return
                self._pass_on(order)
            if not ready and not self._connection and self._metronome.bpm:
                self._start()

    def _pass_on(self, order: Order) -> None:
        is_wanted = isinstance(order, Play) or (isinstance(order, Metronome) and order.bpm > 0)
        is_wanted |= isinstance(order, Cue) and time.monotonic() - self._left_s > _RETRY_S
        if is_wanted and not self._connection:
            self._start()
        self._send(order)
        match order:
            case Load():
                self._load, self._play = order, None
            case Play() | Stop():
                self._play = order if isinstance(order, Play) else None
            case Metronome():
                self._metronome, self._fault = order, self._fault if order.bpm else ""

    def _start(self) -> None:
        self._connection, theirs = Pipe()
        with theirs:
            command = [sys.executable, "-P", "-m", "leggio_device.sound.server", str(theirs.fileno())]
            quiet = subprocess.DEVNULL
            self._process = subprocess.Popen(
                command, stdin=quiet, stdout=quiet, stderr=quiet, pass_fds=[theirs.fileno()]
            )
        for standing in filter(None, (self._outputs, self._load, self._metronome)):
            self._send(standing)

    def _send(self, content: object) -> None:
        if self._connection:
            with suppress(OSError):  # the next read finds that it has gone
                self._connection.send(content)

    def _receive(self) -> None:
        assert self._connection
        try:
            report: Report = self._connection.recv()
        except (EOFError, OSError):
            self._dismiss()
            if not self._play:
                return
            report = Ended(self._play.number, "The sound stopped. Check its output, and play again.")
            if self._outputs.midi_port:  # a new process silences the instrument as it connects
                self._start()
                self._send(Cue(()))
        if isinstance(report, Ended) and self._play and self._play.number == report.number:
            self._play = None
        if isinstance(report, Fault):
            if report.text == self._fault:
                return
            self._fault = report.text
        self._post(report)

    def _dismiss(self) -> None:
        if self._connection and self._process:
            self._connection.close()
            try:
                self._process.wait(_LEAVING_LIMIT_S)
            except subprocess.TimeoutExpired:
                self._process.kill()
                self._process.wait()
        self._connection, self._process, self._left_s = None, None, time.monotonic()
