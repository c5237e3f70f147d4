"""The menu in which the player chooses the audio input and output, or checks the stand."""

from collections.abc import Callable

from leggio_device.stand.modes.check import open_check
from leggio_device.stand.modes.menu import Menu, choice, make_menu
from leggio_device.stand.state import StandState
from leggio_device.system.audio_devices import AudioDevice, choice_for, offered


def hardware_menu(state: StandState) -> Menu:
    routing = state.routing
    routing.choose_input(routing.input_choice)  # which lists the devices again
    choices = [
        choice(f"Input: {routing.input_choice or 'automatic'}", _inputs_menu),
        choice(f"Output: {routing.output_choice or 'automatic'}", _outputs_menu),
        choice("Check the stand", open_check),
    ]
    return make_menu("Input, output and check", choices)


def _inputs_menu(state: StandState) -> Menu:
    devices = offered(state.routing.devices, is_output=False)
    return _devices_menu("Audio input", devices, state.routing.input_choice, _choose_input)


def _outputs_menu(state: StandState) -> Menu:
    devices = offered(state.routing.devices, is_output=True)
    return _devices_menu("Audio output", devices, state.routing.output_choice, _choose_output)


def _choose_input(state: StandState, name: str) -> None:
    state.routing.choose_input(name)
    state.feedback.say(f"Listening to {name or 'the input where the music is'}")


def _choose_output(state: StandState, name: str) -> None:
    state.routing.choose_output(name)
    state.routing.play_test_tone()


def _devices_menu(
    title: str, devices: list[AudioDevice], present: str, choose: Callable[[StandState, str], None]
) -> Menu:
    names = ["", *dict.fromkeys(choice_for(device, devices) for device in devices)]
    selected = next((index for index, name in enumerate(names) if present.lower() in name.lower()), 0)
    return make_menu(title, [choice(name or "Automatic", choose, name) for name in names], selected)
