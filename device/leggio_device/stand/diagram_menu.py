"""Switches chord diagrams on and off."""

from leggio.score.shapes import Fretted
from leggio_device.messages.commands import DrawDiagrams
from leggio_device.stand.controls import Controls
from leggio_device.stand.modes.menu import Choice, Menu, choice, make_menu
from leggio_display.view import shows_chords

_TITLE = "Chord diagrams"
_LABELS = {None: "None", Fretted.GUITAR: "Guitar", Fretted.UKULELE: "Ukulele"}


def diagram_choices(state: Controls) -> list[Choice]:
    piece = state.piece
    return [choice(_TITLE, _diagram_menu)] if not piece or shows_chords(piece.score, piece.part) else []


def _diagram_menu(state: Controls) -> Menu:
    choices = [choice(label, _choose, instrument) for instrument, label in _LABELS.items()]
    return make_menu(_TITLE, choices, list(_LABELS).index(state.diagrams))


def _choose(state: Controls, instrument: Fretted | None) -> None:
    if instrument is state.diagrams:
        return
    state.diagrams = instrument
    state.outbox.send(DrawDiagrams(instrument))
    if state.piece:
        state.open(state.piece.as_it_stands)
