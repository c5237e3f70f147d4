"""The stand's state, and what each event does to it. It touches no hardware, no disk and no clock."""

import logging
import math
from copy import copy
from typing import Protocol

from leggio.library.shelf import ShelvedPiece
from leggio_device import events
from leggio_device.channels import ChannelMixer
from leggio_device.menu import Menu
from leggio_device.menus import main_menu, pieces_menu
from leggio_device.metronome import Beat, Sounder, beat_of
from leggio_device.pedals import Action, Pedals, Press
from leggio_device.reading import Reading, Request
from leggio_device.settings import Settings
from leggio_device.tuner import Tuner
from leggio_display.view import View

_log = logging.getLogger(__name__)
_NOTICE_S = 3.0
_NOTICE_CHARACTERS_PER_S = 15
_MENU_IDLE_S = 20.0
_TOUCH_ACTIONS = {"left": Action.BACK, "right": Action.FORWARD, "header": Action.MENU}
_DIRECTIONS = {Action.FORWARD: 1, Action.BACK: -1}
_NOWHERE_TO_TURN = {
    Action.FORWARD: "Last page. Press both pedals for the menu.",
    Action.BACK: "First page. Press both pedals for the menu.",
    Action.UNDO: "Nothing to undo.",
}


class Librarian(Protocol):
    """Reads the disk elsewhere, and answers with events."""

    def open(self, request: Request) -> None: ...

    def read_shelf(self) -> None: ...


class Stand:
    def __init__(self, settings: Settings, librarian: Librarian | None = None, sounder: Sounder | None = None) -> None:
        self.reading: Reading | None = None
        self.shelf: list[ShelvedPiece] = []
        self.beat: Beat | None = None
        self.is_dark = settings.screen_theme == "dark"
        self._librarian, self._sounder = librarian, sounder
        self._pedals = Pedals(settings.bindings)
        self._mixer = ChannelMixer(settings.audio_channel)
        self._a4_hz = settings.audio_a4_hz
        self._menu: Menu | None = None
        self._dial: Tuner | Beat | None = None
        self._systems: tuple[int | None, ...] = ()
        self._now_s = self._menu_used_s = self._notice_ends_s = 0.0
        self._notice = self._advice = ""
        self._has_audio = False
        self._midi_ports: set[str] = set()
        self._key_velocity, self._key_s = 0, -math.inf
        self._take_back = _do_nothing  # the last press, should it turn out to be half of both pedals

    @property
    def view(self) -> View:
        reading = self.reading
        levels = self._mixer.levels if self._has_audio else ()
        if self._midi_ports:
            levels += (self._key_velocity / 130 if self._now_s - self._key_s < 0.4 else 0.0,)
        reminders = [f"Click {self.beat.bpm}"] if self.beat else []
        if reading and reading.request.loop:
            first, last = (reading.piece.score.bars[reading.request.loop[end]].label for end in (0, -1))
            reminders.append(f"Loop {first}–{last}")
        return View(
            piece=reading.piece if reading else None,
            position=reading.follower.position if reading else None,
            levels=levels,
            notice=self._notice if self._now_s < self._notice_ends_s else "",
            menu=self._menu.view if self._menu else None,
            is_dark=self.is_dark,
            dial=self._dial.view if self._dial else None,
            systems=self._systems,
            reminders=tuple(reminders),
            can_listen=bool(reading and reading.follower.can_listen),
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
            case events.PieceOpened(reading):
                self.reading, self._menu, self._take_back = reading, None, _do_nothing
                reading.follower.tune_to(self._a4_hz)
            case events.ShelfRead(pieces):
                self.shelf = pieces
        if self.reading:
            self._systems = self.reading.systems()
            if self._now_s - self._menu_used_s > _MENU_IDLE_S:
                self._menu = None
        elif self.shelf and not (self._menu or self._dial):
            self._menu = pieces_menu(self)

    def open(self, request: Request) -> None:
        if self._librarian:
            self._librarian.open(request)

    def undo(self) -> None:
        self._turn(Action.UNDO)

    def go_to_section(self, index: int) -> None:
        if self.reading:
            self._leave_loop_for(self.reading.piece.score.sections[index].first_bar)
            self.reading.follower.go_to_section(index, self._now_s)

    def go_to_bar(self, bar: int) -> None:
        if self.reading:
            self._leave_loop_for(bar)
            self.reading.follower.go_to_bar(bar, self._now_s)

    def loop(self, bars: range | None) -> None:
        if self.reading:
            self.reading.set_loop(bars)
            self.reading.follower.tune_to(self._a4_hz)

    def open_tuner(self) -> None:
        piece = self.reading.piece if self.reading else None
        self._dial = Tuner(self._a4_hz, piece.score.parts[piece.part.index].transposition if piece else 0)

    def open_metronome(self) -> None:
        reading = self.reading
        self._dial = beat_of(reading.piece.score, reading.follower.position.bar) if reading else beat_of(None, None)
        self._set_beat(self._dial)

    def stop_metronome(self) -> None:
        self._set_beat(None)

    def toggle_theme(self) -> None:
        self.is_dark = not self.is_dark

    def _set_beat(self, beat: Beat | None) -> None:
        self.beat = beat
        if self._sounder:
            self._sounder.sound(beat)

    def _leave_loop_for(self, bar: int) -> None:
        if self.reading and self.reading.request.loop and bar not in self.reading.request.loop:
            self.loop(None)

    def _hear_audio(self, block: events.AudioBlock, time_s: float) -> None:
        self._has_audio = True
        samples = self._mixer.mix(block.samples, block.sample_rate_hz)
        if isinstance(self._dial, Tuner):
            self._dial.hear(samples, block.sample_rate_hz)
        elif self.reading:
            self.reading.follower.hear_audio(samples, block.sample_rate_hz, time_s)
        if (advice := self._mixer.advice) and advice != self._advice:
            self._advice = advice
            self.handle(time_s, events.Notice(advice))

    def _hear_key(self, key: events.KeyStruck, time_s: float) -> None:
        self._key_velocity, self._key_s = key.velocity, time_s
        is_music = not (key.is_drum or self._pedals.is_bound(f"note:{key.pitch}") or isinstance(self._dial, Tuner))
        if self.reading and is_music:
            self.reading.follower.hear_key(key.pitch, time_s)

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
            self._take_back()
        self._take_back, action = _do_nothing, press.action
        self._menu_used_s = self._notice_ends_s = self._now_s
        if action is Action.PAUSE:
            if self.reading:
                self.reading.follower.toggle_pause()
        elif self._menu:
            self._steer_menu(self._menu, action)
        elif self._dial:
            self._steer_dial(self._dial, action)
        elif action is Action.MENU or not self.reading:
            self._menu = main_menu(self)
            if self._librarian:
                self._librarian.read_shelf()
        elif self._turn(action):
            self._take_back = self.undo

    def _turn(self, action: Action) -> bool:
        if not self.reading:
            return False
        follower = self.reading.follower
        turns = {Action.FORWARD: follower.forward, Action.BACK: follower.back, Action.UNDO: follower.undo}
        if not (has_turned := turns[action](self._now_s)):
            self._tell(_NOWHERE_TO_TURN[action])
        return has_turned

    def _steer_menu(self, menu: Menu, action: Action) -> None:
        if action in _DIRECTIONS:
            self._menu = menu.moved(_DIRECTIONS[action])
            self._take_back = lambda: setattr(self, "_menu", menu)
        else:
            self._menu = menu.choices[menu.selected].act() if action is Action.MENU else None

    def _steer_dial(self, dial: Tuner | Beat, action: Action) -> None:
        if action in _DIRECTIONS:
            before = copy(dial)
            dial.adjust(_DIRECTIONS[action])
            self._take_back = lambda: self._apply_dial(before)
            self._apply_dial(dial)
            return
        self._dial = None
        if isinstance(dial, Beat) and action is Action.UNDO:
            self.stop_metronome()

    def _apply_dial(self, dial: Tuner | Beat) -> None:
        self._dial = dial
        if isinstance(dial, Beat):
            self._set_beat(dial)
            return
        self._a4_hz = dial.a4_hz
        if self.reading:
            self.reading.follower.tune_to(dial.a4_hz)


def _do_nothing() -> None:
    pass
