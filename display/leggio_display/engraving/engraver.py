"""A process that engraves one part into a cache folder, a system to a picture.

Verovio holds Python's lock while it works, and can crash on odd input, so it stays out of the stand's
process. The MusicXML comes on standard input. A line on standard output says that the layout is written;
the pictures follow, each before the file of its bars' places.
"""

import json
import os
import re
import sys
from pathlib import Path
from typing import Any

from lxml import etree

from leggio.base.atomic import rename
from leggio_display.engraving.part_extraction import BAR_ID, extract_part
from leggio_display.engraving.systems import lay_out_systems

_FONTS = Path(__file__).parents[1] / "fonts"
_TEXT_FAMILY = "Liberation Serif"
_SPACE_UNITS = 18  # Verovio's size for the space between two staff lines
_SVG = "{http://www.w3.org/2000/svg}"


def main(folder: Path, job: dict[str, Any]) -> None:
    answer = os.fdopen(os.dup(1), "w", encoding="ascii")
    os.dup2(2, 1)
    width_units = round(job["width_px"] * _SPACE_UNITS / job["space_px"])
    toolkit = lay_out_systems(extract_part(sys.stdin.buffer.read(), *job["parts"]), width_units, smuflTextFont="none")
    systems = [0]
    for bar in range(job["bar_count"]):  # a bar inside a multi-bar rest has no element of its own
        systems.append(max(toolkit.getPageWithElement(f"{BAR_ID}{bar}") - 1, systems[-1]))
    _write(folder / "layout.json", json.dumps({"bar_systems": systems[1:], "system_count": toolkit.getPageCount()}))
    print(file=answer, flush=True)
    for system in range(toolkit.getPageCount() if job["with_pictures"] else 0):
        if system == job["slot_count"] and hasattr(os, "nice"):
            os.nice(10)
        if not (folder / f"{system}.json").exists():
            _draw(toolkit.renderToSVG(system + 1), folder / str(system), job)


def _draw(svg: str, stem: Path, job: dict[str, Any]) -> None:
    import resvg_py  # noqa: PLC0415 - a layout alone needs no pictures

    root = etree.fromstring(svg.encode(), etree.XMLParser(recover=True, resolve_entities=False))
    _, _, width, height = map(float, str(root.get("viewBox")).split())
    scale = min(job["width_px"] / width, job["slot_px"] / height)
    picture = resvg_py.svg_to_bytes(
        svg_string=svg.replace('font-family="Times, serif"', f'font-family="{_TEXT_FAMILY}"'),
        width=max(int(width * scale), 1),
        skip_system_fonts=True,
        font_files=[str(path) for path in sorted(_FONTS.glob("*.[ot]tf"), key=lambda path: "Serif" not in path.name)],
        serif_family=_TEXT_FAMILY,
    )
    margin = root.find(f".//{_SVG}g[@class='page-margin']")
    left = float(re.findall(r"-?\d+", "0" if margin is None else margin.get("transform", "0"))[0])
    spans = {}
    for measure in root.iter(f"{_SVG}g"):
        name = measure.get("id", "")
        if name.startswith(BAR_ID) and (line := measure.find(f"{_SVG}g[@class='staff']/{_SVG}path")) is not None:
            start, _, end, _ = map(float, re.findall(r"-?\d+", line.get("d", ""))[:4])
            spans[name.removeprefix(BAR_ID)] = [round((left + x) / 10 * scale) for x in (start, end)]
    _write(stem.with_suffix(".png"), bytes(picture))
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
