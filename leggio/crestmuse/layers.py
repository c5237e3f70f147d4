"""Layers of your own: XML documents that point at the notes of a score and leave it unchanged."""

import os
import re
import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import ClassVar, Self, TypeVar

from leggio.base.atomic import refuse_to_overwrite
from leggio.base.errors import BadFileError, LeggioError
from leggio.crestmuse.document import DOCTYPES, HREF, add, new_layer, version_of, write_document
from leggio.crestmuse.pointers import Pointers, load_target, target_path
from leggio.formats.safe_xml import Element, read_xml
from leggio.score.model import Note, Score

_TAG = re.compile(r"[A-Za-z][A-Za-z0-9_-]*")
_TAKEN_TAGS = (*DOCTYPES, "score-partwise", "score-timewise")


class LayerDocument:
    """What a layer writes into and reads from. `root` is an lxml element, for whatever points at no note."""

    def __init__(self, root: Element, version: int, pointers: Pointers) -> None:
        self.root, self.version, self._pointers = root, version, pointers

    @property
    def score(self) -> Score:
        return self._pointers.score

    def add(self, tag: str, note: Note, text: object = None, *, parent: Element | None = None) -> Element:
        """A new element that points at the note, under `parent` or the root."""
        if note.part >= len(self.score.parts) or self._pointers.note_at(note.part, note.element) != note:
            raise LeggioError(f"A note of the layer is not in {self.score.title}. Save it with its own score.")
        return add(self.root if parent is None else parent, tag, text, {HREF: self._pointers.to(note.part, note)})

    def find(self, tag: str, *, parent: Element | None = None) -> Iterator[tuple[Element, Note]]:
        """Each such child of `parent` or the root, with its note. One that points at none is left out and reported."""
        for element in (self.root if parent is None else parent).iterchildren(tag):
            if not (found := self._pointers.follow(element)):
                continue
            if note := self._pointers.note_at(*found):
                yield element, note
            else:
                self._pointers.note_unmatched(element, f"<{tag}> points at a rest")


class Layer(ABC):
    """A kind of layer. `tag` is the name of its root element; raise `version` when its format changes."""

    tag: ClassVar[str]
    version: ClassVar[int] = 1

    @abstractmethod
    def write(self, document: LayerDocument) -> None: ...

    @classmethod
    @abstractmethod
    def read(cls, document: LayerDocument) -> Self:
        """A `ValueError`, `TypeError` or `LookupError` is taken to mean that the file is damaged."""


_Kind = TypeVar("_Kind", bound=type[Layer])
_kinds: dict[str, type[Layer]] = {}


def register_layer(kind: _Kind) -> _Kind:
    """A class decorator that lets `load_layer` read this kind. A class may be defined again, as in a notebook."""
    tag = _tag_of(kind)
    known = _kinds.get(tag, kind)
    if (known.__module__, known.__qualname__) != (kind.__module__, kind.__qualname__):
        raise LeggioError(f"<{tag}> already belongs to {known.__qualname__}. Give {kind.__name__} another tag.")
    _kinds[tag] = kind
    return kind


def save_layer(layer: Layer, path: str | os.PathLike[str], *, score_path: str | os.PathLike[str]) -> None:
    """Write it, whole or not at all. It names the score by the way from its own folder."""
    path, score_path = Path(path), Path(score_path)
    refuse_to_overwrite(path, score_path)
    root = new_layer(_tag_of(type(layer)), layer.version)
    way = score_path.parent.resolve() / score_path.name
    with suppress(ValueError):  # no way leads from one drive to another
        way = Path(os.path.relpath(way, path.parent.resolve()))
    root.set("target", way.as_posix())
    layer.write(LayerDocument(root, layer.version, load_target(score_path)))
    write_document(path, root)


def load_layer(path: str | os.PathLike[str], *, score_path: str | os.PathLike[str] | None = None) -> Layer:
    """Read a layer of any registered kind. `score_path` stands in for the score that it names.

    Raises `LeggioError`, and gives a `UserWarning` for a pointer that matches nothing.
    """
    path = Path(path)
    root = read_xml(path)
    if not (kind := _kinds.get(str(root.tag))):
        remedy = "Use load_score or load_performance" if root.tag in _TAKEN_TAGS else "Import the module that has it"
        raise BadFileError(path, f"no layer is registered for <{root.tag}>", remedy)
    version = version_of(path, root, kind.version)
    pointers = load_target(Path(score_path) if score_path else target_path(path, root))
    try:
        layer = kind.read(LayerDocument(root, version, pointers))
    except (ValueError, TypeError, LookupError) as error:
        raise BadFileError(path, f"the layer is damaged ({error!r})", "Mend it, or write it again") from error
    for warning in pointers.warnings:
        warnings.warn(f"{path}: {warning}", stacklevel=2)
    return layer


def _tag_of(kind: type[Layer]) -> str:
    tag = getattr(kind, "tag", "")
    if not _TAG.fullmatch(tag) or tag in _TAKEN_TAGS:
        raise LeggioError(f"{kind.__name__} cannot have the tag {tag!r}. Give it an XML name that no format has.")
    return tag
