"""Hands each press and touch to the mode that it is for, and opens what shows when nothing else does."""

from collections.abc import Callable

from leggio_device.config.bindings import DEFAULT_BINDINGS, Action
from leggio_device.messages.commands import ReadShelf
from leggio_device.messages.events import Switch
from leggio_device.stand import cues
from leggio_device.stand.accompanist_menus import toggle_accompanist
from leggio_device.stand.controls import Controls
from leggio_device.stand.library_menu import library_menu
from leggio_device.stand.menus import TRANSPORT_MENUS, main_menu
from leggio_device.stand.mode import NAVIGATION_ACTIONS
from leggio_device.stand.modes.check import Check
from leggio_device.stand.modes.chooser import Chooser
from leggio_device.stand.modes.menu import MenuOverlay, choice
from leggio_device.stand.modes.player import PiecePlayer
from leggio_device.stand.pedals import Pedals, Press
from leggio_device.stand.take_controls import TakeControls

_UNATTENDED_S = 30.0  # a new stand on which nothing is pressed for so long may have dead pedals
_READING_S, _PLAYED_ON_STEPS = 3.0, 3  # a player who goes on after so long has no more use for a menu
_CLOSED, _CLOSED_NOTICE_S = "The menu has closed. Both pedals open it.", 20.0
_TOUCH_ACTIONS = {"left": Action.BACK, "right": Action.FORWARD, "blank": Action.UNDO}
_PLAYER_ACTIONS: dict[Action, Callable[[PiecePlayer], None]] = {
    Action.PLAY: PiecePlayer.toggle,
    Action.NEXT_MARKING: lambda player: player.step_marking(1),
    Action.PREVIOUS_MARKING: lambda player: player.step_marking(-1),
    Action.COMPARE: PiecePlayer.compare,
    Action.SLOWER: PiecePlayer.slow_down,
    Action.FASTER: PiecePlayer.speed_up,
    Action.MUTE: PiecePlayer.toggle_mute,
}
_TAKE_ACTIONS: dict[Action, Callable[[TakeControls], None]] = {
    Action.HEAR_TAKE: TakeControls.hear,
    Action.GROOVE: TakeControls.hear_grooved,
    Action.STAR_TAKE: TakeControls.toggle_star,
    Action.DISCARD_TAKE: TakeControls.discard,
    Action.RECORDING: TakeControls.toggle_recording,
}


class PressHandler:
    def __init__(self, state: Controls, pedals: Pedals) -> None:
        self._state, self._pedals = state, pedals
        self._pressed_s: float | None = None
        self._step = 0  # where the player was at the last press

    def switch(self, switch: Switch, time_s: float) -> None:
        state, (kind, _, number) = self._state, switch.name.partition(":")
        if switch.is_down:
            state.hardware.note_press(switch.name, self._pedals.action_of(switch.name))
        if switch.is_down and self._type(switch.name):
            return
        if self._pedals.is_bound(switch.name):
            if press := self._pedals.change(switch.name, switch.is_down, time_s):
                self._press(press)
        # A piano also sends one when its voice is changed, so it counts only once the player is in use.
        elif kind == "program" and switch.is_down and (state.player or state.awaiting_player):
            state.with_player(lambda player: player.choose_marking(int(number)))

    def touch(self, zone: str | int) -> None:
        overlay = self._state.overlay
        if isinstance(overlay, Check) and overlay.is_unasked:
            self._attend()
        elif isinstance(overlay, Chooser) and isinstance(zone, int):
            self._attend()
            overlay.touch(zone)
        elif not isinstance(overlay, MenuOverlay):
            self._press(Press(_TOUCH_ACTIONS.get(str(zone), Action.MENU)))
        elif isinstance(zone, int) and overlay.select(zone):
            self._press(Press(Action.MENU))
        else:
            self._state.overlay = None

    def settle(self) -> None:
        """Call it after every event. A forgotten menu gives way to the music, and with no music there is the list."""
        state, idle_s = self._state, self._state.outbox.now_s - (self._pressed_s or 0.0)
        hints = state.overlay.pedals if state.overlay else None
        if self._pedals.take_hold(state.outbox.now_s) and hints and hints.hold:
            self._press(Press(Action.UNDO, replaces_last=True))
        if state.piece:
            if state.overlay and idle_s > state.overlay.idle_limit_s:
                state.overlay = None
                state.feedback.say(_CLOSED, cues.OFF, lasts_s=_CLOSED_NOTICE_S)
            elif self._has_played_on(idle_s):
                state.overlay = None
                state.feedback.say(_CLOSED)  # with no cue, which would deafen the follower
        elif state.is_appliance and self._pressed_s is None and idle_s > _UNATTENDED_S:
            state.overlay = Check(state, is_unasked=True)
        elif state.shelf and not state.overlay and not state.sets.set_list:
            state.overlay = MenuOverlay(state, library_menu(state, choice("Menu", main_menu)))

    def _type(self, name: str) -> bool:
        """Whether a menu has taken it as text. A key that the settings make a pedal stays one."""
        overlay, action = self._state.overlay, self._pedals.action_of(name)
        is_pedal = action in NAVIGATION_ACTIONS and action is not DEFAULT_BINDINGS.get(name)
        if is_pedal or not isinstance(overlay, MenuOverlay) or not name.startswith("key:"):
            return False
        if is_text := overlay.type_key(name.removeprefix("key:")):
            self._attend()
        return is_text

    def _has_played_on(self, idle_s: float) -> bool:
        state = self._state
        if not (state.piece and isinstance(state.overlay, MenuOverlay) and state.transport.follows_player):
            return False
        return idle_s > _READING_S and state.piece.navigator.step - self._step >= _PLAYED_ON_STEPS

    def _attend(self) -> None:
        state = self._state
        self._pressed_s = state.outbox.now_s
        if isinstance(state.overlay, Check) and state.overlay.is_unasked:
            state.overlay = None
            self.settle()

    def _press(self, press: Press) -> None:
        state, action = self._state, press.action
        if press.replaces_last and state.take_back:
            state.take_back()
        state.sets.settle(may_arrive=True)
        state.take_back = None
        state.feedback.say("")
        self._attend()
        if action is Action.UNDO and not state.piece and state.takes and state.takes.is_discard_fresh:
            state.undo()  # the list of pieces, which is always open then, would take it
        elif not (state.overlay and state.overlay.press(action)) and not state.transport.press(action):
            self._do_as_usual(action)
        self._step = state.piece.navigator.step if state.piece else 0

    def _do_as_usual(self, action: Action) -> None:
        state = self._state
        if state.piece and action in (Action.LOOP, Action.ACCOMPANY, *_PLAYER_ACTIONS):
            state.close_passing_overlay()
        if action is Action.PAUSE:
            state.toggle_pause()
        elif action is Action.LOOP:
            state.toggle_loop()
        elif action is Action.ACCOMPANY:
            toggle_accompanist(state)
        elif action in _PLAYER_ACTIONS:
            state.with_player(_PLAYER_ACTIONS[action])
        elif action in _TAKE_ACTIONS:
            state.with_takes(_TAKE_ACTIONS[action])
        elif action is Action.MENU or not state.piece:
            state.overlay = MenuOverlay(state, TRANSPORT_MENUS.get(type(state.transport), main_menu)(state))
            state.feedback.cue(cues.MENU)
            state.outbox.send(ReadShelf())
        elif action is Action.UNDO:
            state.undo()
        else:
            state.turn_by_foot(action)
