"""The stand's state, and what each event does to it. It touches no hardware, no disk and no clock."""

import logging
import math
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Protocol

from leggio.follow.follower import Follower, State
from leggio.library.shelf import ShelvedPiece
from leggio_device import events
from leggio_device.channels import ChannelMixer
from leggio_device.menu import Choice, Menu, make_menu
from leggio_device.pedals import Action, Pedals, Press
from leggio_device.settings import Settings
from leggio_display.view import Piece, View

_log = logging.getLogger(__name__)
_NOTICE_S = 3.0
_NOTICE_CHARACTERS_PER_S = 15
_MENU_IDLE_S = 20.0
_TOUCH_ACTIONS = {"left": Action.BACK, "right": Action.FORWARD, "header": Action.MENU}
_NOWHERE_TO_TURN = {
    Action.FORWARD: "Last page. Press both pedals for the menu.",
    Action.BACK: "First page. Press both pedals for the menu.",
    Action.UNDO: "Nothing to undo.",
}


class Librarian(Protocol):
    """Reads the disk elsewhere, and answers with events."""

    def open(self, path: Path) -> None: ...

    def read_shelf(self) -> None: ...


class Stand:
    def __init__(self, settings: Settings, librarian: Librarian | None = None, method: str = "tracker") -> None:
        self._librarian, self._method = librarian, method
        self._pedals = Pedals(settings.bindings)
        self._mixer = ChannelMixer(settings.audio_channel)
        self._is_dark = settings.screen_theme == "dark"
        self._piece: Piece | None = None
        self._follower: Follower | None = None
        self._shelf: list[ShelvedPiece] = []
        self._menu: Menu | None = None
        self._now_s = self._menu_used_s = self._notice_ends_s = 0.0
        self._notice = self._advice = ""
        self._has_audio = False
        self._midi_ports: set[str] = set()
        self._key_velocity, self._key_s = 0, -math.inf
        self._before_press: tuple[Menu | None, bool] = None, False  # the menu, and whether the press turned

    @property
    def view(self) -> View:
        levels = self._mixer.levels if self._has_audio else ()
        if self._midi_ports:
            levels += (self._key_velocity / 130 if self._now_s - self._key_s < 0.4 else 0.0,)
        return View(
            piece=self._piece,
            position=self._follower.position if self._follower else None,
            levels=levels,
            notice=self._notice if self._now_s < self._notice_ends_s else "",
            menu=self._menu.view if self._menu else None,
            is_dark=self._is_dark,
        )

    def handle(self, time_s: float, event: events.Event) -> None:
        self._now_s = max(time_s, self._now_s)
        match event:
            case events.AudioBlock():
                self._hear_audio(event, time_s)
            case events.KeyStruck():
                self._hear_key(event, time_s)
            case events.Switch(name, is_down):
                if press := self._pedals.change(name, is_down, time_s):
                    self._press(press)
            case events.Touched(zone):
                self._touch(zone)
            case events.Connection():
                self._connect(event)
            case events.Notice(text):
                _log.warning("%s", text)
                self._tell(text)
            case events.PieceOpened(piece):
                self._piece, self._follower = piece, Follower(piece.score, piece.pages, self._method)
                self._menu, self._before_press = None, (None, False)
            case events.ShelfRead(pieces):
                self._shelf = pieces
        if self._menu and self._piece and self._now_s - self._menu_used_s > _MENU_IDLE_S:
            self._menu = None
        if not self._menu and not self._piece and self._shelf:
            self._menu = self._pieces_menu()

    def _hear_audio(self, block: events.AudioBlock, time_s: float) -> None:
        self._has_audio = True
        samples = self._mixer.mix(block.samples, block.sample_rate_hz)
        if self._follower:
            self._follower.hear_audio(samples, block.sample_rate_hz, time_s)
        if (advice := self._mixer.advice) and advice != self._advice:
            self._advice = advice
            self.handle(time_s, events.Notice(advice))

    def _hear_key(self, key: events.KeyStruck, time_s: float) -> None:
        self._key_velocity, self._key_s = key.velocity, time_s
        if self._follower and not key.is_drum and not self._pedals.is_bound(f"note:{key.pitch}"):
            self._follower.hear_key(key.pitch, time_s)

    def _connect(self, change: events.Connection) -> None:
        text = f"{change.kind} input {'connected' if change.is_up else 'lost'}: {change.name}"
        _log.info("%s", text)
        if not change.is_up:
            self._tell(f"{text}. The pedals still work.")
        elif self._notice.startswith(f"{change.kind} input lost"):
            self._tell(text)
        if change.kind == "Audio":
            self._has_audio = change.is_up
        elif change.is_up:
            self._midi_ports.add(change.name)
        else:
            self._midi_ports.discard(change.name)

    def _tell(self, text: str) -> None:
        self._notice = text
        self._notice_ends_s = self._now_s + max(_NOTICE_S, len(text) / _NOTICE_CHARACTERS_PER_S)

    def _touch(self, zone: str | int) -> None:
        if not self._menu:
            self._press(Press(_TOUCH_ACTIONS.get(str(zone), Action.MENU)))
        elif isinstance(zone, int) and zone < len(self._menu.choices):
            self._menu = self._menu.moved(zone - self._menu.selected)
            self._press(Press(Action.MENU))
        else:
            self._menu = None

    def _press(self, press: Press) -> None:
        if press.replaces_last:
            self._menu, has_turned = self._before_press
            if has_turned and self._follower:
                self._follower.undo(self._now_s)
        self._menu_used_s = self._notice_ends_s = self._now_s
        menu, has_turned = self._menu, False
        if press.action is Action.PAUSE and self._follower:
            self._follower.toggle_pause()
        elif menu:
            self._menu = self._steer(menu, press.action)
        elif press.action is Action.MENU or not self._follower:
            self._menu = self._main_menu()
        else:
            has_turned = self._turn(self._follower, press.action)
        self._before_press = menu, has_turned

    def _turn(self, follower: Follower, action: Action) -> bool:
        turns = {Action.FORWARD: follower.forward, Action.BACK: follower.back, Action.UNDO: follower.undo}
        if turns[action](self._now_s):
            return True
        self._tell(_NOWHERE_TO_TURN[action])
        return False

    @staticmethod
    def _steer(menu: Menu, action: Action) -> Menu | None:
        if action is Action.MENU:
            return menu.choices[menu.selected].act()
        return None if action is Action.UNDO else menu.moved(1 if action is Action.FORWARD else -1)

    def _main_menu(self) -> Menu:
        choices = []
        if follower := self._follower:
            is_paused = follower.position.state is State.PAUSED
            choices += [
                Choice("Undo the last turn", _closing(partial(self._turn, follower, Action.UNDO))),
                Choice("Listen again" if is_paused else "Pause listening", follower.toggle_pause),
            ]
            if self._piece and self._piece.score.sections:
                choices.append(Choice("Go to a section", partial(self._sections_menu, self._piece, follower)))
        if self._librarian:
            self._librarian.read_shelf()
            choices.append(Choice("Choose a piece", self._pieces_menu))
        choices.append(Choice("Light screen" if self._is_dark else "Dark screen", self._toggle_theme))
        return make_menu("Menu", choices)

    def _sections_menu(self, piece: Piece, follower: Follower) -> Menu:
        def go_to(index: int) -> None:
            follower.go_to_section(index, self._now_s)

        sections, chord = piece.score.sections, follower.position.chord or 0
        choices = [
            Choice(f"{section.name}  (page {page + 1})", partial(go_to, index))
            for index, (section, page) in enumerate(zip(sections, piece.pages.of_sections, strict=True))
        ]
        present = max((i for i, section in enumerate(sections) if section.first_chord <= chord), default=0)
        return make_menu("Go to a section", choices, present)

    def _pieces_menu(self) -> Menu | None:
        if not self._librarian:
            return None
        choices = [Choice(piece.title, partial(self._librarian.open, piece.path)) for piece in self._shelf]
        titles = [piece.title for piece in self._shelf]
        title = self._piece.score.title if self._piece else None
        return make_menu("Choose a piece", choices, titles.index(title) if title in titles else 0)

    def _toggle_theme(self) -> None:
        self._is_dark = not self._is_dark


def _closing(act: Callable[[], object]) -> Callable[[], None]:
    def act_and_close() -> None:
        act()

    return act_and_close
