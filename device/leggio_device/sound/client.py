"""The stand's end of the sound process, which is started when a sound is first wanted and again if it leaves."""

import pickle
import subprocess
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from queue import Empty, SimpleQueue

from leggio_device.messages.orders import (
    Accompany,
    Cue,
    Ended,
    Fault,
    Load,
    LoadPartner,
    Metronome,
    Order,
    OutputRoute,
    Outputs,
    Play,
    SineTone,
    SoundReport,
    Stop,
)
from leggio_device.system.children import dismiss_child, start_child

_RETRY_S = 1.0
_LEAVING_LIMIT_S = 2.0


@dataclass(frozen=True, slots=True)
class _Answer:
    process: subprocess.Popen[bytes]
    report: SoundReport | None  # None when the process has left


class SoundProcess:
    def __init__(self, outputs: Outputs, post: Callable[[SoundReport], None]) -> None:
        self._outputs, self._post = outputs, post
        self._inbox: SimpleQueue[Order | _Answer | None] = SimpleQueue()
        self._process: subprocess.Popen[bytes] | None = None
        self._load: Load | LoadPartner | None = None
        self._play: Play | Accompany | None = None
        self._metronome = Metronome()
        self._is_route_new = False
        self._left_s, self._fault = -_RETRY_S, ""
        self._thread = threading.Thread(target=self._work, name="sound", daemon=True)
        self._thread.start()

    def obey(self, order: Order | None) -> None:
        self._inbox.put(order)

    def close(self) -> None:
        self.obey(None)
        self._thread.join(2 * _LEAVING_LIMIT_S)

    def _work(self) -> None:
        while True:
            try:
                message = self._inbox.get(timeout=_RETRY_S)
            except Empty:
                if not self._process and self._metronome.bpm:
                    self._start()
                continue
            if message is None:
                self._dismiss()
                return
            if not isinstance(message, _Answer):
                self._pass_on(message)
            elif message.process is self._process:
                self._receive(message.report)
            if self._is_route_new and not self._play:
                self._take_new_route()

    def _pass_on(self, order: Order) -> None:
        if isinstance(order, OutputRoute):
            self._outputs, self._is_route_new = replace(self._outputs, route=order), True
            return
        is_wanted = isinstance(order, Play | Accompany | SineTone) or (isinstance(order, Metronome) and order.bpm > 0)
        is_wanted |= isinstance(order, Cue) and time.monotonic() - self._left_s > _RETRY_S
        if is_wanted and not self._process:
            self._start()
        self._send(order)
        match order:
            case Load() | LoadPartner():
                self._load, self._play = order, None
            case Play() | Accompany() | Stop():
                self._play = None if isinstance(order, Stop) else order
            case Metronome():
                self._metronome, self._fault = order, self._fault if order.bpm else ""
            case SineTone():
                self._fault = ""

    def _take_new_route(self) -> None:
        """Only a new process sees the devices as they are now."""
        self._is_route_new = False
        if self._process:
            self._dismiss()
            self._left_s -= _RETRY_S
            if self._metronome.bpm:
                self._start()

    def _start(self) -> None:
        self._process = start_child("leggio_device.sound.server")
        threading.Thread(target=self._read, args=(self._process,), name="sound reports", daemon=True).start()
        for standing in filter(None, (self._outputs, self._load, self._metronome)):
            self._send(standing)

    def _send(self, content: object) -> None:
        if self._process and self._process.stdin:
            with suppress(OSError):  # the reader finds that it has gone
                pickle.dump(content, self._process.stdin)
                self._process.stdin.flush()

    def _read(self, process: subprocess.Popen[bytes]) -> None:
        assert process.stdout
        with process.stdout, suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self._inbox.put(_Answer(process, pickle.load(process.stdout)))
        self._inbox.put(_Answer(process, None))

    def _receive(self, report: SoundReport | None) -> None:
        if report is None:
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
        if self._process:
            dismiss_child(self._process, _LEAVING_LIMIT_S)
        self._process, self._left_s = None, time.monotonic()
