"""Rasterises one system into its slot, and finds its bars."""

import io
import re
from pathlib import Path

import resvg_py
from lxml import etree
from PIL import Image

from leggio_display.engraving.part_extraction import BAR_ID
from leggio_display.engraving.systems import view_box_size
from leggio_display.engraving.tab_staves import with_clear_frets

_FONTS = Path(__file__).parents[1] / "fonts"
_TEXT_FAMILY = "Liberation Serif"
_SVG = "{http://www.w3.org/2000/svg}"
_INNER_UNITS = 10  # of the drawing, to one of its view box
_EDGE = 0.02  # of the slot, left clear above and below
_STAVES_MIDDLE = 0.52  # of the slot, since more is written above a staff than below


def draw_system(svg: str, width_px: int, height_px: int) -> tuple[bytes, dict[str, list[int]]]:
    """A PNG of the amount of ink at each pixel, and the left and right of each bar.

    The staves of every system lie at the same height in their slots, as far as what is written around them allows.
    """
    scale = width_px / view_box_size(svg)[0]
    root = etree.fromstring(svg.encode(), etree.XMLParser(recover=True, resolve_entities=False))
    margin = root.find(f".//{_SVG}g[@class='page-margin']")
    left, top = _numbers("0 0" if margin is None else margin.get("transform", "0 0"))[:2]
    spans, heights_px = {}, []
    for measure in root.iter(f"{_SVG}g"):
        if (name := measure.get("id", "")).startswith(BAR_ID):
            # The lines of tablature come in pieces, between its numbers.
            lines = [_numbers(line.get("d", "")) for line in measure.iterfind(f"{_SVG}g[@class='staff']/{_SVG}path")]
            if edges_px := [round((left + x) / _INNER_UNITS * scale) for line in lines for x in line[::2]]:
                spans[name.removeprefix(BAR_ID)] = [min(edges_px), max(edges_px)]
                heights_px += [(top + y) / _INNER_UNITS * scale for line in lines for y in line[1::2]]
    ink, edge_px = _rasterised(svg, width_px), round(_EDGE * height_px)
    middle_px = (min(heights_px) + max(heights_px)) / 2 if heights_px else ink.height / 2
    _, ink_top_px, _, ink_bottom_px = ink.getbbox() or (0, 0, 1, 1)
    ink = ink.crop((0, ink_top_px, ink.width, ink_bottom_px))
    if ink.height > height_px - 2 * edge_px:  # a rare tall one keeps its width, so its bars stay as wide as the others
        ink = ink.resize((ink.width, height_px - 2 * edge_px), Image.Resampling.HAMMING)
    wanted_px = round(_STAVES_MIDDLE * height_px - (middle_px - ink_top_px))
    slot, png = Image.new("L", (width_px, height_px)), io.BytesIO()
    slot.paste(ink, (0, min(max(wanted_px, edge_px), height_px - edge_px - ink.height)))
    slot.save(png, "PNG", compress_level=3)
    return png.getvalue(), spans


def _rasterised(svg: str, width_px: int) -> Image.Image:
    png = resvg_py.svg_to_bytes(
        svg_string=with_clear_frets(svg).replace('font-family="Times, serif"', f'font-family="{_TEXT_FAMILY}"'),
        width=width_px,
        skip_system_fonts=True,
        font_files=[str(path) for path in sorted(_FONTS.glob("*.[ot]tf"), key=lambda path: "Serif" not in path.name)],
        serif_family=_TEXT_FAMILY,
    )
    return Image.open(io.BytesIO(bytes(png))).getchannel("A")


def _numbers(text: str) -> list[float]:
    return [float(number) for number in re.findall(r"-?\d+", text)]
