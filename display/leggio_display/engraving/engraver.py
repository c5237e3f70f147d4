"""A process that engraves one part into a cache folder, a system to a picture.

Verovio holds Python's lock while it works, and can crash on odd input, so it stays out of the stand's
process. The MusicXML comes on standard input. A line on standard output says that the layout is written;
the pictures follow, each before the file of its bars' places.
"""

import json
import math
import os
import re
import sys
from itertools import accumulate
from pathlib import Path
from typing import Any

from leggio.base.atomic import rename
from leggio_display.engraving.part_extraction import BAR_ID, extract_part
from leggio_display.engraving.staff_size import SystemHeights, fit_staves
from leggio_display.engraving.systems import lay_out_systems, view_box_size

_SPACE_UNITS = 18  # Verovio's size for the space between two staff lines
_MOST_MEASURED = 32  # systems
_OPTIONS = {"smuflTextFont": "none", "staffLineWidth": 0.2, "minLastJustification": 0.5}


class _Music:
    def __init__(self, musicxml: str, width_px: int) -> None:
        self._musicxml, self._width_px = musicxml, width_px
        self.toolkit: Any = None

    def lay_out(self, space_px: float) -> SystemHeights:
        width_units = round(self._width_px * _SPACE_UNITS / space_px)
        if self.toolkit:
            self.toolkit.setOptions({"pageWidth": width_units})
            self.toolkit.redoLayout({"resetCache": False})  # the widths of the bars stand
        else:
            self.toolkit = lay_out_systems(self._musicxml, width_units, **_OPTIONS)
        count = self.toolkit.getPageCount()
        svgs = (self.toolkit.renderToSVG(page + 1) for page in range(0, count, math.ceil(count / _MOST_MEASURED)))
        return SystemHeights(count, [view_box_size(svg)[1] / _SPACE_UNITS for svg in svgs])

    def bar_systems(self, bar_count: int) -> list[int]:
        """A bar inside a multi-bar rest has no element of its own, and goes with the one before."""
        pages = self.toolkit.getMEI({"scoreBased": False}).split("</page>")
        found = {int(bar): n for n, page in enumerate(pages) for bar in re.findall(rf'xml:id="{BAR_ID}(\d+)"', page)}
        return list(accumulate((found.get(bar, 0) for bar in range(bar_count)), max))


def main(folder: Path, job: dict[str, Any]) -> None:
    answer = os.fdopen(os.dup(1), "w", encoding="ascii")
    os.dup2(2, 1)
    music = _Music(extract_part(sys.stdin.buffer.read(), *job["parts"]), job["width_px"])
    slot_count = fit_staves(music.lay_out, job["height_px"], job["least_space_px"])
    toolkit, slot_px = music.toolkit, (job["width_px"], job["height_px"] // slot_count)
    layout = {
        "bar_systems": music.bar_systems(job["bar_count"]),
        "system_count": toolkit.getPageCount(),
        "slot_count": slot_count,
    }
    _write(folder / "layout.json", json.dumps(layout))
    print(file=answer, flush=True)
    for system in range(toolkit.getPageCount() if job["with_pictures"] else 0):
        if system == slot_count and hasattr(os, "nice"):
            os.nice(10)
        if not (folder / f"{system}.json").exists():
            _draw(toolkit.renderToSVG(system + 1), folder / str(system), slot_px)


def _draw(svg: str, stem: Path, slot_px: tuple[int, int]) -> None:
    from leggio_display.engraving.system_picture import draw_system  # noqa: PLC0415 - a layout alone needs none

    picture, spans = draw_system(svg, *slot_px)
    _write(stem.with_suffix(".png"), picture)
    _write(stem.with_suffix(".json"), json.dumps(spans))


def _write(path: Path, content: str | bytes) -> None:
    temporary = path.with_name(f".{os.getpid()}.part")
    with temporary.open("wb") as file:
        file.write(content.encode() if isinstance(content, str) else content)
        file.flush()
        os.fsync(file.fileno())
    rename(temporary, path)


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute(), json.loads(sys.argv[2]))
