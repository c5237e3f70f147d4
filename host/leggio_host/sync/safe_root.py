"""Turns names, which may come from the other side, into paths that cannot lead out of one folder."""

import hashlib
import os
import stat
from io import BufferedReader

from leggio.base.atomic import BINARY
from leggio.base.errors import BadFileError
from leggio.base.file_names import is_one_name

UNREADABLE = "unreadable"  # in the place of a digest
# Where a system lacks one of these, the look at the name just before it is opened has to do.
NO_FOLLOW: int = BINARY | getattr(os, "O_NOFOLLOW", 0)
_NON_BLOCKING: int = getattr(os, "O_NONBLOCK", 0)
_NAME_SURROGATE = 1 << 29  # marks Windows' links and junctions among its reparse points


class SafeRoot:
    def __init__(self, root: str) -> None:
        self.root = os.path.realpath(root)

    def path(self, name: str) -> str:
        """No part of it is a link, whether it exists yet or not."""
        path, exists = self.root.rstrip("/"), True
        for part in name.split("/"):
            if not is_one_name(part):
                raise BadFileError(ascii(name), "this name would lead out of the library", "It is left alone")
            path = f"{path}/{part}"
            try:
                if exists and is_link(os.lstat(path)):
                    raise BadFileError(path, "it is a link, and sync follows none", "Put a copy in its place")
            except OSError:
                exists = False
        return path

    def open(self, name: str) -> BufferedReader:
        """A pipe or a device is refused, not waited for."""
        if stat.S_ISREG(os.lstat(path := self.path(name)).st_mode):
            descriptor = os.open(path, os.O_RDONLY | NO_FOLLOW | _NON_BLOCKING)
            if stat.S_ISREG(os.fstat(descriptor).st_mode):
                return os.fdopen(descriptor, "rb")
            os.close(descriptor)
        raise OSError(0, "it is not a plain file")

    def digest(self, name: str) -> str | None:
        """None if nothing has that name."""
        try:
            with self.open(name) as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
        except FileNotFoundError:
            return None
        except (OSError, BadFileError):
            return UNREADABLE


def is_link(status: os.stat_result) -> bool:
    return stat.S_ISLNK(status.st_mode) or bool(getattr(status, "st_reparse_tag", 0) & _NAME_SURROGATE)
