"""Lets one more file in a package be one more listener or mode."""

from importlib import import_module
from pkgutil import iter_modules
from typing import Any


def offered_in(package: str, name: str) -> list[Any]:
    """The value of that name in each of the package's modules that has one."""
    modules = [import_module(f"{package}.{found.name}") for found in iter_modules(import_module(package).__path__)]
    return [getattr(module, name) for module in modules if hasattr(module, name)]
