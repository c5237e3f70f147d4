"""The overlay of a list that two pedals can walk."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVarTuple

from leggio.library.typed_names import plain_words
from leggio_device.config.bindings import Action
from leggio_device.stand import cues
from leggio_device.stand.mode import DIRECTIONS, NAVIGATION_ACTIONS, Overlay
from leggio_device.stand.state import StandState
from leggio_display.view import MenuView, PedalHints, View

_LONGEST_LIST = 12
_LONGEST_RANGE_END = 16  # characters
_LONGEST_SEARCH = 60
_TYPING_S = 1.5  # after a character, a space is one too. Later it is a pedal.
_Arguments = TypeVarTuple("_Arguments")


class Choice(NamedTuple):
    """It holds nothing of the stand: `act` is given the stand's state and the arguments, and may return a menu."""

    label: str
    act: "Callable[..., Menu | None]"
    arguments: tuple[object, ...] = ()


@dataclass(frozen=True, slots=True)
class Menu:
    title: str
    choices: tuple[Choice, ...]
    selected: int = 0
    lists_pieces: bool = False
    search: Callable[[str], Sequence[Choice]] | None = None  # by default, typing looks through the labels


class Offer(NamedTuple):
    """As `OFFER` in a mode's file, it puts that mode in the main menu."""

    order: int  # among the other modes
    choice: Callable[[StandState], Choice]


def choice(label: str, act: Callable[[Any, *_Arguments], Menu | None], *arguments: *_Arguments) -> Choice:
    return Choice(label, act, arguments)


def show(_state: StandState, menu: Menu | None) -> Menu | None:
    return menu


def make_menu(
    title: str, choices: Sequence[Choice], selected: int = 0, *, is_whole: bool = False, lists_pieces: bool = False
) -> Menu:
    """A long list is split into ranges, so that no item is more than a few presses away."""
    if len(choices) > _LONGEST_LIST and not is_whole:
        size = max(math.ceil(len(choices) / _LONGEST_LIST), min(_LONGEST_LIST, math.isqrt(len(choices)) + 1))
        groups = [choices[start : start + size] for start in range(0, len(choices), size)]
        choices = [
            choice(
                f"{_first_words(group[0].label)} … {_first_words(group[-1].label)}",
                show,
                make_menu(title, group, selected % size if index == selected // size else 0, lists_pieces=lists_pieces),
            )
            for index, group in enumerate(groups)
        ]
        selected //= size
    return Menu(title, (*choices, choice("Close", show, None)), selected, lists_pieces)


def _first_words(label: str) -> str:
    """Whole ones, unless the first is too long."""
    if len(label) <= _LONGEST_RANGE_END:
        return label
    words = label[: _LONGEST_RANGE_END + 1].replace("_", " ").rpartition(" ")[0]
    return words.rstrip(" ,;:(-–·") or label[:_LONGEST_RANGE_END]


def _labelled(menu: Menu, typed: str) -> Iterator[Choice]:
    """Those with a word that begins with each typed word, also inside the ranges of a long list."""
    starts = [f" {word}" for word in plain_words(typed).split()]
    for each in menu.choices:
        match each:
            case Choice(_, act, (Menu() as inner,)) if act is show and inner.title == menu.title:
                yield from _labelled(replace(inner, choices=inner.choices[:-1]), typed)
            case _ if all(start in f" {plain_words(each.label)}" for start in starts):
                yield each


class MenuOverlay(Overlay):
    idle_limit_s = 60.0

    def __init__(self, state: StandState, menu: Menu) -> None:
        self._state, self.menu = state, menu
        self._whole, self._typed, self._typed_s = menu, "", -math.inf

    def type_key(self, name: str) -> bool:
        """Narrow the list by what is typed. False for a key that is not text, and so may be a pedal."""
        now_s, typed, name = self._state.outbox.now_s, self._typed, name.removeprefix("keypad")
        if len(name) == 1:
            typed = (typed + name)[:_LONGEST_SEARCH]
        elif name == "space" and typed and not typed.endswith(" ") and now_s - self._typed_s < _TYPING_S:
            typed += " "
        elif name in ("backspace", "escape") and typed:
            typed = typed[:-1] if name == "backspace" else ""
        else:
            return False
        self._typed, self._typed_s, self._state.take_back = typed, now_s, None
        self.menu = self._found(typed) if typed else self._whole
        return True

    def _found(self, typed: str) -> Menu:
        whole = self._whole
        found = whole.search(typed) if whole.search else list(_labelled(whole, typed))
        back = choice("Show everything" if found else "Nothing is found. Show everything", show, whole)
        return Menu(f"Search: {typed}_", (*found, back))

    def select(self, index: int) -> bool:
        if is_listed := index < len(self.menu.choices):
            self.menu = replace(self.menu, selected=index)
        return is_listed

    @property
    def pedals(self) -> PedalHints | None:
        return PedalHints("up", "down", "choose", hold="close" if self._state.piece else "")

    def press(self, action: Action) -> bool:
        state, menu = self._state, self.menu
        if action in DIRECTIONS:
            self._typed_s = -math.inf
            self.select((menu.selected + DIRECTIONS[action]) % len(menu.choices))
            state.take_back = lambda: self.select(menu.selected)
            state.feedback.cue(cues.nth(self.menu.selected))
        elif action is Action.UNDO:
            state.overlay = None
            state.feedback.cue(cues.OFF)
        elif action is Action.MENU:
            state.overlay, chosen = None, menu.choices[menu.selected]
            state.feedback.cue(cues.ON)  # unless the choice has a sound of its own
            if following := chosen.act(state, *chosen.arguments):
                state.overlay = MenuOverlay(state, following)
        return action in NAVIGATION_ACTIONS

    def shown_on(self, view: View) -> View:
        labels = tuple(each.label for each in self.menu.choices)
        return replace(view, menu=MenuView(self.menu.title, labels, self.menu.selected))
