"""Start-up, pedal-to-picture delay and memory of `leggio run`, with Xvfb, mock pins and JACK's dummy server.

Times are taken from outside, by watching the pixels of Xvfb's frame buffer while a guitar plays.
"""

import argparse
import mmap
import os
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, closing
from pathlib import Path

import psutil

from benchmarks.targets import Targets
from leggio.library.shelf import bundled_scores
from leggio_display.screen.theme import LIGHT
from tests.support.guitar import Guitarist
from tests.support.jack_players import Interface
from tests.support.servers import jack_environment, jack_server, running, x_server
from tests.support.songs import chart_text

PAGE_COUNT = 21


class FrameBuffer:
    def __init__(self, path, size, rotation):
        with path.open("rb") as file:
            self._memory = mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ)
        width_px, height_px = map(int, size.split("x"))
        self._row_bytes, self._header_bytes = 4 * width_px, 4 * 90 * bool(rotation)
        self._rows = range(3 if rotation else height_px // 8, height_px, 13)  # not the header, whose meter never rests
        self._first_byte = len(self._memory) - height_px * self._row_bytes

    def sample(self):
        starts = (self._first_byte + row * self._row_bytes for row in self._rows)
        return b"".join(self._memory[start : start + self._row_bytes - self._header_bytes] for start in starts)

    def shows_music(self):
        """The mark on the present chord or bar is the last thing to be drawn."""
        return any(bytes(colour[::-1]) in self.sample() for colour in (LIGHT.marker, LIGHT.present_bar))

    def wait_for_change(self, earlier, started_s):
        while self.sample() == earlier:
            if time.perf_counter() - started_s > 20:
                raise TimeoutError("the picture never changed")
            time.sleep(0.001)
        return time.perf_counter() - started_s


def measure(score, size, rotation, folder):
    """Return the seconds to the first page, those from each press to its picture, and the megabytes in use."""
    settings = folder / "settings.toml"
    settings.write_text(
        f'[screen]\nfullscreen = true\nrotation = {rotation}\n[audio]\ndevice = "interface"\n[midi]\napi = "jack"'
    )
    with ExitStack() as stack:
        interface = stack.enter_context(closing(Interface("interface")))
        display = stack.enter_context(x_server(size, "-fbdir", folder))
        screen = FrameBuffer(folder / "Xvfb_screen0", size, rotation)
        command = [sys.executable, "-m", "tests.support.mock_pin_stand", "run", score, "--settings", settings]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        environment = os.environ | {
            "DISPLAY": display,
            "XDG_CACHE_HOME": str(folder),
            "XDG_DATA_HOME": tempfile.mkdtemp(dir=folder),
        }
        blank, started_s = screen.sample(), time.perf_counter()
        stand = stack.enter_context(running(command, stdin=subprocess.PIPE, text=True, env=environment, **quiet))
        first_page_s = screen.wait_for_change(blank, started_s)
        while not screen.shows_music():
            first_page_s = screen.wait_for_change(screen.sample(), started_s)
        time.sleep(3)
        # A chord that is on every page keeps the follower working, and never moves it.
        interface.play(Guitarist(48000, now_s=0).play("G", beats=40).samples)
        time.sleep(1)
        delays_s = []
        for _ in range(PAGE_COUNT - 1):
            earlier, started_s = screen.sample(), time.perf_counter()
            print("17 down\n17 up", file=stand.stdin, flush=True)
            delays_s.append(screen.wait_for_change(earlier, started_s))
            time.sleep(0.41)
        processes = [psutil.Process(stand.pid), *psutil.Process(stand.pid).children()]
        return first_page_s, delays_s, sum(process.memory_full_info().pss for process in processes) / 1e6


def main():
    argparse.ArgumentParser(description=__doc__).parse_args()
    os.environ.update(jack_environment())
    targets = Targets()
    with tempfile.TemporaryDirectory() as name, jack_server():
        folder = Path(name)
        pages = [(f"Verse {n}", "G Em C D Am F E7 Dm Bb Eb Ab C") for n in range(PAGE_COUNT)]
        parts = chart_text(*pages).split("{new_page}")
        (folder / "song.cho").write_text("{new_page}".join(p.replace("la la", f"la {n}") for n, p in enumerate(parts)))
        for size, rotation in (("800x480", 0), ("1920x1080", 90)):
            first_page_s, delays_s, memory_mb = measure(folder / "song.cho", size, rotation, folder)
            label = f"{size}, rotation {rotation}"
            targets.report(f"{label}: first page", first_page_s, "s", at_most=1)
            targets.report(f"{label}: pedal to picture, median", 1e3 * statistics.median(delays_s), "ms")
            targets.report(
                f"{label}: pedal to picture, worst of {len(delays_s)}", 1e3 * max(delays_s), "ms", at_most=50
            )
            targets.report(f"{label}: memory of both processes (PSS)", memory_mb, "MB", at_most=150)
        (folder / "set").mkdir()
        for number, page in enumerate(pages):
            (folder / f"set/{number}.cho").write_text(chart_text(page).replace("la la", f"la {number}"))
        first_page_s, delays_s, memory_mb = measure(folder / "set", "800x480", 0, folder)
        targets.report("a set: first page", first_page_s, "s", at_most=1)
        targets.report("a set: pedal to the next piece, median", 1e3 * statistics.median(delays_s), "ms")
        targets.report("a set: pedal to the next piece, worst", 1e3 * max(delays_s), "ms", at_most=50)
        targets.report("a set: memory (PSS)", memory_mb, "MB", at_most=150)
        parts = (bundled_scores() / "Prelude in C, piano.musicxml").read_text().partition('<measure number="2">')
        bars, end, tail = (parts[1] + parts[2]).rpartition("</part>")
        (folder / "long.musicxml").write_text(parts[0] + bars * 9 + end + tail)
        for label, limit_s in (("307 bars of piano", 3), ("307 bars of piano, cached", 1)):
            first_page_s, delays_s, memory_mb = measure(folder / "long.musicxml", "800x480", 0, folder)
            targets.report(f"{label}: first page", first_page_s, "s", at_most=limit_s)
            targets.report(f"{label}: pedal to picture, worst", 1e3 * max(delays_s), "ms", at_most=50)
            targets.report(f"{label}: memory (PSS)", memory_mb, "MB")
    targets.finish()


if __name__ == "__main__":
    main()
