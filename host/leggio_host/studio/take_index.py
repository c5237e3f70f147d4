"""The takes that the studio lists: those in the library, and in the folders that takes were pulled into."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from leggio.base.errors import BadFileError, LeggioError
from leggio.library.places import LAYERS_SUFFIX
from leggio.library.takes import Take, find_takes
from leggio_host.studio.collection import is_within


class PieceTakes(NamedTuple):
    """Those of one piece in one room, by their names, in the order in which they were played."""

    room: str
    file_name: str
    takes: dict[str, Take]

    @property
    def latest(self) -> Take:
        return next(reversed(self.takes.values()))

    def elsewhere(self, pieces: Sequence["PieceTakes"]) -> list["PieceTakes"]:
        """The same piece in the other rooms, where a teacher's own take may be."""
        return [piece for piece in pieces if piece.file_name == self.file_name and piece is not self]


class TakeIndex:
    """A take's name is the number of its folder here, and then its path in there."""

    def __init__(self, folders: Sequence[Path]) -> None:
        self.folders = [folder.resolve() for folder in folders]

    def pieces(self) -> tuple[list[PieceTakes], list[BadFileError]]:
        """Room by room, with the piece that was played last first. Also why any take is left out."""
        pieces: dict[Path, PieceTakes] = {}
        faults: list[BadFileError] = []
        for number, folder in enumerate(self.folders):
            for take in sorted(find_takes(folder, faults.append), key=lambda take: take.facts.number):
                if not all(is_within(path, folder) for path in (take.keys, take.audio, take.score) if path):
                    faults.append(BadFileError(take.folder, "it links out of the folder", "Put a copy in its place"))
                    continue
                home = take.layers.parent
                room = home.relative_to(folder).as_posix() if folder in home.parents else home.name
                piece = PieceTakes(room, take.layers.name.removesuffix(LAYERS_SUFFIX), {})
                piece = pieces.setdefault(take.layers, piece)
                if all(take.folder != listed.folder for listed in piece.takes.values()):  # one folder may hold another
                    piece.takes[_as_text(f"{number}/{take.folder.relative_to(folder).as_posix()}")] = take
        in_order = sorted(pieces.values(), key=lambda piece: (piece.room, -piece.latest.facts.number))
        return in_order, list({str(fault): fault for fault in faults}.values())

    def named(self, names: Sequence[str]) -> list[Take]:
        """Only what is listed can be named, so no name leads anywhere else."""
        listed = {name: take for piece in self.pieces()[0] for name, take in piece.takes.items()}
        if not names:
            raise LeggioError("No take is chosen. Tick one or more in the list.")
        if not set(names) <= listed.keys():
            raise LeggioError("That take is no longer there. Choose one from the list.")
        return [take for name, take in listed.items() if name in names]


def _as_text(name: str) -> str:
    return name.encode(errors="backslashreplace").decode()
