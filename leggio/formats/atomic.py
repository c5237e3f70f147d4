"""Writing that a fault or a power cut cannot leave half done."""

import os
import secrets
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import BinaryIO

from leggio.errors import BadFileError

_MOST_SYNCED_SINGLY = 50


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file to write, which takes the name `path` only when it is whole and on the disk."""
    temporary = path.with_name(f".{secrets.token_hex(6)}.part")
    try:
        with temporary.open("x+b") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path)
        sync_folder(path.parent)
    except OSError as error:
        raise unwritable(path, error) from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def write_atomically(path: Path, data: bytes) -> None:
    with replacing(path) as file:
        file.write(data)


def make_folder(path: Path) -> None:
    try:
        missing = [folder for folder in (path, *path.parents) if not folder.is_dir()]
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise unwritable(path, error) from error
    for folder in missing:
        sync_folder(folder.parent)


def move_into_place(whole: Path, path: Path) -> None:
    """Rename a file or a folder that is already on the disk."""
    try:
        whole.rename(path)
    except OSError as error:
        raise unwritable(path, error) from error
    sync_folder(path.parent)


def free_name(path: Path, word: str) -> Path:
    """Where to set a file aside, such as `settings.damaged-1.toml`."""
    names = (path.with_stem(f"{path.stem}.{word}-{number}") for number in count(1))
    return next(name for name in names if not os.path.lexists(name))


def sync_folder(path: Path) -> None:
    """Make its names durable. Some file systems cannot, and need not."""
    with suppress(OSError):
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def sync_many(paths: Sequence[str]) -> None:
    """Make files, or the names in folders, durable. They share a file system, which Linux can flush in one wait."""
    if len(paths) > _MOST_SYNCED_SINGLY and sys.platform == "linux" and _sync_file_system(paths[0]):
        return
    for path in map(Path, paths):
        if path.is_dir():
            sync_folder(path)
            continue
        with path.open("r+b") as file:
            os.fsync(file.fileno())


def _sync_file_system(path: str) -> bool:
    import ctypes  # noqa: PLC0415 - only a large pull needs it

    descriptor = os.open(path, os.O_RDONLY)
    try:
        return not ctypes.CDLL(None).syncfs(descriptor)
    finally:
        os.close(descriptor)


def unwritable(path: Path, error: OSError) -> BadFileError:
    remedy = "Check that its folder exists, may be written to and has room"
    return BadFileError(path, f"it cannot be written ({error.strerror or error})", remedy)


def refuse_to_overwrite(output: Path, *inputs: Path | None) -> None:
    for path in inputs:
        with suppress(OSError):
            if path and output.samefile(path):
                raise BadFileError(output, "it is also an input, which would be lost", "Choose another name")
