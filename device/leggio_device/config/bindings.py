"""What a pedal can be made to do, and what each does unless the settings say otherwise."""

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
    ACCOMPANY = "accompany"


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
    **dict.fromkeys(("cc:110", "key:a"), Action.ACCOMPANY),
    **dict.fromkeys(("gpio:25", "cc:85", "key:h"), Action.HEAR_TAKE),
    **dict.fromkeys(("cc:86", "key:k"), Action.STAR_TAKE),
    **dict.fromkeys(("gpio:26", "cc:87", "key:v"), Action.GROOVE),
    "key:d": Action.DISCARD_TAKE,  # no controller is bound to these two, since some keyboard might send it
    "key:r": Action.RECORDING,
}
