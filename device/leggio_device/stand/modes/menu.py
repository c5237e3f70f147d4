"""A list that two pedals can walk."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from leggio_display.view import MenuView

_LONGEST_LIST = 12


@dataclass(frozen=True, slots=True)
class Choice:
    label: str
    act: Callable[[], "Menu | None"]  # returns the menu that follows it, if any


@dataclass(frozen=True, slots=True)
class Menu:
    title: str
    choices: tuple[Choice, ...]
    selected: int = 0

    def moved(self, distance: int) -> "Menu":
        return replace(self, selected=(self.selected + distance) % len(self.choices))

    @property
    def view(self) -> MenuView:
        return MenuView(self.title, tuple(choice.label for choice in self.choices), self.selected)


def make_menu(title: str, choices: Sequence[Choice], selected: int = 0, *, is_whole: bool = False) -> Menu:
    """A long list is split into ranges, so that no item is more than a few presses away."""
    if len(choices) > _LONGEST_LIST and not is_whole:
        size = max(math.ceil(len(choices) / _LONGEST_LIST), min(_LONGEST_LIST, math.isqrt(len(choices)) + 1))
        groups = [choices[start : start + size] for start in range(0, len(choices), size)]
        choices = [
            Choice(
                f"{group[0].label[:16]} … {group[-1].label[:16]}",
                partial(make_menu, title, group, selected % size if index == selected // size else 0),
            )
            for index, group in enumerate(groups)
        ]
        selected //= size
    return Menu(title, (*choices, Choice("Close", lambda: None)), selected)
