"""Hides what SDL, Wayland, Mesa, ALSA and JACK print as they look for hardware. The stand reports faults itself."""

import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr
from typing import TextIO


@contextmanager
def hiding_native_messages() -> Iterator[None]:
    """They write to descriptor 2, so Python's standard error moves to a copy of it. LEGGIO_DEBUG shows them."""
    original = sys.__stderr__
    if os.environ.get("LEGGIO_DEBUG") or sys.stderr is not original or original is None:
        yield
        return
    original.flush()
    with os.fdopen(os.dup(2), "w", 1, original.encoding, original.errors) as copy, redirect_stderr(copy):
        _move_log(original, copy)
        nowhere = os.open(os.devnull, os.O_WRONLY)
        os.dup2(nowhere, 2)
        os.close(nowhere)
        try:
            yield
        finally:
            os.dup2(copy.fileno(), 2)
            _move_log(copy, original)


def _move_log(old: TextIO, new: TextIO) -> None:
    for handler in logging.getLogger().handlers:
        if isinstance(handler, logging.StreamHandler) and handler.stream is old:
            handler.setStream(new)
