"""What the menus offer."""

from collections.abc import Callable
from dataclasses import replace

from leggio.base.plugins import offered_in
from leggio.score.parts import PartChoice, part_choices
from leggio_device.pieces.open_piece import OpenPiece
from leggio_device.stand.accompanist_menus import accompany_choices, balance_choices, lead_choices, toggle_accompanist
from leggio_device.stand.controls import Controls
from leggio_device.stand.diagram_menu import diagram_choices
from leggio_device.stand.hardware_menu import hardware_menu
from leggio_device.stand.key_menu import key_entry
from leggio_device.stand.library_menu import library_menu
from leggio_device.stand.mode import Transport
from leggio_device.stand.modes.accompanying import Accompanying
from leggio_device.stand.modes.menu import Choice, Menu, Offer, choice, make_menu, show
from leggio_device.stand.modes.player import PiecePlayer
from leggio_device.stand.modes.take_playback import TakePlayback
from leggio_device.stand.practice_menus import loop_bars_choices, loop_here_choices, place_choices, practice_menu
from leggio_device.stand.take_menus import takes_menu

_SCALES = (0.7, 0.85, 1.0, 1.2, 1.45, 1.75)
_REPEATABLE = (PiecePlayer.compare, PiecePlayer.slow_down, PiecePlayer.speed_up)  # the menu stays open after these


def main_menu(state: Controls) -> Menu:
    """It opens in its middle, so that the commonest jobs are a press or two away in either direction."""
    piece = state.piece
    if not piece:
        choices = [*_tool_choices(state), choice("Choose a piece", library_menu), *_setting_choices(state)]
        return make_menu("Menu", choices, is_whole=True)
    above = [
        choice("Close", show, None),
        key_entry(piece),
        choice("Choose a piece", library_menu),
        choice("Again from where I started", Controls.go_to_last_start),
    ]
    below = [
        _undo_choice(state),
        choice("From the top", Controls.go_to_top),
        *loop_here_choices(piece),
        *loop_bars_choices(piece),
    ]
    if piece.score.sheet.has_staves and not state.transport.is_playing:
        below.append(choice("Play", Controls.with_player, PiecePlayer.toggle))
    below += [
        choice("Practise", practice_menu),
        *([] if state.accompanying else accompany_choices(piece, "Accompany me", Controls.accompany)),
        *place_choices(piece),
        *_tool_choices(state),
        choice("Listen again" if piece.navigator.is_paused else "Pause listening", Controls.toggle_pause),
        choice("Settings", _settings_menu),
    ]
    return Menu("Menu", (*above, *below), selected=len(above))


def _undo_choice(state: Controls) -> Choice:
    if state.takes and state.takes.is_discard_fresh:
        return choice("Undo the discard", Controls.undo)
    return choice("Undo the last marking" if state.has_marking_to_undo else "Undo the last turn", Controls.undo)


def _tool_choices(state: Controls) -> list[Choice]:
    offers: list[Offer] = offered_in("leggio_device.stand.modes", "OFFER")
    choices = [offer.choice(state) for offer in sorted(offers, key=lambda offer: offer.order)]
    return [choice("Takes", takes_menu), *choices] if state.takes else choices


def _settings_menu(state: Controls) -> Menu:
    return make_menu("Settings", _setting_choices(state))


def _setting_choices(state: Controls) -> list[Choice]:
    piece, choices = state.piece, []
    if piece and len(part_choices(piece.score)) > 1:
        choices.append(choice("Choose a part", _parts_menu, piece))
    if piece and piece.score.sheet.is_scalable:
        choices.append(choice("Size", _sizes_menu, piece))
    choices += diagram_choices(state)
    choices.append(choice("Light screen" if state.is_dark else "Dark screen", Controls.toggle_theme))
    choices.append(choice("Input, output and check", hardware_menu))
    if state.is_appliance:
        choices.append(
            choice("Shut down", show, make_menu("Shut down?", [choice("Shut down now", Controls.shut_down)]))
        )
    return choices


def _player_menu(state: Controls) -> Menu:
    """The places in it match the main menu's. It opens on Stop, or on undoing a marking that has just changed."""
    player, piece = state.player, state.piece
    assert player
    assert piece

    def acts(*labelled: tuple[str, Callable[[PiecePlayer], None]]) -> list[Choice]:
        return [choice(label, _act_on_player, act) for label, act in labelled]

    stop = ("Stop" if state.transport is player else "Play"), PiecePlayer.toggle
    change = player.fresh_change
    above = [
        choice("Close", show, None),
        *acts(("Slower", PiecePlayer.slow_down), ("Faster", PiecePlayer.speed_up), *([stop] if change else [])),
        choice("Again from where I started", Controls.go_to_last_start),
    ]
    below = [
        *acts((f"Undo {change.text}", PiecePlayer.undo) if change else stop),
        choice("From the top", Controls.go_to_top),
        *loop_here_choices(piece),
        *loop_bars_choices(piece),
        choice("Practise", practice_menu),
        *acts(
            ("Play my part" if player.is_muted else "Mute my part", PiecePlayer.toggle_mute),
            ("With expression" if player.is_plain else "Compare with plain", PiecePlayer.compare),
            ("Undo the last choice", PiecePlayer.undo),
        ),
        choice("Phrases", _phrases_menu),
        choice("More", main_menu),
    ]
    return Menu("Player", (*above, *below), selected=len(above))


def _accompanist_menu(state: Controls) -> Menu:
    """It is laid out like the player's."""
    piece = state.piece
    assert piece
    stop = choice("Stop accompanying", toggle_accompanist)
    change = state.player.fresh_change if state.player and not piece.part.by_chords else None
    above = [
        choice("Close", show, None),
        *balance_choices(_accompanist_menu),
        *([stop] if change else []),
        choice("Again from where I started", Controls.go_to_last_start),
    ]
    below = [
        choice(f"Undo {change.text}", Controls.with_player, PiecePlayer.undo) if change else stop,
        choice("From the top", Controls.go_to_top),
        *loop_here_choices(piece),
        *loop_bars_choices(piece),
        *lead_choices(state),
        choice("Practise", practice_menu),
        *place_choices(piece),
        choice("More", main_menu),
    ]
    return Menu("Accompanist", (*above, *below), selected=len(above))


def _phrases_menu(state: Controls) -> Menu:
    player = state.player
    assert player
    acts = [
        ("Stop looping" if state.piece and state.piece.request.loop else "Loop this phrase", PiecePlayer.toggle_loop),
        ("Next phrase", PiecePlayer.go_to_next_phrase),
        ("Previous phrase", PiecePlayer.go_to_previous_phrase),
        ("Mark every pass" if player.marks_one_pass else "Mark one pass alone", PiecePlayer.toggle_one_pass),
    ]
    return make_menu("Phrases", [choice(label, Controls.with_player, act) for label, act in acts])


def _act_on_player(state: Controls, act: Callable[[PiecePlayer], None]) -> Menu | None:
    state.with_player(act)
    if act not in _REPEATABLE:
        return None
    menu = _player_menu(state)
    return replace(menu, selected=[each.arguments for each in menu.choices].index((act,)))


TRANSPORT_MENUS: dict[type[Transport], Callable[[Controls], Menu]] = {
    PiecePlayer: _player_menu,
    TakePlayback: takes_menu,
    Accompanying: _accompanist_menu,
}


def _label(part: PartChoice) -> str:
    return f"{part.name}, both hands" if part.lower_parts else part.name


def _parts_menu(_state: Controls, piece: OpenPiece) -> Menu:
    parts, request = part_choices(piece.score), replace(piece.as_it_stands, step=None)
    choices = [choice(_label(part), Controls.open, replace(request, part=str(n))) for n, part in enumerate(parts, 1)]
    return make_menu("Choose a part", choices, parts.index(piece.part))


def _sizes_menu(_state: Controls, piece: OpenPiece) -> Menu:
    request = piece.as_it_stands
    choices = [choice(f"{scale:.0%}", Controls.open, replace(request, scale=scale)) for scale in _SCALES]
    present = min(_SCALES, key=lambda scale: abs(scale - (request.scale or 1.0)))
    return make_menu("Size", choices, _SCALES.index(present))
