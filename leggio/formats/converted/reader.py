"""Opens a score that has to be converted, or gives it as MusicXML for a stand that has no converter."""

from dataclasses import replace
from pathlib import Path

from lxml import etree

from leggio.base.file_kinds import GUITAR_PRO, MUSESCORE, kind_of
from leggio.base.files import read_text
from leggio.base.song_paths import split_song_path
from leggio.formats.converted.abc import converted_tune, find_tune, named_tunes
from leggio.formats.converted.musescore import exported
from leggio.formats.musicxml.reader import score_from_tree
from leggio.formats.musicxml.title import title_of
from leggio.formats.safe_xml import Element
from leggio.score.model import Score


def read_converted(path: Path) -> Score:
    root, warnings = _converted(path)
    score = score_from_tree(path, root)
    return replace(score, warnings=(*warnings, *score.warnings))


def as_musicxml(score: Score) -> bytes:
    return b'<?xml version="1.0" encoding="UTF-8"?>\n' + score.sheet.musicxml + b"\n"


def _converted(path: Path) -> tuple[Element, list[str]]:
    """The same file always gives the same bytes, so that a push sends only what has changed."""
    if song := split_song_path(path):
        root, warnings, name = _tune(path, *song)
    elif (kind := kind_of(path)) in (MUSESCORE, GUITAR_PRO):
        assert kind
        (root, warnings), name = exported(path, kind), path.stem
    else:
        root, warnings, name = _tune(path, path, "")
    etree.strip_elements(root, "encoding-date")
    if not title_of(root):
        etree.strip_elements(root, "work")
        root.insert(0, work := etree.Element("work"))
        etree.SubElement(work, "work-title").text = "".join(filter(str.isprintable, name))
    return root, warnings


def _tune(path: Path, book: Path, wanted: str) -> tuple[Element, list[str], str]:
    text, warnings = read_text(book)
    name, tune = find_tune(book, text, wanted)
    if (count := len(named_tunes(text))) > 1 and not wanted:
        warnings.append(f"only the first of its {count} tunes is opened; name another like '{book.name}#2'")
    root, faults = converted_tune(path, tune)
    return root, warnings + faults, name if count > 1 else book.stem
