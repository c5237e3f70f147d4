"""What the menus offer."""

from collections.abc import Callable
from dataclasses import replace

from leggio.base.plugins import offered_in
from leggio.score.parts import PartChoice, part_choices
from leggio_device.pieces.open_piece import OpenPiece
from leggio_device.stand.controls import Controls
from leggio_device.stand.diagram_menu import diagram_choices
from leggio_device.stand.hardware_menu import hardware_menu
from leggio_device.stand.key_menu import key_entry
from leggio_device.stand.library_menu import library_menu
from leggio_device.stand.mode import Transport
from leggio_device.stand.modes.menu import Choice, Menu, Offer, choice, make_menu, show
from leggio_device.stand.modes.player import PiecePlayer
from leggio_device.stand.modes.take_playback import TakePlayback
from leggio_device.stand.take_controls import TakeControls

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
        choice("Undo the last turn", Controls.undo_turn),
        choice("From the top", Controls.go_to_top),
        *_loop_choices(piece),
    ]
    if piece.score.sheet.has_staves and not state.transport.is_playing:
        below.append(choice("Play", Controls.with_player, PiecePlayer.toggle))
    below += [
        *_place_choices(piece),
        *_tool_choices(state),
        choice("Listen again" if piece.navigator.is_paused else "Pause listening", Controls.toggle_pause),
        choice("Settings", _settings_menu),
    ]
    return Menu("Menu", (*above, *below), selected=len(above))


def _tool_choices(state: Controls) -> list[Choice]:
    offers: list[Offer] = offered_in("leggio_device.stand.modes", "OFFER")
    choices = [offer.choice(state) for offer in sorted(offers, key=lambda offer: offer.order)]
    return [choice("Takes", _takes_menu), *choices] if state.takes else choices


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


def _takes_menu(state: Controls) -> Menu:
    """Its items keep their places, so that it can be walked by ear."""
    takes = state.takes
    assert takes
    acts = [
        ("Stop", TakeControls.stop) if takes.playback else ("Hear the last take", TakeControls.hear),
        ("Take its star away" if takes.is_starred else "Star it", TakeControls.toggle_star),
        ("Discard it", TakeControls.discard),
        ("Undo the discard", TakeControls.undo_discard),
        ("Hear it with the band", TakeControls.hear_grooved),
        ("Switch recording off" if takes.recorder.is_on else "Switch recording on", TakeControls.toggle_recording),
    ]
    return make_menu("Takes", [choice(label, Controls.with_takes, act) for label, act in acts])


def _player_menu(state: Controls) -> Menu:
    player = state.player
    assert player
    acts = [
        ("Stop" if state.transport is player else "Play", PiecePlayer.toggle),
        ("Stop looping" if state.piece and state.piece.request.loop else "Loop this phrase", PiecePlayer.toggle_loop),
        ("With expression" if player.is_plain else "Compare with plain", PiecePlayer.compare),
        ("Undo the last choice", PiecePlayer.undo),
        ("Play my part" if player.is_muted else "Mute my part", PiecePlayer.toggle_mute),
        ("Slower", PiecePlayer.slow_down),
        ("Faster", PiecePlayer.speed_up),
        ("Next phrase", PiecePlayer.go_to_next_phrase),
        ("Previous phrase", PiecePlayer.go_to_previous_phrase),
        ("Mark every pass" if player.marks_one_pass else "Mark one pass alone", PiecePlayer.toggle_one_pass),
    ]
    choices = [choice(label, _act_on_player, act, index) for index, (label, act) in enumerate(acts)]
    return make_menu("Player", [*choices, choice("More", main_menu)])


def _act_on_player(state: Controls, act: Callable[[PiecePlayer], None], index: int) -> Menu | None:
    state.with_player(act)
    return replace(_player_menu(state), selected=index) if act in _REPEATABLE else None


TRANSPORT_MENUS: dict[type[Transport], Callable[[Controls], Menu]] = {
    PiecePlayer: _player_menu,
    TakePlayback: _takes_menu,
}


def _place_choices(piece: OpenPiece) -> list[Choice]:
    has_staves, choices = piece.score.sheet.has_staves, []
    if piece.score.sections:
        label = "Go to a rehearsal mark" if has_staves else "Go to a section"
        choices.append(choice(label, _sections_menu, piece, label))
    if has_staves:
        choices.append(choice("Go to a bar", _bars_menu, "Go to a bar", 0, Controls.go_to_bar))
    return choices


def _loop_choices(piece: OpenPiece) -> list[Choice]:
    if not piece.score.sheet.has_staves:
        return []
    line = piece.navigator.position.line
    bars = [bar for bar, system in enumerate(piece.laid_out.pages.bar_lines) if system == line]
    return [
        choice("Stop looping", Controls.loop, None)
        if piece.request.loop or not bars
        else choice("Loop this system", Controls.loop, range(bars[0], bars[-1] + 1)),
        choice("Loop bars", _bars_menu, "Loop from bar", 0, _loop_from),
    ]


def _bars_menu(state: Controls, title: str, first: int, act: Callable[[Controls, int], Menu | None]) -> Menu:
    piece = state.piece
    assert piece
    choices = [choice(bar.label, act, index) for index, bar in enumerate(piece.score.bars) if index >= first]
    return make_menu(title, choices, max((piece.navigator.position.bar or 0) - first, 0))


def _loop_from(state: Controls, first: int) -> Menu:
    return _bars_menu(state, "Loop to bar", first, lambda later, last: later.loop(range(first, last + 1)))


def _sections_menu(_state: Controls, piece: OpenPiece, title: str) -> Menu:
    pages, position, sections = piece.laid_out.pages, piece.navigator.position, piece.score.sections
    choices = [
        choice(f"{section.name}  (page {pages.page_of(line) + 1})", Controls.go_to_section, index)
        for index, (section, line) in enumerate(zip(sections, pages.section_lines, strict=True))
    ]
    reached = [
        section
        for section in sections
        if (section.first_chord <= (position.chord or 0) if position.bar is None else section.first_bar <= position.bar)
    ]
    return make_menu(title, choices, max(len(reached) - 1, 0))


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
