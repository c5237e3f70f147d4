"""Writing that a fault or a power cut cannot leave half done."""

import os
import secrets
import stat
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import BinaryIO, cast

from leggio.errors import BadFileError

_MOST_SYNCED_SINGLY = 50
_MOST_LINKS = 40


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


@contextmanager
def writing_output(path: Path) -> Iterator[BinaryIO]:
    """As `replacing`, for a path that the user named. A link, a pipe or a device stays, and is written through."""
    try:
        descriptor = descriptor_named(path)
        if descriptor is None and not is_stream(path) and not _has_other_names(path):
            with replacing(Path(os.path.realpath(path)) if path.is_symlink() else path) as file:
                yield file
            return
        import shutil  # noqa: PLC0415 - most commands start without these
        import tempfile  # noqa: PLC0415

        with tempfile.TemporaryFile() as whole:  # a WAV's header is written last, and a pipe cannot go back
            yield cast("BinaryIO", whole)
            whole.seek(0)
            with path.open("wb") if descriptor is None else os.fdopen(os.dup(descriptor), "wb") as file:
                shutil.copyfileobj(whole, file)
    except OSError as error:
        raise unwritable(path, error) from error


def is_stream(path: Path) -> bool:
    """Whether it leads to a pipe, a device or an open descriptor. Raises `OSError` for a circle of links."""
    try:
        mode = path.stat().st_mode
    except FileNotFoundError:
        return False
    return not (stat.S_ISREG(mode) or stat.S_ISDIR(mode)) or descriptor_named(path) is not None


def descriptor_named(path: Path) -> int | None:
    """1 for /dev/stdout, or a link to it. Opened anew, a file that the shell appends to would be emptied."""
    with suppress(OSError, ValueError):
        for _ in range(_MOST_LINKS):
            if os.path.realpath(path.parent) == os.path.realpath("/dev/fd"):
                return int(path.name)
            path = path.parent / path.readlink()
    return None


def _has_other_names(path: Path) -> bool:
    return path.is_file() and path.stat().st_nlink > 1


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
