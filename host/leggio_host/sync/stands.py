"""The stands that the user has named, and what a target means."""

import json
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from leggio.base.atomic import make_folder, write_atomically
from leggio.base.errors import BadFileError, LeggioError
from leggio.base.files import read_text
from leggio.library.places import default_settings_path
from leggio_host.sync.addresses import FORMS, Address, parse_address

VERSION = 1
EVERY_STAND = "all"
_NAME = re.compile(r"(?![.\s-])[^/\\@:\x00-\x1f\x7f]{1,60}(?<!\s)")


@dataclass(frozen=True, slots=True)
class SyncTarget:
    name: str  # as it was given, for one that is not saved
    written: str
    groups: tuple[str, ...] = ()
    pulled_into: str = ""  # the folder of its room, at the last pull
    is_saved: bool = True

    @property
    def address(self) -> Address:
        if not (address := parse_address(self.written)):
            raise LeggioError(f"{self.written!r} is not an address. Write {FORMS}.")
        return address


class Stands:
    def __init__(self) -> None:
        self.path = default_settings_path().with_name("devices.json")
        self.saved = self._load() if self.path.exists() else []

    def resolve(self, texts: Iterable[str]) -> list[SyncTarget]:
        return list(dict.fromkeys(target for text in texts for target in self._resolve(text)))

    def add(self, name: str, written: str, groups: Iterable[str]) -> SyncTarget:
        """One that has this name is changed."""
        name, *groups = (unicodedata.normalize("NFC", word) for word in (name, *groups))
        for word in (name, *groups):
            if not _NAME.fullmatch(word) or _key(word) == EVERY_STAND:
                rule = "A name has up to 60 characters, none of / \\ @ :, begins with no dot or dash, and is not all"
                raise LeggioError(f"{word!r} cannot be a name. {rule}.")
        # A bare word here is a host, perhaps one of ~/.ssh/config.
        address = parse_address(written) or parse_address(written := f"{written}:")
        old = next((stand for stand in self.saved if _key(stand.name) == _key(name)), SyncTarget(name, ""))
        written = str(address) if isinstance(address, Path) else written
        new = replace(old, name=name, written=written, groups=tuple(dict.fromkeys(groups)) or old.groups)
        stands = [stand for stand in self.saved if stand is not old] + [new]
        names = {_key(stand.name) for stand in stands}
        if clash := next((group for stand in stands for group in stand.groups if _key(group) in names), None):
            raise LeggioError(f"{clash!r} would name both a stand and a group. Choose another name for one.")
        self._save(stands)
        return new

    def remove(self, name: str) -> None:
        kept = [stand for stand in self.saved if _key(stand.name) != _key(name)]
        if kept == self.saved:
            raise LeggioError(f"No stand is named {name!r}. {self._known}")
        self._save(kept)

    def note_pulls(self, rooms: dict[str, Path]) -> None:
        now = self._load() if self.path.exists() else []  # a pull is long, and a stand may have been added meanwhile
        stands = [replace(stand, pulled_into=str(rooms.get(stand.name, stand.pulled_into))) for stand in now]
        if stands != now:
            self._save(stands)

    @property
    def _known(self) -> str:
        names = dict.fromkeys(word for stand in self.saved for word in (stand.name, *stand.groups))
        return f"Known are: {', '.join(names)}." if names else "Add one with: leggio devices add NAME user@host"

    def _resolve(self, text: str) -> list[SyncTarget]:
        key = _key(text)
        if stands := [each for each in self.saved if key in map(_key, (EVERY_STAND, each.name, *each.groups))]:
            return stands
        if key == EVERY_STAND or not parse_address(text):
            hint = f"A new folder is './{text}', and an ssh host '{text}:'"
            raise LeggioError(f"No stand, group or folder is named {text!r}. {hint}. {self._known}")
        return [SyncTarget(text, text, is_saved=False)]

    def _load(self) -> list[SyncTarget]:
        try:
            content = json.loads(read_text(self.path)[0].replace("\xa0", " "))
            if (version := content["version"]) != VERSION:
                cause = f"it has version {version!r}, and this Leggio reads {VERSION}"
                raise BadFileError(self.path, cause, "Update Leggio")
            stands = [
                SyncTarget(name, stand["address"].strip(), tuple(map(str, stand["groups"])), str(stand["pulled_into"]))
                for name, stand in content["devices"].items()
            ]
            if not all(_NAME.fullmatch(stand.name) for stand in stands):
                raise ValueError("a name in it is not allowed")
        except (ValueError, TypeError, LookupError, AttributeError, RecursionError) as error:
            remedy = "Mend it, or delete it and add the stands again"
            raise BadFileError(self.path, f"it is damaged ({error!r})", remedy) from error
        return stands

    def _save(self, stands: list[SyncTarget]) -> None:
        self.saved = sorted(stands, key=lambda stand: _key(stand.name))
        devices = {
            stand.name: {"address": stand.written, "groups": stand.groups, "pulled_into": stand.pulled_into}
            for stand in self.saved
        }
        text = json.dumps({"version": VERSION, "devices": devices}, ensure_ascii=False, indent=1)
        make_folder(self.path.parent)
        write_atomically(self.path, f"{text}\n".encode(errors="backslashreplace"))


def _key(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
