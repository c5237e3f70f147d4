"""Turns the downs and ups of any switch into single presses."""

import math
from dataclasses import dataclass
from enum import StrEnum


class Action(StrEnum):
    FORWARD = "forward"
    BACK = "back"
    UNDO = "undo"
    PAUSE = "pause"
    MENU = "menu"
    PLAY = "play"
    LOOP = "loop"
    NEXT_MARKING = "next_marking"
    PREVIOUS_MARKING = "previous_marking"
    COMPARE = "compare"
    SLOWER = "slower"
    FASTER = "faster"
    MUTE = "mute"
    HEAR_TAKE = "hear_take"
    STAR_TAKE = "star_take"
    DISCARD_TAKE = "discard_take"
    GROOVE = "groove"
    RECORDING = "recording"


DEFAULT_BINDINGS = {
    **dict.fromkeys(("gpio:17", "cc:80", "cc:66"), Action.FORWARD),
    **dict.fromkeys(("key:right", "key:down", "key:pagedown", "key:space", "key:wheeldown"), Action.FORWARD),
    **dict.fromkeys(("gpio:27", "cc:81", "key:left", "key:up", "key:pageup", "key:wheelup"), Action.BACK),
    **dict.fromkeys(("gpio:22", "cc:82", "key:backspace", "key:u", "key:escape"), Action.UNDO),
    "key:p": Action.PAUSE,
    **dict.fromkeys(("key:return", "key:m"), Action.MENU),
    **dict.fromkeys(("gpio:23", "cc:102", "key:g"), Action.PLAY),
    **dict.fromkeys(("gpio:24", "cc:103", "key:l"), Action.LOOP),
    **dict.fromkeys(("cc:104", "key:n"), Action.NEXT_MARKING),
    **dict.fromkeys(("cc:105", "key:b"), Action.PREVIOUS_MARKING),
    **dict.fromkeys(("cc:106", "key:c"), Action.COMPARE),
    **dict.fromkeys(("cc:107", "key:s"), Action.SLOWER),
    **dict.fromkeys(("cc:108", "key:f"), Action.FASTER),
    **dict.fromkeys(("cc:109", "key:x"), Action.MUTE),
    **dict.fromkeys(("gpio:25", "cc:85", "key:h"), Action.HEAR_TAKE),
    **dict.fromkeys(("cc:86", "key:k"), Action.STAR_TAKE),
    **dict.fromkeys(("gpio:26", "cc:87", "key:v"), Action.GROOVE),
    "key:d": Action.DISCARD_TAKE,  # no controller is bound to these two, since some keyboard might send it
    "key:r": Action.RECORDING,
}

_SLOWEST_REPEAT_S = 0.2  # a held pedal repeats faster than this, and a foot is slower
_CHATTER_S = 0.04
_LONGEST_REPEAT_DELAY_S = 1.1  # a switch that is silent for longer was released unheard
_TOGETHER_S = 0.15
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

    def _joins_last(self, action: Action, time_s: float) -> bool:
        if not self._last:
            return False
        name, pressed_s = self._last
        window_s = _LONGEST_REPEAT_DELAY_S if self._states[name].is_down else _TOGETHER_S
        return _OPPOSITES.get(action) is self._bindings[name] and time_s - pressed_s < window_s
