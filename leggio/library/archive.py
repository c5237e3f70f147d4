"""Numbers, files, discards and restores the takes of one library. No call may overlap another of its kind."""

import json
import shutil
from contextlib import suppress
from itertools import count
from pathlib import Path

from leggio.base.atomic import make_folder, move_into_place, rename, unwritable, write_atomically
from leggio.base.errors import BadFileError, LeggioError
from leggio.library.editions import Edition
from leggio.library.places import LAYERS_SUFFIX, OWN_FOLDER, SPOOLS_NAME, layers_in_library
from leggio.library.spool import Header, Spool
from leggio.library.takes import TAKES_FOLDER, Take, find_takes, is_take, read_take

VERSION = 1
_WITHOUT_PIECE = f"Free playing{LAYERS_SUFFIX}"
_MOST_DISCARDED = 10


class Archive:
    def __init__(self, library: Path) -> None:
        self.library = library.resolve()
        own = self.library / OWN_FOLDER
        self._spools, self._discarded, self._latest = own / SPOOLS_NAME, own / "discarded", own / "latest-take.json"

    def layers_of(self, edition: Edition | None) -> Path:
        return layers_in_library(edition.path, self.library) if edition else self.library / _WITHOUT_PIECE

    def begin(self, edition: Edition | None, header: Header) -> Spool:
        """The header is given its number, its folder and the copy of its score."""
        layers = self.layers_of(edition)
        make_folder(self._spools)
        score = edition.keep_in(layers) if edition else ""
        try:
            for number in count(self._latest_number() + 1):
                name = f"{number:05}"
                if not (layers / TAKES_FOLDER / name).exists():
                    with suppress(FileExistsError):
                        (self._spools / name).mkdir()
                        break
            header = header._replace(number=number, layers=layers.relative_to(self.library).as_posix(), score=score)
            spool = Spool(self._spools / name)
        except OSError as error:
            raise unwritable(self._spools, error) from error
        try:
            latest = {"version": VERSION, "number": number, "layers": header.layers}
            write_atomically(self._latest, json.dumps(latest).encode())
            spool.begin(header)
        except BaseException:
            spool.release()
            raise
        return spool

    def abandoned(self) -> list[Spool]:
        """Those that no running stand has open."""
        spools = []
        for folder in sorted(self._spools.glob("[0-9]*")):
            with suppress(OSError):
                spools.append(Spool(folder))
        return spools

    def file(self, spool: Spool) -> Take | None:
        """It can be cut off and run again. After a fault the spool stays for the next start."""
        from leggio.library.finishing import write_take  # noqa: PLC0415 - its libraries would delay the first page

        try:
            header, entries = spool.read_journal()
            folder = self.library / (header.layers if header else "") / TAKES_FOLDER / spool.folder.name
            if header and not is_take(folder):
                draft = folder.with_name(f".{folder.name}.part")
                shutil.rmtree(draft, ignore_errors=True)
                make_folder(draft)
                try:
                    if write_take(spool.folder, header, entries, draft):
                        move_into_place(draft, folder)
                finally:
                    shutil.rmtree(draft, ignore_errors=True)
            spool.release()  # Windows removes no folder with an open file in it
            _remove(spool.folder)
        except OSError as error:
            raise unwritable(spool.folder, error) from error
        except (ValueError, TypeError) as error:
            raise BadFileError(spool.folder, f"this take cannot be finished ({error})", "It is left there") from error
        finally:
            spool.release()
        return read_take(folder) if is_take(folder) else None

    def latest(self) -> tuple[Take | None, bool]:
        """The last take, and whether it is discarded."""
        with suppress(OSError, ValueError, TypeError, LookupError, LeggioError):
            latest = json.loads(self._latest.read_bytes())
            folder = self.library / latest["layers"] / TAKES_FOLDER / f"{latest['number']:05}"
            if is_take(folder):
                return read_take(folder), False
            return Take(folder, read_take(self._discarded / folder.name).facts), True
        return None, False

    def discard(self, take: Take) -> None:
        """The last few can be restored."""
        make_folder(self._discarded)
        _remove(self._discarded / take.folder.name)
        move_into_place(take.folder, self._discarded / take.folder.name)
        older = [folder for folder in sorted(self._discarded.glob("[0-9]*")) if folder.name != take.folder.name]
        for folder in older[: 1 - _MOST_DISCARDED]:
            _remove(folder)

    def restore(self, take: Take) -> None:
        make_folder(take.folder.parent)
        move_into_place(self._discarded / take.folder.name, take.folder)

    def _latest_number(self) -> int:
        with suppress(OSError, ValueError, TypeError, LookupError):
            return int(json.loads(self._latest.read_bytes())["number"])
        return max((take.facts.number for take in find_takes(self.library)), default=0)


def _remove(folder: Path) -> None:
    """It loses its name first, so that half of it is never taken for the whole."""
    going = folder.with_name(".going")
    shutil.rmtree(going, ignore_errors=True)
    with suppress(FileNotFoundError):
        rename(folder, going)
    shutil.rmtree(going, ignore_errors=True)
