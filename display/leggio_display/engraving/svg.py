"""A part engraved for a web page: an SVG for each system, with nothing in it that could run or be fetched."""

import json
import os
import subprocess
import sys
from functools import lru_cache

from lxml import etree

from leggio.base.errors import LeggioError
from leggio_display.engraving.part_extraction import extract_part
from leggio_display.engraving.systems import lay_out_systems
from leggio_display.engraving.tab_staves import with_clear_frets

_WIDTH_UNITS = 2300
_LONGEST_S = 300
_DRAWING_TAGS = {"svg", "g", "defs", "use", "symbol", "style", "text", "tspan"}
_DRAWING_TAGS |= {"path", "rect", "ellipse", "circle", "line", "polygon", "polyline"}


@lru_cache(maxsize=8)
def engrave_svg(musicxml: bytes, part: int) -> list[str]:
    command = [sys.executable, "-P", "-m", "leggio_display.engraving.svg", str(part)]
    try:
        done = subprocess.run(command, input=musicxml, capture_output=True, check=True, timeout=_LONGEST_S)
    except subprocess.SubprocessError as error:
        raise LeggioError("The part could not be engraved. Export it again from your notation program.") from error
    systems: list[str] = json.loads(done.stdout)
    return systems


def only_drawing(svg: str) -> str:
    root = etree.fromstring(svg.encode(), etree.XMLParser(recover=True, resolve_entities=False, no_network=True))
    for element in list(root.iter()):
        if not isinstance(element.tag, str) or etree.QName(element).localname not in _DRAWING_TAGS:
            element.getparent().remove(element)  # type: ignore[union-attr]
            continue
        for name, value in element.attrib.items():
            local_name = str(name).rpartition("}")[2].lower()
            if local_name.startswith("on") or (local_name == "href" and not str(value).startswith("#")):
                del element.attrib[name]
    return etree.tostring(root, encoding="unicode")


def _main(part: int) -> None:
    with os.fdopen(os.dup(1), "w", encoding="ascii") as answer:
        os.dup2(2, 1)
        toolkit = lay_out_systems(extract_part(sys.stdin.buffer.read(), part), _WIDTH_UNITS)
        svgs = (toolkit.renderToSVG(page + 1) for page in range(toolkit.getPageCount()))
        json.dump([only_drawing(with_clear_frets(svg)) for svg in svgs], answer)


if __name__ == "__main__":
    _main(int(sys.argv[1]))
