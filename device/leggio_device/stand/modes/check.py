"""The overlay that shows the check of the stand, for a builder who has no keyboard."""

from dataclasses import replace

from leggio_device.config.bindings import Action
from leggio_device.stand.mode import Overlay
from leggio_device.stand.state import StandState
from leggio_display.view import CheckView, PedalHints, View


def open_check(state: StandState) -> None:
    state.overlay = Check(state)


class Check(Overlay):
    def __init__(self, state: StandState, *, is_unasked: bool = False) -> None:
        self._state, self.is_unasked = state, is_unasked
        if is_unasked:
            self.idle_limit_s = 0.0

    @property
    def pedals(self) -> PedalHints | None:
        return None if self.is_unasked else PedalHints("", "play a tone", "done")

    def press(self, action: Action) -> bool:
        """The other pedals only show that they work."""
        if action is Action.FORWARD:
            self._state.routing.play_test_tone()
        elif action in (Action.MENU, Action.UNDO):
            self._state.overlay = None
        return True

    def shown_on(self, view: View) -> View:
        hint = "Press any pedal for the list of pieces." if self.is_unasked else ""
        return replace(view, check=CheckView(self._state.hardware.rows(), self._state.hardware.last_press, hint))
