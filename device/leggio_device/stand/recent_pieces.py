"""The pieces that were played lately."""

from pathlib import Path

from leggio.library.shelf import ShelvedPiece
from leggio_device.pieces.open_piece import OpenPiece

_MOST_KEPT = 12


class RecentPieces:
    def __init__(self) -> None:
        self.pieces: tuple[ShelvedPiece, ...] = ()  # the latest first

    def note(self, piece: OpenPiece) -> None:
        if not self.pieces or self.pieces[0].path != piece.home:
            self.pieces = (ShelvedPiece(piece.score.title, piece.home), *self.others_than(piece.home))[:_MOST_KEPT]

    def has(self, path: Path) -> bool:
        return any(piece.path == path for piece in self.pieces)

    def others_than(self, path: Path | None) -> list[ShelvedPiece]:
        return [piece for piece in self.pieces if piece.path != path]
