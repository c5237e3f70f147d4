"""What the menu offers."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from leggio.follow.follower import State
from leggio.score.parts import part_choices
from leggio.score.sheet import Notation, PageImages
from leggio_device.pieces.open_piece import OpenPiece, PieceRequest
from leggio_device.stand.audio_menu import audio_choices
from leggio_device.stand.modes.menu import Choice, Menu, make_menu
from leggio_device.stand.modes.player import PiecePlayer
from leggio_device.stand.pedals import Action
from leggio_device.stand.takes_menu import takes_menu

if TYPE_CHECKING:
    from leggio_device.stand.stand import Stand

PIECES_TITLE = "Choose a piece"
_SCALES = (0.7, 0.85, 1.0, 1.2, 1.45, 1.75)


def main_menu(stand: "Stand") -> Menu:
    reading, takes = stand.reading, [Choice("Takes", partial(takes_menu, stand, stand.review))] if stand.review else []
    choices = [] if reading else takes
    if reading:
        is_paused = reading.follower.position.state is State.PAUSED
        choices += [
            Choice("Undo the last turn", partial(_undo_turn, stand)),
            *[Choice("Play", partial(stand.with_player, PiecePlayer.toggle))] * _can_play(stand, reading),
            *takes,
            Choice("Listen again" if is_paused else "Pause listening", reading.follower.toggle_pause),
            *_place_choices(stand, reading),
        ]
    choices.append(Choice("Tuner", stand.open_tuner))
    choices.append(
        Choice("Stop the metronome", partial(stand.set_beat, None))
        if stand.beat
        else Choice("Metronome", stand.open_metronome)
    )
    choices.append(Choice("Choose a piece", partial(pieces_menu, stand)))
    if reading and len(part_choices(reading.piece.score)) > 1:
        choices.append(Choice("Choose a part", partial(_parts_menu, stand, reading)))
    if reading and not isinstance(reading.piece.score.sheet, PageImages):
        choices.append(Choice("Size", partial(_sizes_menu, stand, reading)))
    choices.append(Choice("Light screen" if stand.is_dark else "Dark screen", stand.toggle_theme))
    choices.append(Choice("Input, output and check", partial(_hardware_menu, stand)))
    if stand.shut_down:
        choices.append(
            Choice("Shut down", partial(make_menu, "Shut down?", [Choice("Shut down now", stand.shut_down)]))
        )
    return make_menu("Menu", choices, is_whole=True)


def pieces_menu(stand: "Stand") -> Menu:
    choices = [
        Choice(piece.title, partial(stand.open, PieceRequest(piece.path, scale=stand.scale))) for piece in stand.shelf
    ]
    path = stand.reading.request.path if stand.reading else None
    present = next((index for index, piece in enumerate(stand.shelf) if piece.path == path), 0)
    menu = make_menu(PIECES_TITLE, choices, present)
    if stand.reading:
        return menu
    return replace(menu, choices=(*menu.choices[:-1], Choice("Menu", partial(main_menu, stand))))  # nothing to close to


def _hardware_menu(stand: "Stand") -> Menu:
    check = Choice("Check the stand", stand.steering.open_check)
    return make_menu("Input, output and check", [*audio_choices(stand.routing), check])


def _undo_turn(stand: "Stand") -> None:
    stand.turn(Action.UNDO)


def _can_play(stand: "Stand", reading: OpenPiece) -> bool:
    return isinstance(reading.piece.score.sheet, Notation) and not stand.is_playing


def _place_choices(stand: "Stand", reading: OpenPiece) -> list[Choice]:
    score = reading.piece.score
    is_notation = isinstance(score.sheet, Notation)
    choices = []
    if score.sections:
        label = "Go to a rehearsal mark" if is_notation else "Go to a section"
        choices.append(Choice(label, partial(_sections_menu, stand, reading, label)))
    if not is_notation:
        return choices

    def ask_last(first: int) -> Menu:
        bars = range(first, len(score.bars))
        return _bars_menu(reading, "Loop to bar", bars, lambda last: stand.loop(range(first, last + 1)))

    every_bar = range(len(score.bars))
    choices.append(Choice("Go to a bar", partial(_bars_menu, reading, "Go to a bar", every_bar, stand.go_to_bar)))
    if reading.request.loop:
        return [*choices, Choice("Stop looping", partial(stand.loop, None))]
    return [*choices, Choice("Loop bars", partial(_bars_menu, reading, "Loop from bar", every_bar, ask_last))]


def _bars_menu(reading: OpenPiece, title: str, bars: range, choose: Callable[[int], Menu | None]) -> Menu:
    choices = [Choice(reading.piece.score.bars[bar].label, partial(choose, bar)) for bar in bars]
    return make_menu(title, choices, max((reading.follower.position.bar or 0) - bars.start, 0))


def _sections_menu(stand: "Stand", reading: OpenPiece, title: str) -> Menu:
    pages, position = reading.piece.pages, reading.follower.position
    sections = reading.piece.score.sections
    choices = [
        Choice(f"{section.name}  (page {pages.page_of(line) + 1})", partial(stand.go_to_section, index))
        for index, (section, line) in enumerate(zip(sections, pages.section_lines, strict=True))
    ]
    reached = [
        section.first_chord <= (position.chord or 0) if position.bar is None else section.first_bar <= position.bar
        for section in sections
    ]
    return make_menu(title, choices, max(sum(reached) - 1, 0))


def _parts_menu(stand: "Stand", reading: OpenPiece) -> Menu:
    parts, request = part_choices(reading.piece.score), replace(reading.as_it_stands, step=None)
    choices = [Choice(part.name, partial(stand.open, replace(request, part=str(n)))) for n, part in enumerate(parts, 1)]
    return make_menu("Choose a part", choices, parts.index(reading.piece.part))


def _sizes_menu(stand: "Stand", reading: OpenPiece) -> Menu:
    request = reading.as_it_stands
    choices = [Choice(f"{scale:.0%}", partial(stand.open, replace(request, scale=scale))) for scale in _SCALES]
    present = min(_SCALES, key=lambda scale: abs(scale - (request.scale or 1.0)))
    return make_menu("Size", choices, _SCALES.index(present))
