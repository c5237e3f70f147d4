"""How the stand answers its player: a notice on the screen, and where there is none a short sound."""

import logging
from collections.abc import Sequence

from leggio_device.messages.orders import CUE_NOTE_S, Cue, SineTone
from leggio_device.stand.outbox import Outbox

_log = logging.getLogger(__name__)
_NOTICE_S = 3.0
_NOTICE_CHARACTERS_PER_S = 15
_ECHO_S = 0.3
_OPENING_S = 1.0  # of an output that was just chosen


def summary_of(warnings: Sequence[str]) -> str:
    """The first, which is the gravest. A player has no time to read them all."""
    if not warnings:
        return ""
    others = f" `leggio info` lists {len(warnings) - 1} more." if warnings[1:] else ""
    return f"{warnings[0][0].upper()}{warnings[0][1:]}.{others}"


class Feedback:
    def __init__(self, outbox: Outbox, *, has_cues: bool) -> None:
        self._outbox, self._has_cues = outbox, has_cues
        self._notice, self._notice_ends_s, self._cue_ends_s = "", 0.0, 0.0
        self._topic: object = None

    @property
    def notice(self) -> str:
        return self._notice if self._outbox.now_s < self._notice_ends_s else ""

    @property
    def is_sounding(self) -> bool:
        """Whether a microphone may be hearing a cue or a tone."""
        return self._outbox.now_s < self._cue_ends_s

    def is_showing(self, topic: object) -> bool:
        return bool(self.notice) and topic == self._topic

    def say(self, text: str, cue: Cue | None = None, topic: object = None, *, lasts_s: float = _NOTICE_S) -> None:
        self._notice, self._topic = text, topic
        self._notice_ends_s = self._outbox.now_s + max(lasts_s, len(text) / _NOTICE_CHARACTERS_PER_S)
        if cue:
            self.cue(cue)

    def warn(self, text: str, cue: Cue | None = None) -> None:
        """Say it, and log it."""
        _log.warning("%s", text)
        self.say(text, cue)

    def cue(self, cue: Cue) -> None:
        if self._has_cues:
            self._cue_ends_s = self._outbox.now_s + len(cue.pitches) * CUE_NOTE_S + _ECHO_S
            self._outbox.send(cue)

    def play(self, tone: SineTone) -> None:
        self._cue_ends_s = self._outbox.now_s + _OPENING_S + tone.length_s + _ECHO_S
        self._outbox.send(tone)
