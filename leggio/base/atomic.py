"""Writing that a fault or a power cut cannot leave half done."""

import errno
import os
import secrets
import stat
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from itertools import count
from pathlib import Path
from typing import BinaryIO, cast

from leggio.base.errors import BadFileError

_MOST_SYNCED_SINGLY = 50
_MOST_LINKS = 40
_DISK_FAULTS = (errno.EIO, errno.ENOSPC)
_IN_USE = (5, 32)  # Windows' numbers for it
_RENAME_WAITS_S = (0.01, 0.05, 0.2, 0.5, 1.0)
BINARY: int = getattr(os, "O_BINARY", 0)  # without it, a descriptor on Windows changes line ends


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file to write, which takes the name `path` only when it is whole and on the disk."""
    temporary = path.with_name(f".{secrets.token_hex(6)}.part")
    try:
        with temporary.open("x+b") as file:
            yield file
            file.flush()
            sync_file(file.fileno())
        rename(temporary, path)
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


def write_output(path: Path, data: bytes) -> None:
    with writing_output(path) as file:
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
        rename(whole, path)
    except OSError as error:
        raise unwritable(path, error) from error
    sync_folder(path.parent)


def rename(old: str | Path, new: str | Path) -> None:
    """As `os.replace`. Windows refuses while a reader or a virus scanner has either open, which is seldom for long."""
    waits_s = list(_RENAME_WAITS_S)
    while True:
        try:
            return os.replace(old, new)  # noqa: PTH105 - pathlib is too slow for ten thousand takes
        except PermissionError as error:
            if not waits_s or getattr(error, "winerror", None) not in _IN_USE:
                raise
            time.sleep(waits_s.pop(0))


def free_name(path: Path, word: str) -> Path:
    """Where to set a file aside, such as `settings.damaged-1.toml`."""
    names = (path.with_stem(f"{path.stem}.{word}-{number}") for number in count(1))
    return next(name for name in names if not os.path.lexists(name))


def sync_file(descriptor: int) -> None:
    """Put it on the disk. Windows needs it open for writing, and a Mac's `fsync` stops at the drive's cache."""
    os.fsync(descriptor)
    try:
        import fcntl  # noqa: PLC0415 - Windows has none
    except ImportError:
        return
    if full_sync := getattr(fcntl, "F_FULLFSYNC", None):
        with _where_possible():
            fcntl.fcntl(descriptor, full_sync)


def sync_folder(path: Path) -> None:
    """Make its names durable. Some file systems cannot, and need not."""
    with suppress(OSError):
        _sync_path(path, sync_file)


def sync_many(paths: Sequence[str]) -> None:
    """Make files, or the names in folders, durable. They share a file system, which Linux can flush in one wait."""
    if len(paths) > _MOST_SYNCED_SINGLY and _sync_file_system(paths[0]):
        return
    for number, path in enumerate(map(Path, paths), 1):
        with _where_possible() if path.is_dir() else nullcontext():
            _sync_path(path, sync_file if number == len(paths) else os.fsync)  # the drive's cache is emptied once


def _sync_path(path: Path, sync: Callable[[int], None]) -> None:
    try:
        descriptor = os.open(path, os.O_RDWR | BINARY)  # as text, Windows would cut a Ctrl+Z off its end
    except (IsADirectoryError, PermissionError):
        descriptor = os.open(path, os.O_RDONLY | BINARY)
    try:
        sync(descriptor)
    finally:
        os.close(descriptor)


@contextmanager
def _where_possible() -> Iterator[None]:
    """A file system may lack a kind of flush, but one that fails is a fault."""
    try:
        yield
    except OSError as error:
        if error.errno in _DISK_FAULTS:
            raise


def _sync_file_system(path: str) -> bool:
    import ctypes  # noqa: PLC0415 - only a large pull needs it

    try:
        syncfs, descriptor = ctypes.CDLL(None).syncfs, os.open(path, os.O_RDONLY | BINARY)
    except (AttributeError, OSError, TypeError):  # a Mac's C library lacks it, and Windows has none by that name
        return False
    try:
        return not syncfs(descriptor)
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
