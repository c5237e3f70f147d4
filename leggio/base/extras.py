"""The libraries that only the host needs."""

import os
import shlex
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from leggio.base.errors import LeggioError


@contextmanager
def host_extra(subject: str = "This command") -> Iterator[None]:
    """Put it around the imports that need one."""
    try:
        yield
    except ModuleNotFoundError as error:
        join = subprocess.list2cmdline if "COMSPEC" in os.environ else shlex.join  # cmd knows no single quotes
        remedy = f"Run: {join([sys.executable, '-m', 'pip', 'install', 'leggio[host]'])}"
        raise LeggioError(f"{subject} needs {error.name}, which comes with the host extra. {remedy}") from error
