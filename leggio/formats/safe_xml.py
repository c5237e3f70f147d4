"""Reads XML, plain, gzipped or packed in an .mxl, with entities and the network off."""

import gzip
import io
import zipfile
import zlib
from pathlib import Path
from typing import TypeAlias

from lxml import etree

from leggio.errors import BadFileError
from leggio.formats.files import open_file

Element: TypeAlias = etree._Element

LARGEST_BYTES = 50_000_000  # also when unpacked
_EXPORT_AGAIN = "Export it again from your notation program"


def read_xml(path: Path) -> Element:
    with open_file(path) as file:
        data = file.read(LARGEST_BYTES + 1)
    if len(data) > LARGEST_BYTES:
        raise BadFileError(path, f"it is larger than {LARGEST_BYTES // 10**6} MB", "Export fewer parts or movements")
    if data.startswith(b"\x1f\x8b"):
        data = _gunzip(path, data)
    return _parse(path, _unpack(path, data) if data.startswith(b"PK") else data)


def _parse(path: Path, data: bytes) -> Element:
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, load_dtd=False, remove_comments=True, remove_pis=True
    )
    try:
        root = etree.fromstring(data.lstrip(b" \t\r\n") if b"\0" not in data[:4] else data, parser)
    except etree.XMLSyntaxError as error:
        raise BadFileError(path, f"the XML is damaged or cut off ({error.msg})", _EXPORT_AGAIN) from error
    etree.strip_elements(root, etree.Entity, with_tail=False)
    return root


def _gunzip(path: Path, data: bytes) -> bytes:
    try:
        with gzip.open(io.BytesIO(data)) as file:
            data = file.read(LARGEST_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise BadFileError(path, f"the archive is damaged or cut off ({error})", "Copy it again") from error
    if len(data) > LARGEST_BYTES:
        raise BadFileError(path, f"it unpacks to over {LARGEST_BYTES // 10**6} MB", "Export fewer parts or movements")
    return data


def _unpack(path: Path, data: bytes) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = [n for n in archive.namelist() if n.lower().endswith((".xml", ".musicxml")) and "__MACOSX" not in n]
            scores = [name for name in names if not name.startswith("META-INF/")]
            if "META-INF/container.xml" in names:
                container = _parse(path, _member(path, archive, "META-INF/container.xml"))
                listed = [str(element.get("full-path")) for element in container.iter("{*}rootfile")]
                scores = [name for name in listed[:1] if name in archive.namelist()] or scores
            if not scores:
                raise BadFileError(path, "the archive holds no MusicXML", _EXPORT_AGAIN)
            return _member(path, archive, scores[0])
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError) as error:
        raise BadFileError(path, f"the archive is damaged or cut off ({error})", _EXPORT_AGAIN) from error


def _member(path: Path, archive: zipfile.ZipFile, name: str) -> bytes:
    with archive.open(name) as member:
        data = member.read(LARGEST_BYTES + 1)
    if len(data) > LARGEST_BYTES:
        raise BadFileError(path, f"it unpacks to over {LARGEST_BYTES // 10**6} MB", "Export fewer parts or movements")
    return data
