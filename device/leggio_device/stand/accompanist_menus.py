"""The menus' entries for starting the accompanist, and for saying how it should play."""

from collections.abc import Callable
from dataclasses import replace

from leggio.accompany.manner import Lead
from leggio_device.pieces.open_piece import OpenPiece
from leggio_device.stand import cues
from leggio_device.stand.controls import Controls
from leggio_device.stand.modes.accompanying import LEAD_NAMES
from leggio_device.stand.modes.menu import Choice, Menu, MenuOverlay, choice, make_menu

_HANDS = ("the right hand", "the left hand")


def accompany_choices(piece: OpenPiece, label: str, start: Callable[[Controls, int | None], None]) -> list[Choice]:
    """It asks what the player will play, unless there is only one answer."""
    if len(staves := piece.solo_staves) < 2:
        return [choice(label, start, staff) for staff in staves]
    return [choice(label, _staves_menu, staves, start)]


def toggle_accompanist(state: Controls) -> None:
    """It asks what the player will play only if their last answer does not fit this piece."""
    staves, last = state.piece.solo_staves if state.piece else [], state.partner_choices.staff
    if state.accompanying:
        state.accompanying.dismiss()
    elif not staves:
        why = "This piece has no other part to play." if state.piece else "Choose a piece first."
        state.feedback.say(why, cues.REFUSED)
    elif last in staves or len(staves) == 1:
        state.accompany(last if last in staves else staves[0])
    else:
        state.overlay = MenuOverlay(state, _staves_menu(state, staves, Controls.accompany))


def _staves_menu(state: Controls, staves: list[int | None], start: Callable[[Controls, int | None], None]) -> Menu:
    has_two_hands = max(filter(None, staves)) == len(_HANDS)
    names = ["my whole part" if not n else _HANDS[n - 1] if has_two_hands else f"staff {n}" for n in staves]
    choices = [choice(f"I play {name}", start, staff) for name, staff in zip(names, staves, strict=True)]
    last = state.partner_choices.staff
    return make_menu("Accompany me", choices, staves.index(last) if last in staves else 0)


def balance_choices(menu: Callable[[Controls], Menu]) -> list[Choice]:
    """That menu stays open after them."""
    return [choice("Softer", _step_balance, -1, menu), choice("Louder", _step_balance, 1, menu)]


def _step_balance(state: Controls, distance: int, menu: Callable[[Controls], Menu]) -> Menu:
    choices = state.partner_choices
    cue = (cues.FASTER if distance > 0 else cues.SLOWER) if choices.step_balance(distance) else cues.REFUSED
    level = f"{abs(choices.balance_db)} dB {'louder' if choices.balance_db > 0 else 'softer'} than usual"
    state.feedback.say(f"The accompaniment is {level if choices.balance_db else 'at its usual level'}.", cue)
    shown = menu(state)
    return replace(shown, selected=[each.arguments for each in shown.choices].index((distance, menu)))


def lead_choices(state: Controls) -> list[Choice]:
    assert state.accompanying
    return [choice(name, _set_lead, lead) for lead, name in LEAD_NAMES.items() if lead is not state.accompanying.lead]


def _set_lead(state: Controls, lead: Lead) -> None:
    opening = "The trainer has stopped. " if state.trainer else ""
    state.stop_trainer()
    state.partner_choices.lead = lead
    sentences = {
        Lead.FOLLOW: "The accompanist follows you.",
        Lead.STEADY: "The accompanist holds you to your usual tempo.",
        Lead.STRICT: f"The accompanist keeps time at {state.tempo.speed_percent}%. Practise has other speeds.",
    }
    state.feedback.say(opening + sentences[lead])
    if lead is Lead.STRICT and state.accompanying and not state.accompanying.is_sounding:
        state.accompanying.begin_here()
