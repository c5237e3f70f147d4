"""Verovio, set to lay out a system to a page. It holds Python's lock and can crash, so use it in a process apart."""

import os
import re
import sys
from pathlib import Path
from typing import Any


def lay_out_systems(musicxml: str, width_units: int, **options: object) -> Any:  # noqa: ANN401 - Verovio has no types
    """Return the toolkit, or leave the process if it cannot read the music. It changes the working directory."""
    import verovio  # noqa: PLC0415 - only such a process loads it

    os.chdir(Path(verovio.__file__).parent)  # on Windows it opens no path with an accent, as a user's folder may have
    verovio.setDefaultResourcePath("data")
    verovio.enableLog(verovio.LOG_OFF)
    toolkit = verovio.toolkit()
    toolkit.setOptions(
        {
            "pageWidth": width_units,
            "systemMaxPerPage": 1,
            "adjustPageHeight": True,
            **dict.fromkeys(("header", "footer"), "none"),
            **dict.fromkeys(("pageMarginBottom", "pageMarginRight"), 4),
            "pageMarginTop": 14,
            "pageMarginLeft": 30,
            "spacingStaff": 8,
            "expandNever": True,
            "svgViewBox": True,
            **options,
        }
    )
    if not toolkit.loadData(musicxml) or not toolkit.getPageCount():
        sys.exit(1)
    return toolkit


def view_box_size(svg: str) -> tuple[float, float]:
    """The width and height of a system, in Verovio's units."""
    width, height = re.findall(r'viewBox="0 0 ([\d.]+) ([\d.]+)"', svg)[0]
    return float(width), float(height)
