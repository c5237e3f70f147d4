"""The menu of the last take. Its items keep their places, so that it can be walked by ear."""

from functools import partial
from typing import TYPE_CHECKING

from leggio_device.stand.modes.menu import Choice, Menu, make_menu
from leggio_device.stand.take_controls import TakeControls

if TYPE_CHECKING:
    from leggio_device.stand.stand import Stand


def takes_menu(stand: "Stand", review: TakeControls) -> Menu:
    choices = [
        Choice("Stop", review.stop) if review.listening else Choice("Hear the last take", stand.hear_take),
        Choice("Take its star away" if review.is_starred else "Star it", review.toggle_star),
        Choice("Discard it", review.discard),
        Choice("Undo the discard", review.undo_discard),
        Choice("Hear it with the band", partial(stand.hear_take, is_grooved=True)),
        Choice("Switch recording off" if review.recorder.is_on else "Switch recording on", review.toggle_recording),
    ]
    return make_menu("Takes", choices)
