"""`leggio run` as a process, with JACK's dummy server, mock pins and Xvfb."""

import os
import subprocess
from contextlib import closing

import mido
import pytest
from PIL import ImageGrab

from tests.support.guitar import Guitarist
from tests.support.jack_players import Interface, LoopingInterface, keyboard, play_keys
from tests.support.running_stand import RunningStand
from tests.support.servers import wait_until, x_server
from tests.support.songs import chart_text, struck_keys

SECTIONS = ("Verse", "G Em C D"), ("Chorus", "Am F E7 Dm"), ("Bridge", "Bb Eb Ab C")


@pytest.mark.usefixtures("jack")
def test_it_listens_turns_and_takes_the_turn_back(stack, tmp_path, write):
    display = stack.enter_context(x_server())
    # RtMidi holds Python's lock as it opens and closes, and the interface's callback needs that lock.
    piano = stack.enter_context(keyboard("piano"))
    interface = stack.enter_context(closing(Interface("interface")))
    settings = write('[audio]\ndevice = "interface"\n[midi]\napi = "jack"\nport = "piano"', "settings.toml")
    arguments = [write(chart_text(*SECTIONS)), "--settings", settings, "--screen"]
    stand = RunningStand(stack, tmp_path, arguments, {"DISPLAY": display, "SDL_VIDEODRIVER": "x11"})
    for text in ("Audio input connected: interface, 48000 Hz", "MIDI input connected: piano", "Footswitches on"):
        stand.wait_for_log(text)

    def heading():
        return ImageGrab.grab((0, 55, 300, 92), xdisplay=display).tobytes()

    verse = heading()
    interface.play(Guitarist(48000, tempo_bpm=160, now_s=0.3).play("G Em C D Am").samples)
    stand.wait_for(page=2, chord="Am")
    wait_until(lambda: heading() != verse, "the second page on the screen")
    wait_until(lambda: not interface.is_playing, "the guitar to finish")

    stand.stamp_on(22)
    stand.wait_for(page=1)
    wait_until(lambda: heading() == verse, "the first page on the screen")

    subprocess.run(
        ["xdotool", "mousemove", "400", "300", "key", "Next"], env={**os.environ, "DISPLAY": display}, check=True
    )
    stand.wait_for(page=2, chord="Am")
    play_keys(piano, struck_keys("Am F E7 Dm", start_s=0.1, chord_s=0.8))
    stand.wait_for(page=3, chord="Dm")
    piano.send(mido.Message("control_change", control=82, value=127))
    stand.wait_for(page=2)

    stand.process.terminate()
    assert stand.process.wait(30) == 0


def test_it_runs_on_two_pedals_with_nothing_else_and_a_bad_library(stack, tmp_path, write):
    write(bytes(100), "library/A broken.cho")
    write(chart_text(*SECTIONS), "library/song.cho")
    settings = write('library = "library"\n[audio]\ndevice = "absent"\n[midi]\nport = "absent"\nwrong = 1', "s.toml")
    stand = RunningStand(stack, tmp_path, [tmp_path / "library/song.cho", "--settings", settings], {})
    for text in ("Running headless", "midi.wrong is not a setting", "No audio input", "Footswitches on"):
        stand.wait_for_log(text)
    for pin, page in ((17, 2), (17, 3), (27, 2)):
        stand.stamp_on(pin)
        stand.wait_for(page=page)


@pytest.mark.usefixtures("jack")
def test_with_no_settings_it_finds_the_guitar_and_ignores_the_loopback(stack, tmp_path, write):
    interface = stack.enter_context(closing(LoopingInterface("interface")))
    stand = RunningStand(stack, tmp_path, [write(chart_text(*SECTIONS)), "--settings", write("", "s.toml")], {})
    for text in ("Listening to system", "Audio input connected: interface"):
        stand.wait_for_log(text)
    interface.play(Guitarist(48000, tempo_bpm=160, now_s=0.3).play("G Em C D Am").samples)
    stand.wait_for(page=2, chord="Am")
    for text in ("Playing through interface", "Channel 3 is a loopback", "Channel 4 is a loopback"):
        stand.wait_for_log(text)
