"""Turns the downs and ups of any switch into single presses."""

import math
from dataclasses import dataclass

from leggio_device.config.bindings import Action

_SLOWEST_REPEAT_S = 0.2  # a held pedal repeats faster than this, and a foot is slower
_CHATTER_S = 0.04
_LONGEST_REPEAT_DELAY_S = 1.1  # a switch that is silent for longer was released unheard
_TOGETHER_S = 0.15
_HOLD_S = 1.2
_OPPOSITES = {Action.FORWARD: Action.BACK, Action.BACK: Action.FORWARD}


@dataclass(frozen=True, slots=True)
class Press:
    action: Action
    replaces_last: bool = False  # both pedals are down, so the first was no turn after all


@dataclass(slots=True)
class _SwitchState:
    is_down: bool = False
    down_s: float = -math.inf
    up_s: float = -math.inf
    springs_back: bool = False  # a latching switch stays down without being held


class Pedals:
    """A press counts at once. Forward and back together mean `MENU`."""

    def __init__(self, bindings: dict[str, Action]) -> None:
        self._bindings = bindings
        self._states = {name: _SwitchState() for name in bindings}
        self._last: tuple[str, float] | None = None

    def is_bound(self, name: str) -> bool:
        return name in self._bindings

    def action_of(self, name: str) -> Action | None:
        return self._bindings.get(name)

    def change(self, name: str, is_down: bool, time_s: float) -> Press | None:
        state = self._states.get(name)
        if not state:
            return None
        if not is_down:
            state.springs_back |= time_s - state.down_s < _HOLD_S / 2
            state.is_down, state.up_s = False, time_s
            return None
        least_gap_s = _LONGEST_REPEAT_DELAY_S if state.is_down else _SLOWEST_REPEAT_S
        is_new = time_s - state.down_s >= least_gap_s and time_s - state.up_s >= _CHATTER_S
        state.is_down, state.down_s = True, time_s
        if not is_new:
            return None
        if self._joins_last(self._bindings[name], time_s):
            self._last = None
            return Press(Action.MENU, replaces_last=True)
        self._last = name, time_s
        return Press(self._bindings[name])

    def take_hold(self, time_s: float) -> bool:
        """True once, when forward or back has been down alone for long."""
        if not self._last:
            return False
        name, pressed_s = self._last
        state = self._states[name]
        is_held = state.is_down and state.springs_back and state.up_s <= pressed_s < time_s - _HOLD_S
        if is_held:
            self._last = None
        return is_held and self._bindings[name] in _OPPOSITES

    def may_be_joined(self, time_s: float) -> bool:
        """Whether the last press may yet prove to be half of both pedals."""
        return any(self._joins_last(action, time_s) for action in _OPPOSITES)

    def _joins_last(self, action: Action, time_s: float) -> bool:
        if not self._last:
            return False
        name, pressed_s = self._last
        window_s = _LONGEST_REPEAT_DELAY_S if self._states[name].is_down else _TOGETHER_S
        return _OPPOSITES.get(action) is self._bindings[name] and time_s - pressed_s < window_s
