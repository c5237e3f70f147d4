"""Leggio's music library. The names in `__all__` are its public API (docs/api.md); every submodule is private.

They load on first use, so that the command starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from leggio.align.norm.curves import Reading
    from leggio.align.notes.aligned_notes import AlignedNote
    from leggio.api.aligned_take import AlignedTake, align_take, load_performance, norm_of
    from leggio.api.batch import BatchCommand
    from leggio.base.errors import LeggioError
    from leggio.crestmuse.layers import Layer, LayerDocument, load_layer, register_layer, save_layer
    from leggio.formats.load import load_score
    from leggio.performance.performance import KeyPress, Performance
    from leggio.score.model import Bar, Note, Part, Score
    from leggio.score.views import NoteView
    from leggio.score.visitor import ScoreVisitor

__version__ = "0.1.0"
__all__ = [
    "AlignedNote",
    "AlignedTake",
    "Bar",
    "BatchCommand",
    "KeyPress",
    "Layer",
    "LayerDocument",
    "LeggioError",
    "Note",
    "NoteView",
    "Part",
    "Performance",
    "Reading",
    "Score",
    "ScoreVisitor",
    "align_take",
    "load_layer",
    "load_performance",
    "load_score",
    "norm_of",
    "register_layer",
    "save_layer",
]

_NAMES_IN = {
    "api.batch": ("BatchCommand",),
    "base.errors": ("LeggioError",),
    "formats.load": ("load_score",),
    "crestmuse.layers": ("Layer", "LayerDocument", "load_layer", "register_layer", "save_layer"),
    "align.notes.aligned_notes": ("AlignedNote",),
    "api.aligned_take": ("AlignedTake", "align_take", "load_performance", "norm_of"),
    "align.norm.curves": ("Reading",),
    "performance.performance": ("KeyPress", "Performance"),
    "score.model": ("Bar", "Note", "Part", "Score"),
    "score.views": ("NoteView",),
    "score.visitor": ("ScoreVisitor",),
}


def __getattr__(name: str) -> object:
    for module, names in _NAMES_IN.items():
        if name in names:
            return getattr(import_module(f"leggio.{module}"), name)
    raise AttributeError(f"module 'leggio' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
