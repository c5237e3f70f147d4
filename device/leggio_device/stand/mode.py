"""The two kinds of mode. The stand always has one transport, and at most one overlay on top of it.

A press goes to the overlay, then to the transport. One that neither takes turns the pages, or opens the menu.
"""

import math

from leggio_device.config.bindings import Action
from leggio_device.messages.events import AudioHeard
from leggio_device.messages.orders import Ended, Reached
from leggio_display.view import PedalHints, View

DIRECTIONS = {Action.FORWARD: 1, Action.BACK: -1}
NAVIGATION_ACTIONS = (Action.FORWARD, Action.BACK, Action.MENU, Action.UNDO)  # the others mean the same in every mode


class Transport:
    """Says who moves the position, what is heard, and what the pedals do."""

    follows_player = True  # otherwise it moves the position itself
    is_playing = False

    @property
    def pedals(self) -> PedalHints | None:
        """None while they turn the pages."""
        return None

    @property
    def masks_player(self) -> bool:
        """Whether what the microphone hears is the stand's own sound, which begins no take."""
        return self.is_playing

    @property
    def is_sounding(self) -> bool:
        return self.is_playing

    def press(self, _action: Action, /) -> bool:
        """Return whether it was taken."""
        return False

    def hear_playback(self, report: Reached | Ended) -> None:
        pass

    def follow_speed(self) -> None:
        """The speed in the state's tempo has changed."""

    def stop(self) -> None:
        """Fall silent, and make `Following` the transport."""
        raise NotImplementedError


class Following(Transport):
    """The stand is silent, and the player moves the position."""

    def stop(self) -> None:
        pass


class Overlay:
    """Covers the music."""

    idle_limit_s = math.inf  # after which it gives way to a piece. If it has one, it also closes when one opens.
    wants_pitch = False  # then what is played goes to it, and neither turns a page nor begins a take

    @property
    def pedals(self) -> PedalHints | None:
        """With a hint for `hold`, a held pedal acts as the undo pedal."""
        return None

    def press(self, action: Action, /) -> bool:
        """Return whether it was taken."""
        raise NotImplementedError

    def shown_on(self, view: View) -> View:
        raise NotImplementedError

    def hear(self, heard: AudioHeard) -> None:
        pass
