"""`leggio doctor`"""

import platform
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from importlib.metadata import version
from itertools import islice
from pathlib import Path
from queue import Empty, SimpleQueue

import click
import numpy as np

from leggio import __version__
from leggio.base.errors import LeggioError
from leggio.library.places import default_settings_path
from leggio.library.shelf import bundled_scores, find_pieces
from leggio.playback.synth import Synth, find_soundfont
from leggio_device.commands.options import settings_option
from leggio_device.config.memory import MemoryFile
from leggio_device.config.settings import Settings, load_settings
from leggio_device.inputs.audio_stream import AudioStream
from leggio_device.inputs.gpio import bound_pins, describe_driver, open_button
from leggio_device.inputs.probes import find_bluetooth, find_name, finding_of
from leggio_device.messages.events import Finding, Hardware
from leggio_device.messages.orders import Fault, OutputOpened, OutputRoute, Outputs, SoundReport
from leggio_device.runtime.launch import make_screen
from leggio_device.sound.client import SoundProcess
from leggio_device.sound.midi_output import MidiOutput
from leggio_device.stand.routing import TEST_TONE
from leggio_device.system.audio_devices import AudioDevice, inputs_to_open, offered, outputs_to_try
from leggio_device.system.midi_ports import describe_inputs, list_ports, open_client
from leggio_device.system.native_messages import hiding_native_messages
from leggio_display.view import DialView, View

_LISTENED_BLOCKS = 25
_PLAYED_PEAK = 0.03  # of full scale; an input that is louder is taken for the one with the music
_SHOWING_S, _SHOWING_STEPS = 0.5, 10
_OPENING_LIMIT_S, _DRAINING_S = 30.0, 0.3
_INSTALLED_SETTINGS = Path("/var/lib/leggio/settings.toml")
_SERVICE_FOLDER = Path("/run/leggio")  # systemd keeps it while the stand runs


@click.command()
@settings_option
@click.option("--tone", is_flag=True, help="Also play a tone through the output that the stand would use.")
def doctor(settings_path: Path | None, tone: bool) -> None:
    """Say what hardware was found, and how to mend what was not. It shows a test picture for a moment.

    Example: leggio doctor --tone
    """
    click.get_current_context().with_resource(hiding_native_messages())
    if not settings_path and not default_settings_path().exists() and _INSTALLED_SETTINGS.exists():
        settings_path = _INSTALLED_SETTINGS
    settings, faults = load_settings(settings_path)
    if settings_path == _INSTALLED_SETTINGS:
        settings = replace(settings, library=_INSTALLED_SETTINGS.with_name("library"))  # as the service has it
    click.echo(f"Leggio {__version__}, Python {platform.python_version()}, {platform.platform()}")
    if _SERVICE_FOLDER.is_dir():
        click.echo("The stand is running, and holds the hardware. Stop it first with: sudo systemctl stop leggio")
    path = settings_path or default_settings_path()
    for fault in faults:
        _print("Settings", "faulty", fault)
    if not faults:
        _print("Settings", "ok", str(path) if path.exists() else f"the defaults, as there is no {path}")
    try:
        _print("Library", "ok", _library(settings))
    except LeggioError as error:
        _print("Library", "missing", str(error))
    for finding in _findings(settings, plays_tone=tone):
        _print(finding.part, *(("ok", finding.text) if finding.is_ok else ("missing", f"{finding.text}.")))
    click.echo("The stand runs without any of these.")


def _print(name: str, verdict: str, detail: str) -> None:
    click.echo(f"{name:10} {click.style(f'{verdict:8}', fg='green' if verdict == 'ok' else 'yellow')} {detail}")


def _findings(settings: Settings, *, plays_tone: bool) -> Iterator[Finding]:
    yield find_name()
    yield finding_of(Hardware.SCREEN, partial(_screen, settings))
    yield from _audio_findings(settings, plays_tone=plays_tone)
    yield finding_of(Hardware.MIDI, partial(_midi, settings))
    if settings.player_port:
        yield finding_of(Hardware.MIDI, partial(_midi_output, settings))
    yield finding_of(Hardware.PINS, partial(_pins, settings))
    if bluetooth := find_bluetooth():
        yield bluetooth
    yield finding_of(Hardware.SOUNDFONT, partial(_soundfont, settings))


def _library(settings: Settings) -> str:
    own, bundled = len(find_pieces(settings.library)), len(find_pieces(bundled_scores()))
    return f"{own} in {settings.library}, and {bundled} bundled"


def _screen(settings: Settings) -> str:
    with closing(make_screen(settings)) as screen:
        screen.show(View(dial=DialView("Leggio", "Test", "The screen works", has_scale=True, needle=0.0)))
        for _ in range(_SHOWING_STEPS):
            time.sleep(_SHOWING_S / _SHOWING_STEPS)
            list(screen.poll())
        is_shown = screen.shows_what_was_drawn()
    text = f"{screen.description} (pygame-ce {version('pygame-ce')})"
    if is_shown is False:
        raise LeggioError(f"{text} does not show the test picture. Uncover its window, or check the graphics driver")
    return f"{text}; the test picture " + ("was read back" if is_shown else "was drawn, and cannot be read back here")


def _audio_findings(settings: Settings, *, plays_tone: bool) -> Iterator[Finding]:
    """With what was chosen in the stand's menu, if anything."""
    memory = MemoryFile(settings).memory
    input_choice = settings.audio_device if memory.input_choice is None else memory.input_choice
    output_choice = settings.audio_output if memory.output_choice is None else memory.output_choice
    devices: list[AudioDevice] = []
    inputs: list[AudioDevice] = []
    try:
        with AudioStream() as stream:
            devices = stream.list_devices()
        inputs = inputs_to_open(devices, input_choice, is_strict=memory.input_choice is None)
    except LeggioError as error:
        yield Finding(Hardware.AUDIO, False, str(error))
    peaks: dict[AudioDevice, float] = {}
    for device in inputs:
        yield finding_of(Hardware.AUDIO, partial(_levels, device, settings.audio_channel, peaks))
    unheard = [device.name for device in offered(devices, is_output=False) if device not in inputs]
    if unheard and inputs:
        yield Finding(Hardware.AUDIO, True, f"not listened to unless chosen or named: {', '.join(unheard)}")
    route = OutputRoute(output_choice, is_strict=memory.output_choice is None)
    if inputs:
        played = max(inputs, key=lambda device: max(peaks.get(device, 0.0), _PLAYED_PEAK))
        route = replace(route, beside=played.name, sample_rate_hz=played.sample_rate_hz)
    yield (output := finding_of(Hardware.OUTPUT, partial(_outputs, devices, route, follows_music=len(inputs) > 1)))
    if plays_tone and output.is_ok:
        yield finding_of(Hardware.OUTPUT, partial(_play_tone, route))


def _levels(device: AudioDevice, channel: int | None, peaks_by_device: dict[AudioDevice, float]) -> str:
    with AudioStream() as stream:
        stream.open(inputs_to_open(stream.list_devices(), device.name, is_strict=True)[0], channel)
        blocks = [block.samples for block in islice(stream.blocks(), _LISTENED_BLOCKS)]
    if not blocks:
        raise LeggioError(f"{stream.name} opens and delivers nothing. Plug it in again")
    peaks = np.abs(np.concatenate(blocks)).max(axis=0)
    peaks_by_device[device] = float(peaks.max())
    levels = ", ".join(
        f"channel {number} " + (f"{20 * np.log10(peak):.0f} dB" if peak else "silent")
        for number, peak in enumerate(peaks, 1)
    )
    return f"{stream.name} at {stream.sample_rate_hz:.0f} Hz: {levels}"


def _outputs(devices: list[AudioDevice], route: OutputRoute, *, follows_music: bool) -> str:
    first = outputs_to_try(devices, route.choice, route.beside, is_strict=route.is_strict)[0]
    text = first.name + (", until music is heard on another card" if follows_music and not route.choice else "")
    others = [device.name for device in offered(devices, is_output=True) if device != first]
    return f"{text}. There are also: {', '.join(others)}" if others else text


def _play_tone(route: OutputRoute) -> str:
    reports: SimpleQueue[SoundReport] = SimpleQueue()
    with closing(SoundProcess(Outputs(route), reports.put)) as sound:
        sound.obey(TEST_TONE)
        try:
            report = reports.get(timeout=_OPENING_LIMIT_S)
        except Empty:
            report = Fault("the sound system does not answer. Plug the interface in again")
        if not isinstance(report, OutputOpened):
            raise LeggioError(report.text if isinstance(report, Fault) else "the tone was not played")
        time.sleep(TEST_TONE.length_s + _DRAINING_S)
    return f"a tone was played through {report.name}"


def _midi(settings: Settings) -> str:
    client = open_client(settings.midi_api)
    try:
        return describe_inputs(list_ports(client), settings.midi_port)
    finally:
        client.delete()


def _midi_output(settings: Settings) -> str:
    with closing(MidiOutput(settings.midi_api, settings.player_port)) as output:
        output.connect()
    return f"the player's output, '{settings.player_port}', is there"


def _pins(settings: Settings) -> str:
    with ExitStack() as stack:
        buttons = {pin: stack.enter_context(closing(open_button(pin))) for pin in bound_pins(settings.bindings)}
        if not buttons:
            return "none are bound"
        states = ", ".join(
            f"GPIO {pin} {settings.bindings[f'gpio:{pin}']}" + (" (pressed now)" if button.is_pressed else "")
            for pin, button in buttons.items()
        )
        return f"{states}, through {describe_driver(next(iter(buttons.values())))} (gpiozero {version('gpiozero')})"


def _soundfont(settings: Settings) -> str:
    path = find_soundfont(settings.player_soundfont)
    Synth(path, 48000).close()
    return f"{path}, through FluidSynth"
