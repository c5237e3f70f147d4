"""The libraries that only the host needs."""

import shlex
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from leggio.errors import LeggioError


@contextmanager
def host_extra() -> Iterator[None]:
    """Put it around the imports that need one."""
    try:
        yield
    except ModuleNotFoundError as error:
        remedy = f"Run: {shlex.quote(sys.executable)} -m pip install 'leggio[host]'"
        raise LeggioError(f"This command needs {error.name}, which comes with the host extra. {remedy}") from error
