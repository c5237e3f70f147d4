"""Where a library is: in a folder here, or on another machine."""

import os
import re
from pathlib import Path
from typing import NamedTuple, TypeAlias

from leggio.base.errors import LeggioError

# Both end up in ssh's arguments, and perhaps in a ProxyCommand.
_USER_AND_HOST = r"(?:(?P<user>\w[\w.@-]*)@)?(?:(?P<host>\w[\w.-]*)|\[(?P<bracketed>[\w:.%]+)\])"
_AS_URL = re.compile(rf"ssh://{_USER_AND_HOST}(?::(?P<port>\d{{1,5}}))?(?:/(?=~)|(?=/)|\Z)(?P<folder>.*)", re.DOTALL)
_AS_FOR_SCP = re.compile(rf"{_USER_AND_HOST}(?::(?P<folder>.*))?", re.DOTALL)
FORMS = "user@host, user@host:folder, ssh://user@host:port/folder, or a folder such as ./stick"


class SshAddress(NamedTuple):
    user: str
    host: str
    port: str
    folder: str  # empty for the stand's own library


Address: TypeAlias = SshAddress | Path


def parse_address(text: str) -> Address | None:
    """None for a bare word that is no folder: a mistyped name must not become a new library."""
    if text and (os.path.isdir(text) or os.path.splitdrive(text)[0]):
        return Path(text).resolve()
    if re.match(r"[A-Za-z]:\\", text):
        raise LeggioError(f"{text} is on a drive, and this computer has no drive letters. Write {FORMS}.")
    first_name, *further = text.replace(os.path.sep, "/").split("/")
    if not re.search("[@:]", first_name):
        return Path(os.path.expanduser(text)).resolve() if further else None
    if not (match := (_AS_URL if text.startswith("ssh://") else _AS_FOR_SCP).fullmatch(text)):
        raise LeggioError(f"{text!r} is not an address. Write {FORMS}.")
    parts = match.groupdict("")
    folder = "" if parts["folder"] == "/" else parts["folder"]
    return SshAddress(parts["user"], parts["host"] or parts["bracketed"], parts.get("port", ""), folder)


def short_name(address: Address) -> str:
    return address.name if isinstance(address, Path) else address.host
