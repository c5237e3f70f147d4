"""The list of pieces: the latest ones, the set in progress, and the library in its folders."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from leggio.library.catalogue import Catalogue, CatalogueItem, ItemKind
from leggio_device.pieces.open_piece import PieceRequest
from leggio_device.stand.controls import Controls
from leggio_device.stand.modes.menu import Choice, Menu, choice, make_menu

_TITLE = "Choose a piece"
_RECENT_COUNT = 5
_MOST_FOUND = 100
_MARKS = {ItemKind.SET: "Set: {}", ItemKind.FOLDER: "{}  ›", ItemKind.PIECE: "{}"}


def library_menu(state: Controls, last: Choice | None = None) -> Menu:
    """With no piece to close to, `last` takes the place of Close.

    It opens on the second latest piece, so that three are within a press.
    """
    shelf, present = state.shelf, state.piece.home if state.piece else None
    latest = [each for each in state.recent.others_than(present) if not shelf.has_lost(each.path)]
    recent = [_recent_choice(state, each.path, each.title) for each in latest[:_RECENT_COUNT]]
    in_set = [choice(f"This set: {state.sets.set_list.title}", _set_menu)] if state.sets.set_list else []
    items = shelf.inside(shelf.root)
    rest = make_menu(_TITLE, [_item_choice(item, item.label) for item in items])
    choices = (*recent, *in_set, *rest.choices[:-1], last or rest.choices[-1])
    selected = 1 if present and len(recent) > 2 else 0
    return Menu(_TITLE, choices, selected, lists_pieces=True, search=partial(_search, shelf))


def _recent_choice(state: Controls, path: Path, title: str) -> Choice:
    item = state.shelf.item_at(path)
    return choice(f"{item.full_label if item else title}  · recent", _open, path)


def _item_choice(item: CatalogueItem, label: str) -> Choice:
    acts = {ItemKind.SET: _start_set, ItemKind.FOLDER: _folder_menu, ItemKind.PIECE: _open}
    return choice(_MARKS[item.kind].format(label), acts[item.kind], item.path)


def _search(shelf: Catalogue, typed: str) -> list[Choice]:
    return [_item_choice(item, item.full_label) for item in shelf.search(typed)[:_MOST_FOUND]]


def _folder_menu(state: Controls, folder: Path) -> Menu:
    shelf, present = state.shelf, state.piece.home if state.piece else None
    items, own = shelf.inside(folder), shelf.item_at(folder)
    selected = next((index for index, item in enumerate(items) if item.path == present), 0)
    rest = make_menu(own.title if own else _TITLE, [_item_choice(item, item.label) for item in items], selected)
    back = (
        choice("‹  Back", _folder_menu, folder.parent) if shelf.item_at(folder.parent) else choice("‹  Back", _top_menu)
    )
    choices = (choice("Play this folder as a set", _start_set, folder), *rest.choices[:-1], back, rest.choices[-1])
    selected = rest.selected + 1 if present and present.parent == folder else 0
    return replace(rest, choices=choices, selected=selected, search=partial(_search, shelf))


def _top_menu(state: Controls) -> Menu | None:
    """With no piece, the stand opens that list by itself."""
    return library_menu(state) if state.piece else None


def _set_menu(state: Controls) -> Menu | None:
    if not (set_list := state.sets.set_list):
        return None
    choices = [
        choice(f"{index + 1}. {entry.title}{'' if entry.path else '  (missing)'}", _go_to_entry, index)
        for index, entry in enumerate(set_list.entries)
    ]
    menu = make_menu(set_list.title, choices, state.sets.index)
    return replace(menu, choices=(*menu.choices[:-1], choice("Leave the set", _leave_set), menu.choices[-1]))


def _open(state: Controls, path: Path) -> None:
    state.sets.leave_on_opening(path)
    state.open(PieceRequest(path, scale=state.scale))


def _start_set(state: Controls, path: Path) -> None:
    state.sets.start(path)


def _go_to_entry(state: Controls, index: int) -> None:
    state.sets.go_to(index)


def _leave_set(state: Controls) -> None:
    state.sets.leave()
