"""The metronome's setting, and the process that sounds it."""

import subprocess
import sys
import threading
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from leggio.score.model import Score
from leggio_device.events import Notice, Post
from leggio_display.view import DialView

_SLOWEST_BPM, _FASTEST_BPM = 30, 300


@dataclass(slots=True)
class Beat:
    bpm: int
    beats_in_bar: int

    def adjust(self, steps: int) -> None:
        """In the steps of a wind-up metronome, which widen with the tempo."""
        size = 2 if self.bpm + steps < 72 else 4 if self.bpm + steps < 144 else 8
        self.bpm = min(max(self.bpm + steps * size, _SLOWEST_BPM), _FASTEST_BPM)

    @property
    def view(self) -> DialView:
        hint = "back: slower     forward: faster     both: play"
        return DialView("Metronome", str(self.bpm), f"{self.beats_in_bar} in a bar", hint)


def beat_of(score: Score | None, bar: int | None) -> Beat:
    """The written tempo at a bar. In 6/8 the beat is a dotted quarter."""
    if not score:
        return Beat(100, 4)
    here = score.bars[bar] if bar is not None else None
    count, unit = (here and here.time) or (max(round(score.bar_quarters), 1), 4)
    group = 3 if unit >= 8 and count % 3 == 0 and count > 3 else 1
    tempo_qpm = (here and here.tempo_qpm) or score.tempo_qpm
    beat = Beat(round(tempo_qpm * unit / 4 / group) if tempo_qpm else 100, count // group)
    beat.adjust(0)
    return beat


class Sounder(Protocol):
    def sound(self, beat: Beat | None) -> None:
        """Start, change, or with None stop. It never blocks."""


class TickerProcess:
    def __init__(self, device: str, post: Post) -> None:
        self._device, self._post = device, post
        self._process: subprocess.Popen[str] | None = None

    def sound(self, beat: Beat | None) -> None:
        if not beat:
            self.close()
            return
        if not self._process or self._process.poll() is not None:
            command = [sys.executable, "-P", str(Path(__file__).with_name("ticker.py")), self._device]
            self._process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
            )
            threading.Thread(target=self._report, args=(self._process,), name="ticker", daemon=True).start()
        with suppress(OSError, ValueError):
            print(beat.bpm, beat.beats_in_bar, file=self._process.stdin, flush=True)

    def close(self) -> None:
        if self._process:
            self._process.kill()
            self._process = None

    def _report(self, process: subprocess.Popen[str]) -> None:
        with suppress(OSError), process:
            for line in process.stdout or ():
                self._post(Notice(f"The metronome is silent: {line.strip()}."))
