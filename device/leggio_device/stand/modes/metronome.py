"""The overlay in which the metronome is set. It goes on ticking under the music."""

from dataclasses import replace

from leggio_device.config.bindings import Action
from leggio_device.stand.mode import DIRECTIONS, NAVIGATION_ACTIONS, Overlay
from leggio_device.stand.modes.menu import Offer, choice
from leggio_device.stand.state import StandState
from leggio_device.stand.tempo import playable
from leggio_display.view import DialView, PedalHints, View


def _open(state: StandState) -> None:
    state.overlay = MetronomeDial(state)
    state.tempo.start_click()


def _stop(state: StandState) -> None:
    state.tempo.stop_click()


class MetronomeDial(Overlay):
    def __init__(self, state: StandState) -> None:
        self._state = state

    @property
    def pedals(self) -> PedalHints | None:
        return PedalHints("slower", "faster", "done", hold="stop")

    def press(self, action: Action) -> bool:
        state, before = self._state, self._state.tempo.metronome
        if action in DIRECTIONS:
            state.tempo.set_metronome(replace(before, bpm=_stepped(before.bpm, DIRECTIONS[action])))
            state.take_back = lambda: state.tempo.set_metronome(before)
        elif action in NAVIGATION_ACTIONS:
            state.overlay = None
            if action is Action.UNDO:
                _stop(state)
        return action in NAVIGATION_ACTIONS

    def shown_on(self, view: View) -> View:
        metronome = self._state.tempo.metronome
        return replace(view, dial=DialView("Metronome", str(metronome.bpm), f"{metronome.beats_in_bar} in a bar"))


def _stepped(bpm: int, steps: int) -> int:
    """In the steps of a wind-up metronome, which widen with the tempo."""
    size = 2 if bpm + steps < 72 else 4 if bpm + steps < 144 else 8
    return playable(bpm + steps * size)


OFFER = Offer(
    2, lambda state: choice("Stop the metronome", _stop) if state.tempo.metronome.bpm else choice("Metronome", _open)
)
