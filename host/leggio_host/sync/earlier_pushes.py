"""Keeps a piece where an earlier push put it, since a set and a folder may give one file different names."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from leggio_host.sync.push_manifest import PieceFiles
from leggio_host.sync.store import Store


def placed_as_before(pieces: list[PieceFiles], store: Store, pushed: Mapping[str, str]) -> list[PieceFiles]:
    """Sets are rewritten to name their pieces where they are."""
    taken = {piece.name for piece in pieces}
    options = [(piece, other) for piece in pieces for other in _earlier_copies(piece, pushed)]
    names = [each.items[0].name for option in options for each in option]
    there = dict(zip(names, store.digests(names), strict=True)) if names else {}
    moved: dict[str, PieceFiles] = {}
    for piece, other in options:
        is_only_there = there[other.items[0].name] and not there[piece.items[0].name]
        if is_only_there and other.name not in taken and piece.name not in moved:
            moved[piece.name] = other
            taken.add(other.name)
    new_names = {name: other.name for name, other in moved.items()}
    return [
        replace(piece, items=[piece.rewritten(new_names)])
        if moved and piece.rewritten
        else moved.get(piece.name, piece)
        for piece in pieces
    ]


def _earlier_copies(piece: PieceFiles, pushed: Mapping[str, str]) -> Iterator[PieceFiles]:
    """Under more of its folders it is the same piece, even if edited since. Under fewer, only its content can tell."""
    for start in reversed(range(len(piece.source_folders) + 1)):
        folder = "".join(f"{name}/" for name in piece.source_folders[start:])
        digest = pushed.get(folder + piece.items[0].name.removeprefix(piece.folder))
        if not digest or folder == piece.folder:
            continue
        if len(folder) > len(piece.folder) or (piece.is_carried and digest == piece.items[0].digest):
            items = [item._replace(name=folder + item.name.removeprefix(piece.folder)) for item in piece.items]
            yield replace(piece, name=folder + piece.name.removeprefix(piece.folder), items=items, open_all=piece.check)
