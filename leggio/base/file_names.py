"""File names for a disk that refuses some, as FAT, exFAT and NTFS do. The disk itself is asked."""

import os
import re
import secrets
import unicodedata
from contextlib import suppress
from pathlib import Path

_FULL_WIDTH, _CONTROL_PICTURES = 0xFEE0, 0x2400  # how far from an ASCII character its look-alike is
_LOOK_ALIKES = {ord(sign): ord(sign) + _FULL_WIDTH for sign in '"*:<>?\\|'}
_LOOK_ALIKES |= {code: code + _CONTROL_PICTURES for code in range(1, 32)}
_REFUSED_ENDINGS = {".": "．", " ": "␠"}
_NO_UNICODE = re.compile("[\ud800-\udfff]")
_DEVICE = re.compile(r"(?i)\A(?:con|prn|aux|nul|conin\$|conout\$|(?:com|lpt)[0-9¹²³])(?= *(?:\.|\Z))")


def portable_name(name: str) -> str:
    """One that every disk takes, and that reads the same: a sign becomes its full-width form, and `aux` `aux_`."""
    name = _NO_UNICODE.sub(lambda match: f"%{ord(match[0]) & 0xFF:02X}", name.translate(_LOOK_ALIKES))
    if name not in (".", ".."):
        name = name[:-1] + _REFUSED_ENDINGS.get(name[-1:], name[-1:])
    return _DEVICE.sub(r"\g<0>_", name)


def is_one_name(name: str) -> bool:
    """False if this system would read a folder or a drive in it."""
    return name not in ("", ".", "..") and "\0" not in name and os.path.split(name) == ("", name)


def name_found(folder: Path, name: str, ending: str = "") -> str | None:
    """The name or its portable form, whichever the folder has, with that ending or without."""
    with suppress(OSError):
        listed = {unicodedata.normalize("NFC", entry.name).removesuffix(ending) for entry in folder.iterdir()}
        return next((n for n in (name, portable_name(name)) if unicodedata.normalize("NFC", n) in listed), None)
    return None


def name_for(folder: Path, name: str, ending: str = "") -> str:
    """What a file of that name is called in the folder, or would be. Neither needs to exist."""
    if (portable := portable_name(name)) == name:
        return name
    return name_found(folder, name, ending) or (name if takes_name(folder, name) else portable)


def takes_name(folder: Path, name: str) -> bool:
    """A disk that refuses `?` may be carried to Windows, so it is given no name that is not portable."""
    return is_one_name(name) and _try_names(folder, "?", name)


def tells_apart(folder: Path, name: str, other: str) -> bool:
    """Whether the folder can hold both. Many disks ignore case, and a Mac's also how an accent is encoded."""
    return name != other and _try_names(folder, name, other)


def folded(name: str) -> str:
    """Equal for names that some disk takes for one."""
    return unicodedata.normalize("NFC", name.upper().casefold())


def _try_names(folder: Path, *names: str) -> bool:
    """True as well if nothing can be written there, which the caller is about to find out."""
    nearest = next((each for each in (folder, *folder.parents) if os.path.isdir(each)), folder)  # noqa: PTH112
    trial = nearest / f".{secrets.token_hex(6)}.part"
    try:
        trial.mkdir()
    except OSError:
        return True
    try:
        for name in dict.fromkeys(names):
            (trial / name).mkdir()
    except OSError:
        return False
    finally:
        with suppress(OSError):
            for made in (*trial.iterdir(), trial):
                made.rmdir()
    return True
