"""A lock on a folder, which ends with its process however that ends."""

import errno
import os
from contextlib import ExitStack
from pathlib import Path

_LOCK_NAME = "lock"


def lock_folder(folder: Path) -> ExitStack:
    """Any thread may close what is returned. Raises `BlockingIOError` if the lock is held, even by this process."""
    with ExitStack() as held:
        try:
            from fcntl import LOCK_EX, LOCK_NB, flock  # noqa: PLC0415 - Windows has none
        except ImportError:
            _lock_file(folder / _LOCK_NAME, held)
        else:
            held.callback(os.close, descriptor := os.open(folder, os.O_RDONLY))
            flock(descriptor, LOCK_EX | LOCK_NB)
        return held.pop_all()


def _lock_file(path: Path, held: ExitStack) -> None:
    """SQLite knows each system's own lock, and comes with Python. The file stays empty."""
    import sqlite3  # noqa: PLC0415 - only such a system needs it

    try:
        database = sqlite3.connect(path, timeout=0, isolation_level=None, check_same_thread=False)
        held.callback(database.close)
        database.execute("PRAGMA journal_mode = OFF")
        database.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error as error:
        code = errno.EAGAIN if error.sqlite_errorcode == sqlite3.SQLITE_BUSY else errno.EIO
        raise OSError(code, str(error), str(path)) from error
