"""Turns names, which may come from the other side, into paths that cannot lead out of one folder."""

import hashlib
import os
import stat
from typing import BinaryIO

from leggio.errors import BadFileError

UNREADABLE = "unreadable"  # in the place of a digest


class Confines:
    def __init__(self, root: str) -> None:
        self.root = os.path.realpath(root)

    def path(self, name: str) -> str:
        """No part of it is a link, whether it exists yet or not."""
        path, exists = self.root.rstrip("/"), True
        for part in name.split("/"):
            if part in ("", ".", "..") or "\0" in part:
                raise BadFileError(ascii(name), "this name would lead out of the library", "It is left alone")
            path = f"{path}/{part}"
            try:
                if exists and stat.S_ISLNK(os.lstat(path).st_mode):
                    raise BadFileError(path, "it is a link, and sync follows none", "Put a copy in its place")
            except OSError:
                exists = False
        return path

    def open(self, name: str) -> BinaryIO:
        """A pipe or a device is refused, not waited for."""
        descriptor = os.open(self.path(name), os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK)
        if not stat.S_ISREG(os.fstat(descriptor).st_mode):
            os.close(descriptor)
            raise OSError(0, "it is not a plain file")
        return os.fdopen(descriptor, "rb")

    def digest(self, name: str) -> str | None:
        """None if nothing has that name."""
        try:
            with self.open(name) as file:
                return digest_of(file)
        except FileNotFoundError:
            return None
        except (OSError, BadFileError):
            return UNREADABLE


def digest_of(file: BinaryIO) -> str:
    digest = hashlib.sha256()
    while block := file.read(1 << 16):
        digest.update(block)
    return digest.hexdigest()
