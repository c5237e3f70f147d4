"""The list of pieces: the latest ones, the set in progress, and the library in its folders."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from pathlib import Path

from leggio.library.catalogue import Catalogue, CatalogueItem, ItemKind
from leggio_device.pieces.open_piece import PieceRequest
from leggio_device.stand.controls import Controls
from leggio_device.stand.modes.menu import Choice, Menu, choice, make_menu, show

_TITLE, _BACK = "Choose a piece", "‹  Back"
_CLOSE = choice("Close", show, None)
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
    choices = (*recent, *in_set, *_contents(_TITLE, shelf.inside(shelf.root), None)[0], last or _CLOSE)
    selected = 1 if present and len(recent) > 2 else 0
    return Menu(_TITLE, choices, selected, lists_pieces=True, search=partial(_search, shelf))


def _contents(title: str, items: Sequence[CatalogueItem], present: Path | None) -> tuple[list[Choice], int | None]:
    """With the index of the one that leads to the present piece. No set or folder is hidden in a range of pieces."""
    choices: list[Choice] = []
    selected = None
    for _, group in groupby(items, key=lambda item: item.kind):
        alike = list(group)
        found = next((index for index, item in enumerate(alike) if item.path == present), None)
        menu = make_menu(title, [_item_choice(item, item.label) for item in alike], found or 0)
        if found is not None:
            selected = len(choices) + menu.selected
        choices += menu.choices[:-1]
    return choices, selected


def _recent_choice(state: Controls, path: Path, title: str) -> Choice:
    item = state.shelf.item_at(path)
    return choice(f"{item.full_label if item else title}  · recent", _open, path)


def _item_choice(item: CatalogueItem, label: str) -> Choice:
    acts = {ItemKind.SET: _start_set, ItemKind.FOLDER: _folder_menu, ItemKind.PIECE: _open}
    return choice(_MARKS[item.kind].format(label), acts[item.kind], item.path)


def _search(shelf: Catalogue, typed: str) -> list[Choice]:
    return [_item_choice(item, item.full_label) for item in shelf.search(typed)[:_MOST_FOUND]]


def _folder_menu(state: Controls, folder: Path) -> Menu:
    shelf, own = state.shelf, state.shelf.item_at(folder)
    title = own.title if own else _TITLE
    contents, selected = _contents(title, shelf.inside(folder), state.piece.home if state.piece else None)
    back = choice(_BACK, _folder_menu, folder.parent) if shelf.item_at(folder.parent) else choice(_BACK, _top_menu)
    choices = (choice("Play this folder as a set", _start_set, folder), *contents, back, _CLOSE)
    return Menu(title, choices, 0 if selected is None else selected + 1, search=partial(_search, shelf))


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
