"""`leggio run`"""

import logging
from dataclasses import replace
from pathlib import Path

import click

from leggio.cli import ANY_PATH
from leggio.errors import BadFileError
from leggio_device.commands.options import (
    channel_option,
    jsonl_option,
    method_option,
    part_option,
    settings_option,
    size_option,
)
from leggio_device.events import Event, Input, Notice, Switch
from leggio_device.firmware import EventQueue
from leggio_device.inputs.audio import AudioInput
from leggio_device.inputs.gpio import GpioInput, bound_pins
from leggio_device.inputs.midi import MidiInput
from leggio_device.inputs.terminal import TerminalInput, is_our_terminal
from leggio_device.launch import open_screen, run_stand
from leggio_device.reading import Request
from leggio_device.reports import Reporter
from leggio_device.settings import load_settings

_log = logging.getLogger(__name__)


@click.command()
@click.argument("score_path", metavar="[SCORE]", type=ANY_PATH, required=False)
@click.option("--library", type=ANY_PATH, metavar="FOLDER", help="Offer the pieces in this folder.")
@part_option
@settings_option
@click.option("--headless/--screen", default=None, help="Use no screen, or fail without one. By default, use any.")
@size_option("The size of the window.")
@click.option("--audio-device", metavar="NAME", help="Listen to the input that has this in its name.")
@channel_option
@method_option
@jsonl_option
@click.option("--show-switches", is_flag=True, help="Print the name of every key, pin and MIDI switch pressed.")
def run(
    score_path: Path | None,
    library: Path | None,
    part: str | None,
    settings_path: Path | None,
    headless: bool | None,
    size: tuple[int, int] | None,
    audio_device: str | None,
    channel: int | None,
    method: str,
    jsonl: bool,
    show_switches: bool,
) -> None:
    """Run the stand on whatever hardware is present. Ctrl+C, or Ctrl+Q in the window, stops it.

    Example: leggio run song.cho
    """
    if library and not library.is_dir():
        raise BadFileError(library, "there is no such folder", "Check the name")
    settings, faults = load_settings(settings_path)
    settings = replace(
        settings,
        library=library or settings.library,
        screen_size=size or settings.screen_size,
        audio_device=audio_device or settings.audio_device,
        audio_channel=channel or settings.audio_channel,
    )
    screen = None if headless else open_screen(settings, is_required=headless is False)
    inputs: list[Input] = [GpioInput(bound_pins(settings.bindings))]
    inputs += [AudioInput(settings.audio_device, settings.audio_channel)] * settings.audio_enabled
    inputs += [MidiInput(settings.midi_api, settings.midi_port)] * settings.midi_enabled
    if not screen and is_our_terminal(0):
        inputs.append(TerminalInput(0))
    queue = EventQueue(watch=_log_switch if show_switches else None)
    for fault in faults:
        queue.post(Notice(fault))
    report = Reporter(as_json=jsonl, turns_only=not jsonl)
    run_stand(settings, Request(score_path, part) if score_path else None, queue, inputs, screen, report, method)


def _log_switch(event: Event) -> None:
    if isinstance(event, Switch) and event.is_down:
        _log.info("%s", event.name)
