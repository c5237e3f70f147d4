"""Leggio's music library. The names in `__all__` are its public API; every submodule is private.

They load on first use, so that the command starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from leggio.errors import LeggioError
    from leggio.formats.load import load_score
    from leggio.score.model import Score

__version__ = "0.1.0"
__all__ = ["LeggioError", "Score", "load_score"]

_HOMES = {"LeggioError": "errors", "Score": "score.model", "load_score": "formats.load"}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'leggio' has no attribute {name!r}")
    return getattr(import_module(f"leggio.{_HOMES[name]}"), name)
