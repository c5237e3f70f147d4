"""The tuner's overlay: the note being played, in the instrument's own key, and how far off it is."""

import math
from collections import deque
from dataclasses import replace
from statistics import median

from leggio.score.spelling import KEYLESS
from leggio_device.config.bindings import Action
from leggio_device.config.settings import A4_RANGE_HZ
from leggio_device.messages.events import AudioHeard
from leggio_device.stand.mode import DIRECTIONS, NAVIGATION_ACTIONS, Overlay
from leggio_device.stand.modes.menu import Offer, choice
from leggio_device.stand.state import StandState
from leggio_display.view import DialView, PedalHints, View

_LEAST_CLARITY = 0.9
_HOLD_FRAMES = 25
_SMOOTHED_FRAMES = 7


def _open(state: StandState) -> None:
    state.overlay = Tuner(state)


class Tuner(Overlay):
    wants_pitch = True

    def __init__(self, state: StandState) -> None:
        self._state, piece = state, state.piece
        self._transposition = piece.score.parts[piece.part.index].transposition if piece else 0
        self._pitches: deque[float] = deque(maxlen=_SMOOTHED_FRAMES)
        self._unclear_count = 0

    @property
    def pedals(self) -> PedalHints | None:
        return PedalHints("lower A", "higher A", "done")

    def press(self, action: Action) -> bool:
        state, before_hz = self._state, self._state.a4_hz
        if action in DIRECTIONS:
            state.a4_hz = min(max(before_hz + DIRECTIONS[action], A4_RANGE_HZ[0]), A4_RANGE_HZ[-1])
            state.take_back = lambda: setattr(state, "a4_hz", before_hz)
        elif action in NAVIGATION_ACTIONS:
            state.overlay = None
        return action in NAVIGATION_ACTIONS

    def hear(self, heard: AudioHeard) -> None:
        for frame in heard.pitch_frames:
            self._unclear_count = 0 if frame.clarity >= _LEAST_CLARITY else self._unclear_count + 1
            if not self._unclear_count:
                self._pitches.append(frame.pitch)
            elif self._unclear_count > _HOLD_FRAMES:
                self._pitches.clear()

    def shown_on(self, view: View) -> View:
        a4_hz = self._state.a4_hz
        key = f", in {KEYLESS.spell(self._transposition).name}" if self._transposition % 12 else ""
        title = f"Tuner: A = {a4_hz:g} Hz{key}"
        if not self._pitches:
            return replace(view, dial=DialView(title, "–", "Play a note", has_scale=True))
        written = median(self._pitches) - 12 * math.log2(a4_hz / 440) - self._transposition
        note, cents = round(written), round(100 * (written - round(written)))
        name = str(KEYLESS.spell(note))
        return replace(view, dial=DialView(title, name, f"{cents:+d} cents", has_scale=True, needle=cents / 50))


OFFER = Offer(1, lambda _: choice("Tuner", _open))
