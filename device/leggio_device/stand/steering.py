"""What a press means, which depends on what is open: a menu, a dial, a take, the player, or only the pages."""

from collections.abc import Callable
from copy import copy
from typing import TYPE_CHECKING

from leggio_device.stand import cues
from leggio_device.stand.menus import PIECES_TITLE, main_menu, pieces_menu
from leggio_device.stand.modes.menu import Menu
from leggio_device.stand.modes.metronome import Beat
from leggio_device.stand.modes.player import PiecePlayer
from leggio_device.stand.modes.take_playback import TakePlayback
from leggio_device.stand.modes.tuner import Tuner
from leggio_device.stand.pedals import Action, Press
from leggio_device.stand.player_menu import player_menu
from leggio_device.stand.take_controls import TakeControls
from leggio_device.stand.takes_menu import takes_menu

if TYPE_CHECKING:
    from leggio_device.stand.stand import Stand

_MENU_IDLE_S = 20.0
_UNATTENDED_S = 30.0
_TOUCH_ACTIONS = {"left": Action.BACK, "right": Action.FORWARD, "header": Action.MENU}
_DIRECTIONS = {Action.FORWARD: 1, Action.BACK: -1}
_PLAYER_ACTIONS: dict[Action, Callable[[PiecePlayer], None]] = {
    Action.PLAY: PiecePlayer.toggle,
    Action.LOOP: PiecePlayer.toggle_loop,
    Action.NEXT_MARKING: lambda player: player.step_marking(1),
    Action.PREVIOUS_MARKING: lambda player: player.step_marking(-1),
    Action.COMPARE: PiecePlayer.compare,
    Action.SLOWER: lambda player: player.change_speed(-1),
    Action.FASTER: lambda player: player.change_speed(1),
    Action.MUTE: PiecePlayer.toggle_mute,
}
_TAKE_ACTIONS: dict[Action, Callable[["Stand", TakeControls], None]] = {
    Action.HEAR_TAKE: lambda stand, _: stand.hear_take(),
    Action.GROOVE: lambda stand, _: stand.hear_take(is_grooved=True),
    Action.STAR_TAKE: lambda _, review: review.toggle_star(),
    Action.DISCARD_TAKE: lambda _, review: review.discard(),
    Action.RECORDING: lambda _, review: review.toggle_recording(),
}


class Steering:
    def __init__(self, stand: "Stand") -> None:
        self.menu: Menu | None = None
        self.dial: Tuner | Beat | None = None
        self.is_checking = False
        self._stand, self._voice = stand, stand.voice
        self._used_s = 0.0
        self._take_back: Callable[[], object] = _do_nothing  # the last press, should it be half of both pedals

    @property
    def is_unattended(self) -> bool:
        """A stand on which nothing was ever opened or pressed may have dead pedals, so it shows its check unasked."""
        is_new_appliance = bool(self._stand.shut_down) and not self._stand.reading and not self._used_s
        return is_new_appliance and self._voice.now_s > _UNATTENDED_S

    def open_check(self) -> None:
        self.is_checking = True

    def start_afresh(self) -> None:
        self.menu, self._take_back = None, _do_nothing

    def renew_shelf(self) -> None:
        if not self._stand.reading and self.menu and self.menu.title == PIECES_TITLE:
            self.menu = None

    def settle(self) -> None:
        """A forgotten menu gives way to the music, and with no music there is the list of pieces."""
        if self._stand.reading:
            if self._voice.now_s - self._used_s > _MENU_IDLE_S:
                self.menu = None
        elif self._stand.shelf and not (self.menu or self.dial or self.is_checking):
            self.menu = pieces_menu(self._stand)

    def touch(self, zone: str | int) -> None:
        if self.is_unattended:
            self._used_s = self._voice.now_s
        elif not self.menu:
            self.press(Press(_TOUCH_ACTIONS.get(str(zone), Action.MENU)))
        elif isinstance(zone, int) and zone < len(self.menu.choices):
            self.menu = self.menu.moved(zone - self.menu.selected)
            self.press(Press(Action.MENU))
        else:
            self.menu = None

    def press(self, press: Press) -> None:
        if press.replaces_last:
            self._take_back()
        stand, action = self._stand, press.action
        self._take_back, self._used_s = _do_nothing, self._voice.now_s
        self._voice.say("")
        if self.is_checking:
            self._steer_check(action)
        elif action is Action.PAUSE:
            stand.toggle_pause()
        elif action in _PLAYER_ACTIONS:
            self.menu = self.menu if not stand.reading else None
            stand.with_player(_PLAYER_ACTIONS[action])
        elif action in _TAKE_ACTIONS:
            if stand.review:
                _TAKE_ACTIONS[action](stand, stand.review)
        elif action is Action.UNDO and not stand.reading and stand.review and stand.review.is_discard_fresh:
            stand.undo()
        else:
            self._steer_what_is_open(action)

    def _steer_what_is_open(self, action: Action) -> None:
        stand = self._stand
        if self.menu:
            self._steer_menu(self.menu, action)
        elif self.dial:
            self._steer_dial(self.dial, action)
        elif stand.review and stand.review.listening:
            self._steer_listening(stand.review, stand.review.listening, action)
        elif stand.player and stand.player.is_playing:
            self._steer_player(stand.player, action)
        elif action is Action.MENU or not stand.reading:
            self.menu = main_menu(stand)
            self._voice.cue(cues.MENU)
            stand.read_shelf()
        elif action is Action.UNDO:
            stand.undo()
        elif stand.turn(action):
            self._take_back = lambda: stand.turn(Action.UNDO)

    def _steer_check(self, action: Action) -> None:
        """The other pedals only show that they work."""
        if action is Action.FORWARD:
            self._stand.routing.play_test_tone()
        self.is_checking = action not in (Action.MENU, Action.UNDO)

    def _steer_menu(self, menu: Menu, action: Action) -> None:
        if action in _DIRECTIONS:
            self.menu = menu.moved(_DIRECTIONS[action])
            self._take_back = lambda: setattr(self, "menu", menu)
            self._voice.cue(cues.nth(self.menu.selected))
            return
        self._voice.cue(cues.ON if action is Action.MENU else cues.OFF)  # unless the choice has a sound of its own
        self.menu = menu.choices[menu.selected].act() if action is Action.MENU else None

    def _steer_dial(self, dial: Tuner | Beat, action: Action) -> None:
        if action in _DIRECTIONS:
            before = copy(dial)
            dial.adjust(_DIRECTIONS[action])
            self._take_back = lambda: self._apply_dial(before)
            self._apply_dial(dial)
            return
        self.dial = None
        if isinstance(dial, Beat) and action is Action.UNDO:
            self._stand.set_beat(None)

    def _apply_dial(self, dial: Tuner | Beat) -> None:
        self.dial = dial
        if isinstance(dial, Beat):
            self._stand.set_beat(dial)
        else:
            self._stand.tune_to(dial.a4_hz)

    def _steer_listening(self, review: TakeControls, listening: TakePlayback, action: Action) -> None:
        if action in _DIRECTIONS:
            reached_s = listening.reached_s
            if listening.step(_DIRECTIONS[action]):
                self._take_back = lambda: listening.take_back(reached_s)
        elif action is Action.MENU:
            self.menu = takes_menu(self._stand, review)
            self._voice.cue(cues.MENU)
        elif not listening.undo():
            review.stop()
            self._voice.say("Stopped", cues.OFF)

    def _steer_player(self, player: PiecePlayer, action: Action) -> None:
        """The pages turn by themselves, so the pedals are free for the markings."""
        if action in _DIRECTIONS:
            history, was_plain = player.history, player.is_plain
            player.step_marking(_DIRECTIONS[action])
            self._take_back = lambda: player.restore(history, is_plain=was_plain)
        elif action is Action.UNDO:
            player.undo()
        else:
            self.menu = player_menu(self._stand, player)
            self._voice.cue(cues.MENU)


def _do_nothing() -> None:
    pass
