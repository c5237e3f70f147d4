"""`leggio doctor`"""

import platform
from collections.abc import Callable
from contextlib import ExitStack, closing
from importlib.metadata import version
from itertools import islice
from pathlib import Path

import click
import numpy as np

from leggio import __version__
from leggio.errors import LeggioError
from leggio.expression.synth import Synth, find_soundfont
from leggio.library.places import default_settings_path
from leggio.library.shelf import bundled_scores, find_pieces
from leggio_device.commands.options import settings_option
from leggio_device.inputs.audio import AudioStream
from leggio_device.inputs.gpio import bound_pins, open_button
from leggio_device.midi_ports import open_client, port_label, wanted_ports
from leggio_device.settings import Settings, load_settings

_LISTENED_BLOCKS = 25


@click.command()
@settings_option
def doctor(settings_path: Path | None) -> None:
    """Say what hardware was found, and how to mend what was not.

    Example: leggio doctor
    """
    settings, faults = load_settings(settings_path)
    click.echo(f"Leggio {__version__}, Python {platform.python_version()}, {platform.platform()}")
    path = settings_path or default_settings_path()
    for fault in faults:
        _print("Settings", "faulty", fault)
    if not faults:
        _print("Settings", "ok", str(path) if path.exists() else f"the defaults, as there is no {path}")
    checks: dict[str, Callable[[Settings], str]] = {
        "Library": _library,
        "Screen": _screen,
        "Audio": _audio,
        "MIDI": _midi,
        "Pins": _pins,
        "SoundFont": _soundfont,
    }
    for name, check in checks.items():
        try:
            _print(name, "ok", check(settings))
        except LeggioError as error:
            _print(name, "missing", f"{str(error).rstrip('.')}.")
    click.echo("The stand runs without any of these.")


def _print(name: str, verdict: str, detail: str) -> None:
    click.echo(f"{name:10} {click.style(f'{verdict:8}', fg='green' if verdict == 'ok' else 'yellow')} {detail}")


def _library(settings: Settings) -> str:
    own, bundled = len(find_pieces(settings.library)), len(find_pieces(bundled_scores()))
    return f"{own} in {settings.library}, and {bundled} bundled"


def _screen(_: Settings) -> str:
    import pygame  # noqa: PLC0415 - so that `leggio --help` does not load it

    from leggio_display.screen import start_display  # noqa: PLC0415

    driver = start_display()
    width_px, height_px = pygame.display.get_desktop_sizes()[0]
    pygame.display.quit()
    return f"{width_px}x{height_px} through {driver} (pygame-ce {pygame.version.ver})"


def _audio(settings: Settings) -> str:
    with AudioStream(settings.audio_device, settings.audio_channel) as stream:
        stream.open()
        blocks = [block.samples for block in islice(stream.blocks(), _LISTENED_BLOCKS)]
    if not blocks:
        raise LeggioError(f"{stream.name} opens and delivers nothing. Plug it in again")
    peaks = np.abs(np.concatenate(blocks)).max(axis=0)
    levels = ", ".join(
        f"channel {number} " + (f"{20 * np.log10(peak):.0f} dB" if peak else "silent")
        for number, peak in enumerate(peaks, 1)
    )
    return f"{stream.name} at {stream.sample_rate_hz:.0f} Hz: {levels}"


def _midi(settings: Settings) -> str:
    client = open_client(settings.midi_api)
    names = client.get_ports()
    client.delete()
    if ports := wanted_ports(names, settings.midi_port):
        return ", ".join(map(port_label, ports))
    if others := wanted_ports(names, ""):
        raise LeggioError(f"no port is named like '{settings.midi_port}'. There are: {', '.join(others)}")
    raise LeggioError("no keyboard or pedal is connected. Plug one in at any time")


def _pins(settings: Settings) -> str:
    with ExitStack() as stack:
        buttons = {pin: stack.enter_context(closing(open_button(pin))) for pin in bound_pins(settings.bindings)}
        if not buttons:
            return "none are bound"
        states = ", ".join(
            f"GPIO {pin} {settings.bindings[f'gpio:{pin}']}" + " (pressed now)" * button.is_pressed
            for pin, button in buttons.items()
        )
        factory = type(next(iter(buttons.values())).pin_factory).__name__
        return f"{states}, through {factory} (gpiozero {version('gpiozero')})"


def _soundfont(settings: Settings) -> str:
    path = find_soundfont(settings.player_soundfont)
    Synth(path, 48000).close()
    return f"{path}, through FluidSynth"
