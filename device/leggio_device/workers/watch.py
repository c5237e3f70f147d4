"""Notices when the open piece, its interpretation or the list of pieces is changed on the disk."""

from pathlib import Path

from leggio.base.errors import LeggioError
from leggio.library.editions import Stamp, score_files, stamp_of
from leggio.library.interpretations import InterpretationFile
from leggio.library.places import MARKINGS_NAME, OWN_FOLDER, PUSHED_NAME
from leggio_device.pieces.open_piece import OpenPiece


class Watch:
    """Each question is answered with yes once for each change."""

    def __init__(self, library: Path) -> None:
        self._library = library
        self._shelf_stamp = self._stamp_shelf()
        self._piece: OpenPiece | None = None
        self._stamp: Stamp = ()
        self._settling: Stamp = ()
        self._file: InterpretationFile | None = None
        self._layer_stamp: Stamp = ()

    def watch_score(self, piece: OpenPiece) -> None:
        self._piece, self._stamp, self._file = piece, piece.edition.stamp if piece.edition else (), None

    def watch_interpretation(self, file: InterpretationFile) -> None:
        self._file, self._layer_stamp = file, stamp_of(file.path, self._library / MARKINGS_NAME)

    def has_shelf_changed(self) -> bool:
        earlier, self._shelf_stamp = self._shelf_stamp, self._stamp_shelf()
        return earlier != self._shelf_stamp

    def replaced_piece(self) -> OpenPiece | None:
        """A score counts when it has stayed the same between two looks, since it may be several files."""
        if not self._piece or not self._stamp:
            return None
        try:
            stamp = stamp_of(*score_files(self._piece.request.path)[1].values())
        except LeggioError:
            return None
        earlier, self._settling = self._settling, stamp
        if stamp == self._stamp or stamp != earlier or not any(stamp):
            return None
        self._stamp = stamp
        return self._piece

    def has_interpretation_changed(self) -> bool:
        if not self._file:
            return False
        earlier, self._layer_stamp = self._layer_stamp, stamp_of(self._file.path, self._library / MARKINGS_NAME)
        return earlier[1] != self._layer_stamp[1] or (earlier != self._layer_stamp and self._file.is_changed)

    def _stamp_shelf(self) -> Stamp:
        return stamp_of(self._library, self._library / OWN_FOLDER / PUSHED_NAME)
