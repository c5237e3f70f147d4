"""Reads XML, plain, gzipped or packed in an .mxl, with entities and the network off."""

import codecs
import gzip
import io
import re
import zipfile
import zlib
from pathlib import Path
from typing import IO, TypeAlias

from lxml import etree

from leggio.base.errors import BadFileError
from leggio.base.files import open_file

Element: TypeAlias = etree._Element

LARGEST_BYTES = 50_000_000  # also when unpacked
MOST_TAGS = 3_000_000  # with the attributes. Each takes about 130 bytes in memory
DEEPEST_NESTING = 256  # libxml2's own limit
_EXPORT_AGAIN = "Export it again from your notation program"


def read_xml(path: Path) -> Element:
    with open_file(path) as file:
        data = file.read(LARGEST_BYTES + 1)
    if len(data) > LARGEST_BYTES:
        raise BadFileError(path, f"it is larger than {LARGEST_BYTES // 10**6} MB", "Export fewer parts or movements")
    if data.startswith(b"\x1f\x8b"):
        data = _gunzip(path, data)
    return parse_xml(path, _unpack(path, data) if data.startswith(b"PK") else data)


def parse_xml(path: Path, data: bytes) -> Element:
    if data.count(b"<") + data.count(b"=") > MOST_TAGS:
        cause = f"it has over {MOST_TAGS // 10**6} million tags and attributes"
        raise BadFileError(path, cause, "Export fewer parts or movements")
    if b"\0" not in data[:4]:
        data = data.removeprefix(codecs.BOM_UTF8).lstrip(b" \t\r\n")
    # An editor that saves UTF-16 as UTF-8 leaves the declaration as it was.
    encoding = "utf-8" if re.match(rb"<\?xml[^>]*utf-16", data[:100], re.IGNORECASE) else None
    parser = etree.XMLParser(
        encoding=encoding,
        resolve_entities=False,
        no_network=True,
        load_dtd=False,
        remove_blank_text=True,
        remove_comments=True,
        remove_pis=True,
    )
    try:
        root = etree.fromstring(data, parser)
    except etree.XMLSyntaxError as error:
        is_deep = "depth" in error.msg and "entity" not in error.msg.lower()
        cause = (
            f"nested over {DEEPEST_NESTING} deep" if is_deep else f"damaged or cut off ({' '.join(error.msg.split())})"
        )
        raise BadFileError(path, f"the XML is {cause}", _EXPORT_AGAIN) from error
    etree.strip_elements(root, etree.Entity, with_tail=False)
    return root


def _gunzip(path: Path, data: bytes) -> bytes:
    try:
        return _unpacked(path, gzip.open(io.BytesIO(data)))
    except (OSError, EOFError, zlib.error) as error:
        raise BadFileError(path, f"the archive is damaged or cut off ({error})", "Copy it again") from error


def _unpack(path: Path, data: bytes) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = [n for n in archive.namelist() if n.lower().endswith((".xml", ".musicxml")) and "__MACOSX" not in n]
            scores = [name for name in names if not name.startswith("META-INF/")]
            if "META-INF/container.xml" in names:
                container = parse_xml(path, _unpacked(path, archive.open("META-INF/container.xml")))
                listed = [str(element.get("full-path")) for element in container.iter("{*}rootfile")]
                scores = [name for name in listed[:1] if name in archive.namelist()] or scores
            if not scores:
                raise BadFileError(path, "the archive holds no MusicXML", _EXPORT_AGAIN)
            return _unpacked(path, archive.open(scores[0]))
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError) as error:
        raise BadFileError(path, f"the archive is damaged or cut off ({error})", _EXPORT_AGAIN) from error


def _unpacked(path: Path, file: IO[bytes] | gzip.GzipFile) -> bytes:
    with file:
        data = file.read(LARGEST_BYTES + 1)
    if len(data) > LARGEST_BYTES:
        raise BadFileError(path, f"it unpacks to over {LARGEST_BYTES // 10**6} MB", "Export fewer parts or movements")
    return data
