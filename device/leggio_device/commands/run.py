"""`leggio run`"""

import logging
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import click

from leggio.base.errors import BadFileError
from leggio.cli import ANY_PATH, refuse_key_for_set, report_warnings, transpose_option
from leggio.library.set_lists import SetList, is_set, read_set
from leggio.score.key_choice import KeyChoice
from leggio_device.commands.options import (
    channel_option,
    jsonl_option,
    method_option,
    part_option,
    settings_option,
    size_option,
)
from leggio_device.config.memory import MemoryFile
from leggio_device.config.settings import Settings, load_settings
from leggio_device.config.settings_repair import set_aside_if_damaged
from leggio_device.inputs.audio import AudioInput
from leggio_device.inputs.gpio import GpioInput, bound_pins
from leggio_device.inputs.keyboards import KeyboardsInput
from leggio_device.inputs.midi import MidiInput
from leggio_device.inputs.probes import Probes
from leggio_device.inputs.terminal import TerminalInput
from leggio_device.inputs.terminal_keys import find_terminal
from leggio_device.messages.events import Event, Finding, Hardware, Input, Notice, Switch
from leggio_device.pieces.open_piece import PieceRequest
from leggio_device.runtime.launch import Launch, make_screen, open_screen, run_stand
from leggio_device.runtime.loop import EventQueue
from leggio_device.runtime.reports import Reporter
from leggio_device.runtime.screen_keeper import ScreenKeeper
from leggio_device.system.console import Console
from leggio_device.system.midi_ports import SOUND_DEVICES
from leggio_device.system.native_messages import hiding_native_messages
from leggio_device.system.systemd import SHUT_DOWN_STATUS, is_kept_only_in_memory, log_to_journal

_log = logging.getLogger(__name__)
_CONSOLES = Path("/dev/tty0")
_APPLIANCE_PATIENCE_S = 10.0  # each search for an audio input starts a process


@click.command()
@click.argument("score_path", metavar="[SCORE]", type=ANY_PATH, required=False)
@click.option("--library", type=ANY_PATH, metavar="FOLDER", help="Offer the pieces in this folder.")
@part_option
@transpose_option
@settings_option
@click.option("--headless/--screen", default=None, help="Use no screen, or fail without one. By default, use any.")
@size_option("The size of the window.")
@click.option("--audio-device", metavar="NAME", help="Listen to the input that has this in its name.")
@channel_option
@method_option
@jsonl_option
@click.option("--show-switches", is_flag=True, help="Print the name of every key, pin and MIDI switch pressed.")
@click.option("--appliance", is_flag=True, help="As the service does: read keyboards directly, and offer Shut down.")
@click.option(
    "--console",
    "console_number",
    type=click.IntRange(1, 12),
    metavar="N",
    help="With --appliance, leave the screen and the keys alone while another Linux console is in front.",
)
def run(
    score_path: Path | None,
    library: Path | None,
    part: str | None,
    key: KeyChoice | None,
    settings_path: Path | None,
    headless: bool | None,
    size: tuple[int, int] | None,
    audio_device: str | None,
    channel: int | None,
    method: str,
    jsonl: bool,
    show_switches: bool,
    appliance: bool,
    console_number: int | None,
) -> None:
    """Run the stand on whatever hardware is present. Ctrl+C, or Ctrl+Q in the window, stops it.

    SCORE may be a set list, or a folder of pieces. Without it, the stand returns to the last piece and page.

    Example: leggio run song.cho
    """
    if library and not library.is_dir():
        raise BadFileError(library, "there is no such folder", "Check the name")
    if console_number and not appliance:
        raise click.UsageError("--console needs --appliance.")
    if key and not score_path:
        raise click.UsageError("--transpose needs a SCORE.")
    log_to_journal()
    click.get_current_context().with_resource(hiding_native_messages())
    repairs = set_aside_if_damaged(settings_path)
    settings, faults = load_settings(settings_path)
    memory_file = MemoryFile(replace(settings, library=library or settings.library), overrules_input=bool(audio_device))
    settings = replace(
        memory_file.memory.settings,
        screen_size=size or settings.screen_size,
        audio_device=audio_device or settings.audio_device,
        audio_channel=channel or settings.audio_channel,
    )
    request = _request(score_path, part, key, settings.library) if score_path else None
    queue = EventQueue(watch=_log_switch if show_switches else None)
    if appliance and is_kept_only_in_memory(settings.library):
        faults.append("The library is in memory only, so takes are lost at power-off. Give it a disk of its own.")
    for fault in (*repairs, *faults):
        queue.post(Notice(fault))
    # A container has no consoles, but is shown those of its host.
    console = Console(console_number if _CONSOLES.exists() else None)
    if console.number:
        queue.post(Finding(Hardware.LOGIN, True, console.login_advice))
    screen = None if headless or not console.is_in_front() else open_screen(settings, is_required=headless is False)
    inputs = _inputs(settings, console, has_screen=bool(screen), is_appliance=appliance)
    report = Reporter(
        as_json=jsonl, turns_only=not jsonl, names_choices=any(isinstance(each, TerminalInput) for each in inputs)
    )
    launch = Launch(settings, queue, inputs, screen, report, method, memory_file, appliance)
    if appliance and not headless:
        launch = replace(
            launch, screen_keeper=ScreenKeeper(screen, partial(make_screen, settings), queue.stop, console)
        )
    if settings.audio_enabled:
        audio = _audio_input(settings, is_appliance=appliance)
        launch = replace(launch, inputs=[audio, *inputs], search_inputs=audio.choose, hurry_inputs=audio.hurry)
    if run_stand(launch, request):
        sys.exit(SHUT_DOWN_STATUS)


def _request(path: Path, part: str | None, key: KeyChoice | None, library: Path) -> PieceRequest | SetList:
    """In a set, the part is for every piece that has it and whose line names no other."""
    if not is_set(path, library):
        return PieceRequest(path, part, key=key)
    refuse_key_for_set(path, key)
    set_list = read_set(path, library)
    report_warnings(path, set_list.warnings)
    if not any(entry.path for entry in set_list.entries):
        raise BadFileError(path, "none of the set's pieces is found", "Check their names, and the library's folder")
    entries = (replace(entry, options=entry.options._replace(usual_part=part)) for entry in set_list.entries)
    return replace(set_list, entries=tuple(entries))


def _audio_input(settings: Settings, *, is_appliance: bool) -> AudioInput:
    if is_appliance and SOUND_DEVICES.is_dir():
        return AudioInput(settings.audio_device, settings.audio_channel, _APPLIANCE_PATIENCE_S)
    return AudioInput(settings.audio_device, settings.audio_channel)


def _inputs(settings: Settings, console: Console, *, has_screen: bool, is_appliance: bool) -> list[Input]:
    inputs: list[Input] = [GpioInput(bound_pins(settings.bindings)), Probes(settings.player_soundfont)]
    if settings.midi_enabled:
        inputs.append(MidiInput(settings.midi_api, settings.midi_port))
    if is_appliance:
        inputs.append(KeyboardsInput(console))
    elif not has_screen and (terminal := find_terminal(0)):
        inputs.append(TerminalInput(terminal))
    return inputs


def _log_switch(event: Event) -> None:
    if isinstance(event, Switch) and event.is_down:
        _log.info("%s", event.name)
