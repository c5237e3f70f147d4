"""The overlay in which the metronome is set. It goes on ticking under the music."""

from dataclasses import replace

from leggio.score.metre import Metre
from leggio.score.model import Score
from leggio_device.config.bindings import Action
from leggio_device.messages.orders import Metronome
from leggio_device.stand.mode import DIRECTIONS, NAVIGATION_ACTIONS, Overlay
from leggio_device.stand.modes.menu import Offer, choice
from leggio_device.stand.state import StandState
from leggio_display.view import DialView, PedalHints, View

_SLOWEST_BPM, _FASTEST_BPM, _USUAL_BPM = 30, 300, 100


def _open(state: StandState) -> None:
    piece, state.overlay = state.piece, MetronomeDial(state)
    state.set_metronome(_as_written(piece.score, piece.navigator.position.bar) if piece else Metronome(_USUAL_BPM))


def _stop(state: StandState) -> None:
    state.set_metronome(Metronome())


class MetronomeDial(Overlay):
    def __init__(self, state: StandState) -> None:
        self._state = state

    @property
    def pedals(self) -> PedalHints | None:
        return PedalHints("slower", "faster", "done", hold="stop")

    def press(self, action: Action) -> bool:
        state, before = self._state, self._state.metronome
        if action in DIRECTIONS:
            state.set_metronome(replace(before, bpm=_stepped(before.bpm, DIRECTIONS[action])))
            state.take_back = lambda: state.set_metronome(before)
        elif action in NAVIGATION_ACTIONS:
            state.overlay = None
            if action is Action.UNDO:
                _stop(state)
        return action in NAVIGATION_ACTIONS

    def shown_on(self, view: View) -> View:
        metronome = self._state.metronome
        return replace(view, dial=DialView("Metronome", str(metronome.bpm), f"{metronome.beats_in_bar} in a bar"))


def _stepped(bpm: int, steps: int) -> int:
    """In the steps of a wind-up metronome, which widen with the tempo."""
    size = 2 if bpm + steps < 72 else 4 if bpm + steps < 144 else 8
    return min(max(bpm + steps * size, _SLOWEST_BPM), _FASTEST_BPM)


def _as_written(score: Score, bar: int | None) -> Metronome:
    """In 6/8 the beat is a dotted quarter."""
    here = score.bars[bar] if bar is not None else None
    count, beat_quarters, _ = Metre.of((here and here.time) or (max(round(score.bar_quarters), 1), 4))
    tempo_qpm = (here and here.tempo_qpm) or score.tempo_qpm
    return Metronome(_stepped(round(tempo_qpm / beat_quarters) if tempo_qpm else _USUAL_BPM, 0), count)


OFFER = Offer(
    2, lambda state: choice("Stop the metronome", _stop) if state.metronome.bpm else choice("Metronome", _open)
)
