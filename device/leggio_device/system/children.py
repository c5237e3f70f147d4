"""The stand's own child processes, which it talks to through their standard input and output."""

import os
import subprocess
import sys
from contextlib import suppress
from typing import BinaryIO


def start_child(module: str) -> subprocess.Popen[bytes]:
    command = [sys.executable, "-P", "-m", module]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)


def dismiss_child(child: subprocess.Popen[bytes], limit_s: float) -> None:
    """It is asked first, by closing its input, since a JACK client that is killed holds up the server."""
    assert child.stdin
    with suppress(OSError):
        child.stdin.close()
    try:
        child.wait(limit_s)
    except subprocess.TimeoutExpired:
        child.kill()
        child.wait()


def take_standard_output() -> BinaryIO:
    """In the child. Sound libraries print there, so from now on that goes to standard error."""
    output = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    return output


def take_standard_input() -> BinaryIO:
    """In the child. On Windows, loading a library waits for any thread that is reading standard input."""
    source = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    return source
