"""A part engraved to fit a screen: the screen is a stack of equal slots, and each holds one system."""

import atexit
import hashlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path

from leggio.base.errors import LeggioError
from leggio.follow.paging.position import Position
from leggio.score.model import Score
from leggio.score.pages import paginate
from leggio.score.parts import PartChoice
from leggio.score.sheet import Notation
from leggio_display.layout.geometry import Geometry
from leggio_display.layout.sheet_layout import LineBox, SheetLayout, Systems
from leggio_display.layout.system_slots import SystemSlots

_CACHE_VERSION = 7  # raise it when the engraver, its fonts or Verovio change
_MOST_CACHED = 60
_engravers: list[subprocess.Popen[bytes]] = []


@dataclass(eq=False)
class Engraving(SheetLayout):
    folder: Path
    system_count: int
    slot_count: int
    slot_px: int
    width_px: int
    engraver: subprocess.Popen[bytes] | None  # while pictures may still be coming

    @property
    def is_finished(self) -> bool:
        return self.engraver is None or self.engraver.poll() is not None

    def new_slots(self) -> SystemSlots:
        return SystemSlots(self.pages, self.system_count, self.slot_count)

    def lines_from(self, first: int) -> range:
        return range(first, min(first + self.slot_count, self.system_count))

    def boxes(self, position: Position, systems: Systems) -> dict[int, LineBox]:  # noqa: ARG002
        shown = ((slot, system) for slot, system in enumerate(systems) if system is not None)
        return {system: LineBox(0, slot * self.slot_px, self.width_px, self.slot_px) for slot, system in shown}

    @property
    def low_from_px(self) -> float:
        return self.slot_count * self.slot_px / 2


def engrave(score: Score, sheet: Notation, part: PartChoice, geometry: Geometry, *, with_pictures: bool) -> Engraving:
    """Return as soon as the layout is known. The pictures appear in the folder one by one."""
    width_px, height_px = geometry.body_px
    job = {
        "parts": part.printed_parts or part.indices,
        "bar_count": len(score.bars),
        "width_px": width_px - geometry.margin_px,
        "height_px": height_px,
        "least_space_px": round(geometry.staff_space_px * geometry.text_scale, 2),
    }
    folder = _cache_folder(hashlib.sha256(repr((_CACHE_VERSION, job)).encode() + sheet.musicxml).hexdigest()[:24])
    layout, engraver = _read_layout(folder), None
    if not layout or (with_pictures and not all((folder / f"{n}.json").exists() for n in range(layout[1]))):
        engraver = _start(folder, job | {"with_pictures": with_pictures}, sheet.musicxml)
        layout = _read_layout(folder)
    if not layout:
        raise LeggioError(f"{score.title} could not be engraved. Export it again, or as a PDF.")
    bar_systems, system_count, slot_count = layout
    pages = paginate(score, range(0, system_count, slot_count), bar_systems)
    return Engraving(pages, folder, system_count, slot_count, height_px // slot_count, width_px, engraver)


def _read_layout(folder: Path) -> tuple[tuple[int, ...], int, int] | None:
    try:
        layout = json.loads((folder / "layout.json").read_bytes())
        return tuple(layout["bar_systems"]), layout["system_count"], layout["slot_count"]
    except (OSError, ValueError, LookupError):
        return None


def _start(folder: Path, job: dict[str, object], musicxml: bytes) -> subprocess.Popen[bytes]:
    command = [sys.executable, "-P", "-m", "leggio_display.engraving.engraver", str(folder), json.dumps(job)]
    engraver = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    _engravers[:] = [*(other for other in _engravers if other.poll() is None), engraver]
    assert engraver.stdin
    assert engraver.stdout
    with engraver.stdout, suppress(OSError):  # it may have crashed already
        with engraver.stdin:
            engraver.stdin.write(musicxml)
        engraver.stdout.readline()
    return engraver


@atexit.register
def _stop_engravers() -> None:
    for engraver in _engravers:
        engraver.kill()
        engraver.wait()


def _cache_folder(name: str) -> Path:
    folder = user_cache_path("leggio") / "engravings" / name
    try:
        folder.mkdir(parents=True, exist_ok=True)
        os.utime(folder)
        for stale in sorted(folder.parent.iterdir(), key=os.path.getmtime)[:-_MOST_CACHED]:
            if stale != folder:  # a Pi's clock can go backwards
                shutil.rmtree(stale, ignore_errors=True)
    except OSError:
        folder = Path(_spare_cache().name, name)
        folder.mkdir(exist_ok=True)
    return folder


@cache
def _spare_cache() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="leggio-", ignore_cleanup_errors=True)
