"""The menu in which the player chooses the audio input and output."""

from collections.abc import Callable
from functools import partial

from leggio_device.stand.modes.menu import Choice, Menu, make_menu
from leggio_device.stand.routing import Routing
from leggio_device.system.audio_devices import choice_for, label_of, offered


def audio_choices(routing: Routing) -> list[Choice]:
    routing.look_again()
    listening_to = routing.input_choice or label_of(routing.selector.current or "none")
    return [
        Choice(f"Input: {listening_to}", partial(_inputs_menu, routing)),
        Choice(f"Output: {routing.output_choice or 'automatic'}", partial(_outputs_menu, routing)),
    ]


def _inputs_menu(routing: Routing) -> Menu:
    choices = {"": "Automatic: where the music is"} | _device_choices(routing, is_output=False)
    return _menu("Audio input", choices, routing.input_choice, routing.choose_input)


def _outputs_menu(routing: Routing) -> Menu:
    def choose(choice: str) -> None:
        routing.choose_output(choice)
        routing.play_test_tone()

    choices = {"": "Automatic: the input's own"} | _device_choices(routing, is_output=True)
    return _menu("Audio output", choices, routing.output_choice, choose)


def _device_choices(routing: Routing, *, is_output: bool) -> dict[str, str]:
    devices = offered(routing.devices, is_output=is_output)
    return {choice: choice for choice in (choice_for(device, devices) for device in devices)}


def _menu(title: str, labels: dict[str, str], present: str, choose: Callable[[str], None]) -> Menu:
    selected = next((index for index, choice in enumerate(labels) if present.lower() in choice.lower()), 0)
    return make_menu(title, [Choice(label, partial(choose, choice)) for choice, label in labels.items()], selected)
