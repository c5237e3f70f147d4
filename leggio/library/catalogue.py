"""The library as a stand lists it: in its folders, with a label that tells each piece from the others."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path

from leggio.library.editions import Stamp, stamp_of
from leggio.library.piece_index import PieceIndex
from leggio.library.set_lists import has_set_name, reads_as_set, set_title
from leggio.library.shelf import ShelvedPiece, bundled_scores, find_pieces, walk
from leggio.library.typed_names import name_order, plain_words

_BUNDLED_TITLE = "Bundled pieces"


class ItemKind(Enum):
    """In the order in which a folder lists them."""

    SET = auto()
    FOLDER = auto()
    PIECE = auto()


@dataclass(frozen=True, slots=True)
class CatalogueItem:
    kind: ItemKind
    path: Path
    title: str
    label: str  # unlike any other in its folder
    full_label: str  # unlike any other in the library
    title_words: str  # these two are what a search looks through
    all_words: str
    stamp: Stamp = ()  # of a set, so that a change to it is a change to the catalogue


class Catalogue:
    """Iterating gives its pieces."""

    def __init__(self, root: Path = Path(), items: Sequence[CatalogueItem] = ()) -> None:
        self.root, self.items = root, items
        self._by_path = {item.path: item for item in items}
        self._by_folder: dict[Path, list[CatalogueItem]] = defaultdict(list)
        for item in items:
            is_bundled_folder = item.kind is ItemKind.FOLDER and item.title == _BUNDLED_TITLE
            self._by_folder[root if is_bundled_folder and root not in item.path.parents else item.path.parent].append(
                item
            )

    def __iter__(self) -> Iterator[CatalogueItem]:
        return (item for item in self.items if item.kind is ItemKind.PIECE)

    def __bool__(self) -> bool:
        return bool(self.items)

    def item_at(self, path: Path) -> CatalogueItem | None:
        return self._by_path.get(path)

    def has_lost(self, path: Path) -> bool:
        """Whether a piece that lay in the library is there no longer."""
        return self.root in path.parents and path not in self._by_path

    def inside(self, folder: Path) -> Sequence[CatalogueItem]:
        return self._by_folder.get(folder, ())

    def search(self, typed: str) -> list[CatalogueItem]:
        """Those that have every typed word in their title, their file's name or their folders; the best first."""
        words = plain_words(typed).split()
        joined, starts = "".join(words), [f" {word}" for word in words]

        def rank(item: CatalogueItem) -> tuple[bool, ...]:
            title = item.title_words.replace(" ", "")
            has_starts = all(start in f" {item.title_words}" for start in starts)
            return title != joined, not title.startswith(joined), not has_starts, joined not in title

        return sorted((item for item in self.items if all(word in item.all_words for word in words)), key=rank)


def read_catalogue(library: Path, bundled: Path | None = None) -> Catalogue:
    """The bundled pieces are a folder of it, or the whole of it while the library is empty."""
    library, bundled = library.resolve(), (bundled or bundled_scores()).resolve()
    own = [piece for piece in find_pieces(library) if not has_set_name(piece.path)]
    others = [] if bundled.is_relative_to(library) else find_pieces(bundled)
    index = PieceIndex(library, lambda: [*own, *others])
    sets = {piece.path for piece in own if reads_as_set(piece.path, index)}
    sets |= {path for _, entries in walk(library) for path in entries if has_set_name(path) and path.is_file()}
    root = library if own or sets else bundled
    homes = {path.parent for path in (*sets, *(piece.path for piece in own))}
    folders = {folder for home in homes for folder in (home, *home.parents) if library in folder.parents}
    pieces = [piece for piece in (*own, *others) if piece.path not in sets]
    groups = {
        ItemKind.SET: [ShelvedPiece(set_title(path), path) for path in sets],
        ItemKind.FOLDER: [ShelvedPiece(folder.name, folder) for folder in folders],
        ItemKind.PIECE: pieces,
    }
    items = [item for kind, group in groups.items() for item in _items(kind, group, library, bundled)]
    if others and root == library:
        items += _items(ItemKind.FOLDER, [ShelvedPiece(_BUNDLED_TITLE, bundled)], library, bundled)
    return Catalogue(root, items)


def _items(kind: ItemKind, group: list[ShelvedPiece], library: Path, bundled: Path) -> Iterator[CatalogueItem]:
    def folder_name(home: Path) -> str:
        if home.is_relative_to(library):
            return "/".join(home.relative_to(library).parts)
        return "bundled" if home == bundled else ""

    group = sorted(group, key=lambda piece: (name_order(piece.title), name_order(piece.path.name), piece.path))
    names = {home: folder_name(home) for home in {piece.path.parent for piece in group}}
    homes, titles = [names[piece.path.parent] for piece in group], [plain_words(piece.title) for piece in group]
    counts, counts_at_home = Counter(titles), Counter(zip(homes, titles, strict=True))
    for piece, home, title in zip(group, homes, titles, strict=True):
        file = piece.path.name if counts_at_home[home, title] > 1 else ""
        place = "/".join(filter(None, (home, file))) if counts[title] > 1 else ""
        label, full_label = (f"{piece.title}  ({each})" if each else piece.title for each in (file, place))
        stem = piece.path.name.replace(piece.path.suffix.partition("#")[0], "")
        words = " ".join(plain_words(text).replace(" ", "") for text in (title, piece.stated_title, stem, home))
        stamp = stamp_of(piece.path) if kind is ItemKind.SET else ()
        yield CatalogueItem(kind, piece.path, piece.title, label, full_label, title, words, stamp)
