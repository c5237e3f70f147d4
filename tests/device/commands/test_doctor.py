import os
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest

from leggio_display.screen.windows import DesktopWindow
from tests.support.jack_players import Loudspeaker
from tests.support.servers import x_server


@pytest.fixture(autouse=True)
def _mock_pins(monkeypatch):
    monkeypatch.setattr("gpiozero.Device.pin_factory", None)
    monkeypatch.setenv("GPIOZERO_PIN_FACTORY", "mock")


def lines_of(report):
    return {line.split()[0]: line for line in report.stdout.splitlines()}


def test_it_says_what_is_there_and_how_to_mend_the_rest(command, write):
    lines = lines_of(command("doctor", "--settings", write('[audio]\ndevice = "no such thing"', "settings.toml")))
    assert {"Name", "Screen", "Audio", "Output", "MIDI", "Pins", "SoundFont"} <= set(lines)
    assert "MockFactory" in lines["Pins"]
    assert "missing" in lines["Audio"]


def test_it_reads_its_picture_back_and_notices_a_screen_that_stays_black(command, monkeypatch, stack):
    monkeypatch.setenv("DISPLAY", stack.enter_context(x_server()))
    monkeypatch.setenv("SDL_VIDEODRIVER", "x11")
    assert "was read back" in lines_of(command("doctor"))["Screen"]
    monkeypatch.setattr(DesktopWindow, "put", lambda *_: None)
    assert "does not show the test picture" in lines_of(command("doctor"))["Screen"]


@pytest.mark.usefixtures("jack")
def test_it_lists_the_outputs_and_plays_a_tone(command, stack, write):
    loudspeaker = stack.enter_context(closing(Loudspeaker("loudspeaker")))
    # RtMidi holds Python's lock as it joins JACK, and the loudspeaker's callback needs that lock.
    settings = write('[audio]\noutput = "loudspeaker"\n[midi]\napi = "alsa"', "settings.toml")
    report = command("doctor", "--tone", "--settings", settings)
    assert "loudspeaker. There are also: system" in report.stdout
    assert "a tone was played through loudspeaker" in report.stdout
    heard = np.concatenate([samples for _, samples in loudspeaker.blocks])
    assert np.abs(np.fft.rfft(heard)).argmax() * 48000 / len(heard) == pytest.approx(440, abs=3)


@pytest.mark.parametrize("arguments", [["doctor"], ["run", "--screen"], ["demo"]])
def test_no_library_s_own_message_reaches_the_user(arguments):
    hidden = ("SDL_VIDEODRIVER", "DISPLAY", "WAYLAND_DISPLAY", "XDG_RUNTIME_DIR")
    environment = {name: value for name, value in os.environ.items() if name not in hidden}
    noisy = (
        "import os, pygame, leggio.cli; start = pygame.display.init;"
        "pygame.display.init = lambda: os.write(2, b'XDG_RUNTIME_DIR is invalid') and start(); leggio.cli.main()"
    )

    def errors(**more):
        command = [sys.executable, "-c", noisy, *arguments]
        return subprocess.run(command, env=environment | more, capture_output=True, text=True, check=False).stderr

    said = errors()
    assert "XDG" not in said
    assert "there is no screen" in said or arguments == ["doctor"]
    assert arguments[0] != "run" or "XDG" in errors(LEGGIO_DEBUG="1")


@pytest.mark.usefixtures("jack")
def test_it_notices_a_midi_output_that_is_not_there(command, write):
    report = command("doctor", "--settings", write('[midi]\napi = "jack"\n[player]\nport = "Zip"', "settings.toml"))
    assert "No MIDI output is named like 'Zip'" in report.stdout
