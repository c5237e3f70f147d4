"""The menu while the stand plays. Its items keep their places, so that it can be walked by ear."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from leggio_device.stand.menus import main_menu
from leggio_device.stand.modes.menu import Choice, Menu, make_menu
from leggio_device.stand.modes.player import PiecePlayer

if TYPE_CHECKING:
    from leggio_device.stand.stand import Stand


def player_menu(stand: "Stand", player: PiecePlayer) -> Menu:
    def staying(act: Callable[[], None]) -> Callable[[], Menu]:
        def act_and_stay() -> Menu:
            act()
            return replace(
                player_menu(stand, player), selected=stand.steering.menu.selected if stand.steering.menu else 0
            )

        return act_and_stay

    is_looping = bool(stand.reading and stand.reading.request.loop)
    choices = [
        Choice("Stop" if player.is_playing else "Play", player.toggle),
        Choice("Stop looping" if is_looping else "Loop this phrase", player.toggle_loop),
        Choice("With expression" if player.is_plain else "Compare with plain", staying(player.compare)),
        Choice("Undo the last choice", player.undo),
        Choice("Play my part" if player.is_muted else "Mute my part", player.toggle_mute),
        Choice("Slower", staying(partial(player.change_speed, -1))),
        Choice("Faster", staying(partial(player.change_speed, 1))),
        Choice("Next phrase", partial(player.move_to_phrase, 1)),
        Choice("Previous phrase", partial(player.move_to_phrase, -1)),
        Choice("Mark every pass" if player.marks_one_pass else "Mark one pass alone", player.toggle_one_pass),
        Choice("More", partial(main_menu, stand)),
    ]
    return make_menu("PiecePlayer", choices)
