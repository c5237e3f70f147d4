"""The menus' entries for going to a place, looping, and the ways to practise."""

from functools import partial

from leggio_device.pieces.open_piece import OpenPiece
from leggio_device.stand.accompanist_menus import accompany_choices
from leggio_device.stand.controls import Controls
from leggio_device.stand.modes.chooser import Chooser
from leggio_device.stand.modes.menu import Choice, Menu, MenuOverlay, choice, make_menu, show
from leggio_device.stand.modes.tapping import open_tapping
from leggio_device.stand.tempo import SLOW_PERCENT

_OFFERED_PERCENT = (40, 50, 60, 70, 75, 80, 85, 90, 95, 100, 110, 120)
_MOST_PAGES_WALKED = 6


def loop_here_choices(piece: OpenPiece) -> list[Choice]:
    if piece.request.loop:
        return [choice("Stop looping", Controls.loop, None)]
    places = piece.places
    if not places.cells:
        return []
    noun = "section" if places.section_around(piece.place) else places.line_noun
    return [choice(f"Loop this {noun}", Controls.loop_here)]


def loop_bars_choices(piece: OpenPiece) -> list[Choice]:
    return [choice(f"Loop {_cell_noun(piece)}s…", _choose_loop, piece)] if _can_choose(piece) else []


def place_choices(piece: OpenPiece) -> list[Choice]:
    has_staves, choices = piece.score.sheet.has_staves, []
    if piece.score.sections:
        label = "Go to a rehearsal mark" if has_staves else "Go to a section"
        choices.append(choice(label, _sections_menu, piece, label))
    if _can_choose(piece) and (piece.places.has_bars or not choices):
        is_long = has_staves and piece.laid_out.pages.count > _MOST_PAGES_WALKED
        choices.append(choice(f"Go to a {_cell_noun(piece)}", _ways_to_a_bar if is_long else _choose_place, piece))
    return choices


def practice_menu(state: Controls) -> Menu:
    """It opens on the slow speed, with playback where there is any."""
    piece, tempo = state.piece, state.tempo
    assert piece
    speeds = sorted({SLOW_PERCENT, tempo.speed_percent, 100})
    heard = [choice(f"Hear it at {speed}%", Controls.hear_at, speed) for speed in speeds]
    clicked = [choice(f"Play with the click at {speed}%", Controls.click_at, speed) for speed in speeds]
    can_hear = piece.score.sheet.has_staves
    choices = [
        choice("Just play" if piece.request.loop else "Close", show, None),
        *_trainer_choices(state, piece),
        *(heard if can_hear else []),
        *clicked,
        choice("Another speed", _speeds_menu),
        choice("Tap the tempo", open_tapping),
        choice("Do not count in" if tempo.counts_in else "Count in", Controls.toggle_count_in),
    ]
    title = f"Practise {piece.places.name(piece.request.loop)}" if piece.request.loop else "Practise"
    return Menu(title, tuple(choices), choices.index((heard if can_hear else clicked)[speeds.index(SLOW_PERCENT)]))


def _trainer_choices(state: Controls, piece: OpenPiece) -> list[Choice]:
    if state.trainer:
        return [choice("Stop the trainer", Controls.stop_trainer)]
    if not piece.request.loop or not piece.can_listen:
        return []
    led = [choice("Train with playback", Controls.train_with_playback)] if piece.score.sheet.has_staves else []
    label, train = "Train with the accompanist", Controls.train_with_accompanist
    partner = state.accompanying
    accompanied = [choice(label, train, partner.staff)] if partner else accompany_choices(piece, label, train)
    return [*accompanied, *led, choice("Train with the click", Controls.train_with_click)]


def _speeds_menu(state: Controls) -> Menu:
    choices = [choice(f"{percent}%", _set_speed, percent) for percent in _OFFERED_PERCENT]
    nearest = min(_OFFERED_PERCENT, key=lambda percent: abs(percent - state.tempo.speed_percent))
    return make_menu("Speed", choices, _OFFERED_PERCENT.index(nearest))


def _set_speed(state: Controls, percent: int) -> Menu | None:
    """With nothing sounding yet, it asks what should."""
    state.set_speed(percent)
    if state.transport.is_playing or state.tempo.metronome.bpm:
        return None
    menu = practice_menu(state)
    return Menu(menu.title, menu.choices, [each.arguments for each in menu.choices].index((percent,)))


def _can_choose(piece: OpenPiece) -> bool:
    return bool(piece.places.cells) and piece.laid_out.layout.can_mark_position


def _cell_noun(piece: OpenPiece) -> str:
    return "bar" if piece.places.has_bars else "line"


def _choose_loop(state: Controls, piece: OpenPiece) -> None:
    state.overlay = Chooser(state, piece, partial(_loop_and_ask, state), wants_end=True)


def _loop_and_ask(state: Controls, places: range) -> None:
    state.loop(places)
    state.overlay = MenuOverlay(state, practice_menu(state))


def _choose_place(state: Controls, piece: OpenPiece) -> None:
    go_to = state.go_to_bar if piece.score.sheet.has_staves else state.go_to_chord
    state.overlay = Chooser(state, piece, lambda places: go_to(places.start), wants_end=False)


def _ways_to_a_bar(_state: Controls, piece: OpenPiece) -> Menu:
    return make_menu(
        "Go to a bar", [choice("On the music", _choose_place, piece), choice("By number", _bars_menu, piece)]
    )


def _bars_menu(_state: Controls, piece: OpenPiece) -> Menu:
    choices = [choice(bar.label, Controls.go_to_bar, index) for index, bar in enumerate(piece.score.bars)]
    return make_menu("Go to a bar", choices, piece.place)


def _sections_menu(_state: Controls, piece: OpenPiece, title: str) -> Menu:
    pages, sections, has_staves = piece.laid_out.pages, piece.score.sections, piece.score.sheet.has_staves
    choices = [
        choice(f"{section.name}  (page {pages.page_of(line) + 1})", Controls.go_to_section, index)
        for index, (section, line) in enumerate(zip(sections, pages.section_lines, strict=True))
    ]
    reached = sum((section.first_bar if has_staves else section.first_chord) <= piece.place for section in sections)
    return make_menu(title, choices, max(reached - 1, 0))
