"""The menu in which the player chooses the audio input and output, or checks the stand."""

from collections.abc import Callable

from leggio_device.stand.modes.check import open_check
from leggio_device.stand.modes.menu import Menu, choice, make_menu
from leggio_device.stand.state import StandState
from leggio_device.system.audio_devices import AudioDevice, choice_for, label_of, offered


def hardware_menu(state: StandState) -> Menu:
    routing = state.routing
    routing.choose_input(routing.input_choice)  # which lists the devices again
    choices = [
        choice(f"Input: {routing.input_choice or label_of(routing.selector.current or 'none')}", _inputs_menu),
        choice(f"Output: {routing.output_choice or 'automatic'}", _outputs_menu),
        choice("Check the stand", open_check),
    ]
    return make_menu("Input, output and check", choices)


def _inputs_menu(state: StandState) -> Menu:
    devices = offered(state.routing.devices, is_output=False)
    return _devices_menu("Audio input", "where the music is", devices, state.routing.input_choice, _choose_input)


def _outputs_menu(state: StandState) -> Menu:
    devices = offered(state.routing.devices, is_output=True)
    return _devices_menu("Audio output", "the input's own", devices, state.routing.output_choice, _choose_output)


def _choose_input(state: StandState, name: str) -> None:
    state.routing.choose_input(name)


def _choose_output(state: StandState, name: str) -> None:
    state.routing.choose_output(name)
    state.routing.play_test_tone()


def _devices_menu(
    title: str, automatic: str, devices: list[AudioDevice], present: str, choose: Callable[[StandState, str], None]
) -> Menu:
    names = ["", *dict.fromkeys(choice_for(device, devices) for device in devices)]
    selected = next((index for index, name in enumerate(names) if present.lower() in name.lower()), 0)
    return make_menu(title, [choice(name or f"Automatic: {automatic}", choose, name) for name in names], selected)
