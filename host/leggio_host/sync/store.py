"""One library, as sync reads and writes it. Over SSH the same code runs on the other side.

So it needs only the standard library, and all that it takes and returns, but for content, is fit for JSON.
"""

import hashlib
import json
import os
import platform
import secrets
import shutil
import stat
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any, TypedDict

from leggio.base.atomic import (
    free_name,
    make_folder,
    rename,
    replacing,
    sync_folder,
    sync_many,
    unwritable,
    write_atomically,
)
from leggio.base.errors import BadFileError
from leggio.base.file_names import name_for
from leggio.library.places import LAYERS_SUFFIX, MEMORY_NAME, OWN_FOLDER, PUSHED_NAME
from leggio.library.takes import FACTS_NAME, STAR_NAME
from leggio_host.sync.inventory import Inventory, ListedTake, list_take, take_inventory
from leggio_host.sync.safe_root import NO_FOLLOW, SafeRoot

VERSION = 1
BLOCK_BYTES = 1 << 18
_INCOMING = f"{OWN_FOLDER}/incoming"


class LibraryInfo(TypedDict):
    root: str
    machine: str
    exists: bool
    may_be_made: bool
    free_bytes: int
    leggio: str  # the version that last ran on this library, if any has


class Store:
    """Files are named from the root. One arrives in steps: `receive` verifies it, then `secure` and `place`."""

    def __init__(self, root: str) -> None:
        self._safe_root = SafeRoot(root)
        self._root = Path(self._safe_root.root)

    def describe(self) -> LibraryInfo:
        nearest = next((folder for folder in (self._root, *self._root.parents) if os.path.isdir(folder)), None)
        if not nearest:
            raise BadFileError(self._root, "there is no such drive", "Check its letter, and that it is plugged in")
        boot = ""
        with suppress(OSError):
            boot = Path("/proc/sys/kernel/random/boot_id").read_text("ascii")
        return {
            "root": str(self._root),
            "machine": f"{platform.node()} {boot}",
            "exists": nearest == self._root,
            "may_be_made": nearest == self._root.parent and not os.path.lexists(self._root),
            "free_bytes": shutil.disk_usage(nearest).free,
            "leggio": str(self._json(f"{OWN_FOLDER}/{MEMORY_NAME}").get("leggio", "")),
        }

    def inventory(self) -> Inventory:
        return take_inventory(str(self._root))

    def names_in(self, folder: str) -> list[str]:
        with suppress(OSError, BadFileError), os.scandir(self._safe_root.path(folder)) as entries:
            return sorted(entry.name for entry in entries if not entry.name.startswith("."))
        return []

    def names_for(self, names: list[str]) -> list[str]:
        """What each is called here, which differs if this disk refuses it."""

        @cache
        def name_here(name: str) -> str:
            folder, slash, last = name.rpartition("/")
            folder = folder and name_here(folder)
            piece = last.removesuffix(LAYERS_SUFFIX)  # a score's layers are named after it
            return folder + slash + name_for(self._root / folder, piece, LAYERS_SUFFIX) + last[len(piece) :]

        return list(map(name_here, names))

    def digests(self, names: list[str]) -> list[str | None]:
        return [self._safe_root.digest(name) for name in names]

    def recorded_digests(self, names: list[str]) -> list[str | None]:
        """As `digests`, but a take's own word is taken for its files, which spares a Pi from reading them twice."""
        facts_of = lru_cache(1)(self._json)

        def recorded(name: str) -> str | None:
            folder, _, file_name = name.rpartition("/")
            if file_name not in (FACTS_NAME, STAR_NAME):
                with suppress(LookupError, TypeError):
                    return str(facts_of(f"{folder}/{FACTS_NAME}")["files"][file_name]["sha256"])
            return self._safe_root.digest(name)

        return list(map(recorded, names))

    def read(self, spans: list[tuple[str, int, int]]) -> Iterator[bytes]:
        """Each is a name, an offset and an end. An empty block closes each, early if it cannot be read."""
        for name, offset, end in spans:
            with suppress(OSError, BadFileError), self._safe_root.open(name) as file:
                file.seek(offset)
                while block := file.read(max(min(BLOCK_BYTES, end - file.tell()), 0)):
                    yield block
            yield b""

    def held_bytes(self, files: list[tuple[str, str]]) -> list[int]:
        """How much an interrupted transfer left of each, by its name and its digest."""
        parts = (self._part(*file) for file in files)
        return [os.path.getsize(part) if os.path.isfile(part) else 0 for part in parts]

    def receive(self, name: str, digest: str, offset: int, blocks: Iterable[bytes]) -> bool:
        """Return whether the whole has that digest. If not, nothing is kept."""
        part, found = self._part(name, digest), hashlib.sha256()
        try:
            if not os.path.isdir(folder := os.path.dirname(part)):
                self._share_as_the_library_does()
                make_folder(Path(folder))
            if os.path.islink(part):
                os.unlink(part)
            with open(os.open(part, os.O_RDWR | os.O_CREAT | NO_FOLLOW, 0o666), "r+b") as file:
                while block := file.read(min(BLOCK_BYTES, offset - file.tell())):
                    found.update(block)
                for block in blocks:
                    found.update(block)
                    file.write(block)
                    file.flush()
                file.truncate()
            if found.hexdigest() != digest:
                os.unlink(part)
        except OSError as error:
            raise unwritable(self._root / name, error) from error
        return found.hexdigest() == digest

    def secure(self, files: list[tuple[str, str]]) -> None:
        """Put received files, by their names and digests, on the disk."""
        try:
            sync_many([self._part(*file) for file in files])
        except OSError as error:
            raise unwritable(self._root, error) from error

    def place(self, name: str, digest: str, new_name: str) -> None:
        """Give a secured file a name, which must be free. It may not survive a power cut until `secure_names`."""
        if os.path.lexists(path := self._safe_root.path(new_name)):
            raise BadFileError(path, "another file is in the way", "Move that one, and try again")
        try:
            if not os.path.isdir(folder := os.path.dirname(path)):
                os.makedirs(folder, exist_ok=True)
            rename(self._part(name, digest), path)
        except OSError as error:
            raise unwritable(Path(path), error) from error

    def secure_names(self, names: list[str]) -> None:
        with suppress(OSError):
            sync_many(self._folders_of(names))

    def secure_copies(self, names: list[str]) -> None:
        """Put files on the disk with their names, whenever they came, because their originals are about to go."""
        if sync_all := getattr(os, "sync", None):
            sync_all()  # a copy behind FUSE, as on an NTFS stick, may not be on the disk yet
        try:
            sync_many([*self._folders_of(names), *(f"{self._root}/{name}" for name in names)])
        except OSError as error:
            cause = f"the copies may not be on the disk ({error.strerror}), so nothing is freed"
            raise BadFileError(self._root, cause, "Check the disk, and pull again") from error

    def replace(self, name: str, digest: str | None, dispensable: str | None, aside: str) -> str | None:
        """Put a received file in its place, or with no digest take the file away.

        Unless what was there has the digest `dispensable`, it is kept with a name like `aside`, which is returned.
        """
        path, kept = Path(self._safe_root.path(name)), None
        self._share_as_the_library_does()
        try:
            if self._safe_root.digest(name) not in (None, digest, dispensable):
                with self._safe_root.open(name) as old:
                    make_folder((kept := free_name(Path(self._safe_root.path(aside)), "other")).parent)
                    with replacing(kept) as copy:
                        shutil.copyfileobj(old, copy)
            if digest:
                self.secure([(name, digest)])
                make_folder(path.parent)
                rename(self._part(name, digest), path)
            else:
                path.unlink(missing_ok=True)
        except OSError as error:
            raise unwritable(path, error) from error
        sync_folder(path.parent)
        return kept.relative_to(self._root).as_posix() if kept else None

    def pushed(self) -> dict[str, str]:
        """The digest that each file had when it was last pushed, which tells who has changed it since."""
        content = self._json(f"{OWN_FOLDER}/{PUSHED_NAME}")
        digests = content.get("digests")
        return digests if content.get("version") == VERSION and isinstance(digests, dict) else {}

    def note_pushed(self, digests: dict[str, str]) -> None:
        self._share_as_the_library_does()
        path = Path(self._safe_root.path(f"{OWN_FOLDER}/{PUSHED_NAME}"))
        make_folder(path.parent)
        write_atomically(path, json.dumps({"version": VERSION, "digests": self.pushed() | digests}, indent=1).encode())

    def forget_incoming(self) -> None:
        shutil.rmtree(self._safe_root.path(_INCOMING), ignore_errors=True)

    def remove_take(self, folder: str, copied: ListedTake) -> bool:
        """False if it has changed since it was listed, or holds more than was."""
        path, own = self._safe_root.path(folder), Path(self._safe_root.path(OWN_FOLDER))
        try:
            if list_take(path) != copied or {n for n in os.listdir(path) if n[0] != "."} != copied["sizes"].keys():
                return False
            make_folder(own)
            rename(path, own / f"freed-{secrets.token_hex(6)}")  # so that half of it is never taken for the whole
        except FileNotFoundError:
            return False
        except OSError as error:
            raise unwritable(Path(path), error) from error
        for freed in own.glob("freed-*"):
            shutil.rmtree(freed, ignore_errors=True)
        return True

    def _folders_of(self, names: list[str]) -> list[str]:
        folders = {name.rsplit("/", depth + 1)[0] for name in names for depth in range(name.count("/"))}
        return [str(self._root), *(f"{self._root}/{folder}" for folder in folders)]

    def _part(self, name: str, digest: str) -> str:
        return f"{self._incoming}/{hashlib.sha256(ascii((name, digest)).encode()).hexdigest()}"

    @cached_property
    def _incoming(self) -> str:
        return self._safe_root.path(_INCOMING)

    def _share_as_the_library_does(self) -> None:
        """On an appliance the stand and the teacher are two users of one group, and each must write the other's."""
        with suppress(OSError):
            if self._root.stat().st_mode & (shared := stat.S_ISGID | stat.S_IWGRP) == shared:
                os.umask(0o002)

    def _json(self, name: str) -> dict[str, Any]:
        with suppress(OSError, ValueError, RecursionError, BadFileError), self._safe_root.open(name) as file:
            if isinstance(content := json.load(file), dict):
                return content
        return {}
