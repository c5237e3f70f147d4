"""The overlay in which a tempo is tapped by foot."""

from dataclasses import replace
from itertools import pairwise
from statistics import mean, median

from leggio_device.config.bindings import Action
from leggio_device.stand.mode import NAVIGATION_ACTIONS, Overlay
from leggio_device.stand.state import StandState
from leggio_device.stand.tempo import playable
from leggio_display.view import DialView, PedalHints, View

_LONGEST_BEAT_S = 2.5  # after which a tap begins afresh
_COUNTED_TAPS = 9
_MOST_UNEVEN = 0.3  # a beat further from the usual one is a missed or a doubled tap


def open_tapping(state: StandState) -> None:
    state.overlay = Tapping(state)


class Tapping(Overlay):
    idle_limit_s = 60.0

    def __init__(self, state: StandState) -> None:
        self._state = state
        self._taps_s: tuple[float, ...] = ()

    @property
    def pedals(self) -> PedalHints:
        return PedalHints("start again", "tap", "done", hold="cancel")

    def press(self, action: Action) -> bool:
        state, before, now_s = self._state, self._taps_s, self._state.outbox.now_s
        if action in (Action.FORWARD, Action.BACK):
            kept = before[1 - _COUNTED_TAPS :] if before and now_s - before[-1] < _LONGEST_BEAT_S else ()
            self._taps_s = (*kept, now_s) if action is Action.FORWARD else ()
            state.take_back = lambda: setattr(self, "_taps_s", before)
        elif action in NAVIGATION_ACTIONS:
            state.overlay = None
            if action is Action.MENU and (bpm := self._bpm):
                self._set(bpm)
        return action in NAVIGATION_ACTIONS

    def shown_on(self, view: View) -> View:
        detail = "● " * len(self._taps_s) or "Tap four beats or more"
        return replace(view, dial=DialView("Tap the tempo", str(self._bpm or ""), detail.strip()))

    @property
    def _bpm(self) -> int | None:
        beats_s = [later - earlier for earlier, later in pairwise(self._taps_s)]
        if not beats_s:
            return None
        usual_s = median(beats_s)
        return playable(60 / mean([s for s in beats_s if abs(s - usual_s) <= _MOST_UNEVEN * usual_s] or [usual_s]))

    def _set(self, bpm: int) -> None:
        state = self._state
        if not state.transport.is_playing:
            state.tempo.start_click()
        state.tempo.set_bpm(bpm)
        state.transport.follow_speed()
