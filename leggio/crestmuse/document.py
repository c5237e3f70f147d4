"""What the CrestMuseXML formats share: their headings, and values that are checked as they are read."""

import gzip
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from lxml import etree

from leggio.base.atomic import write_output
from leggio.base.errors import BadFileError
from leggio.base.files import open_file
from leggio.formats.safe_xml import LARGEST_BYTES, Element

XLINK = "http://www.w3.org/1999/xlink"
HREF = f"{{{XLINK}}}href"
VERSION = 1  # of what Leggio adds to the formats
_NAMESPACE = "urn:leggio:crestmuse"
OURS = f"{{{_NAMESPACE}}}"
_CRESTMUSE = "-//CrestMuse//DTD CrestMuseXML"
DOCTYPES = {
    "deviation": (f"{_CRESTMUSE} DeviationInstanceXML//EN", "http://www.crestmuse.jp/cmx/dtds/deviation.dtd"),
    "scc": (f"{_CRESTMUSE} SCCXML//EN", "http://www.crestmuse.jp/cmx/dtds/sccxml.dtd"),
    "music-apex": (f"{_CRESTMUSE} MusicApexXML//EN", "music-apex.dtd"),
    "MIDIFile": ("-//Recordare//DTD MusicXML 1.1 MIDI//EN", "http://www.musicxml.org/dtds/midixml.dtd"),
}
_LARGEST = 1e6
_NOT_XML = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


class BadValueError(ValueError):
    def __init__(self, element: Element, fault: str) -> None:
        super().__init__(f"line {element.sourceline}: <{element.tag}> {fault}")


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Names the file in which a bad value was found."""
    try:
        yield
    except BadValueError as error:
        raise BadFileError(path, str(error), "Mend that line, or export the file again") from error


def new_layer(tag: str, version: int = VERSION) -> Element:
    return etree.Element(tag, {f"{OURS}version": str(version)}, nsmap={"xlink": XLINK, "leggio": _NAMESPACE})


def version_of(path: Path, root: Element, newest: int = VERSION) -> int:
    """Other programs write none."""
    with reading(path):
        version = whole(root, root.get(f"{OURS}version", "1"), 1, int(_LARGEST))
    if version > newest:
        raise BadFileError(path, f"it has version {version}, and this program reads up to {newest}", "Update it")
    return version


def real(element: Element, text: str | None, low: float = -_LARGEST, high: float = _LARGEST) -> float:
    """`text` is the element's own, or that of one of its attributes or children."""
    try:
        value = float(text or "")
    except ValueError:
        value = math.nan
    if not low <= value <= high:
        found = "nothing" if text is None else repr(text[:30])
        raise BadValueError(element, f"has {found} where a number from {low:.10g} to {high:.10g} belongs")
    return value


def whole(element: Element, text: str | None, low: int, high: int) -> int:
    return round(real(element, text, low, high))


def add(parent: Element, tag: str, text: object = None, attributes: dict[str, object] | None = None) -> Element:
    element = etree.SubElement(parent, tag, {name: as_xml(value) for name, value in (attributes or {}).items()})
    element.text = None if text is None else as_xml(text)
    return element


def as_xml(value: object) -> str:
    if isinstance(value, float):
        text = f"{round(value, 8) + 0.0:.8f}".rstrip("0")
        return f"{text}0" if text.endswith(".") else text
    return _NOT_XML.sub("\ufffd", str(value))


def refuse_to_replace_score(path: Path) -> None:
    """Scores and layers both end in .xml, so a slip of the hand could replace one that is not even an input."""
    try:
        with open_file(path) as file:
            opening = file.read(4096).replace(b"\0", b"")
    except BadFileError:
        return
    if opening.startswith(b"PK") or re.search(rb"<score-(part|time)wise", opening):
        raise BadFileError(path, "it is a score, which would be lost", "Choose another name")


def refuse_if_too_large(path: Path, data: bytes) -> None:
    if len(data) > LARGEST_BYTES:
        cause = f"it would take over {LARGEST_BYTES // 10**6} MB, and could not be read again"
        raise BadFileError(path, cause, "Split the music into shorter pieces")


def write_document(path: Path, root: Element) -> None:
    """As the toolkit does, it takes a name that ends in z to be gzipped."""
    refuse_to_replace_score(path)
    identifiers = DOCTYPES.get(root.tag)
    doctype = '<!DOCTYPE {} PUBLIC "{}" "{}">'.format(root.tag, *identifiers) if identifiers else ""
    heading = f'<?xml version="1.0" encoding="UTF-8"?>\n{doctype}'.strip()
    data = f"{heading}\n{etree.tostring(root, encoding='unicode', pretty_print=True)}".encode()
    refuse_if_too_large(path, data)
    write_output(path, gzip.compress(data, mtime=0) if path.name.lower().endswith("z") else data)
