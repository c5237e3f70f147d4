"""Playback from `leggio run` as a process, through JACK, with mock pins."""

import signal
import time
from contextlib import closing

import numpy as np
import psutil
import pytest

from leggio.library.interpretations import InterpretationFile
from tests.support.heard import Heard
from tests.support.jack_players import Loudspeaker, SoundModule
from tests.support.notation import musicxml, part
from tests.support.running_stand import RunningStand
from tests.support.servers import wait_until

pytestmark = pytest.mark.usefixtures("jack")
TUNE = musicxml(part("C5:1( D5 G5 E5 | D5:2 C5) | E5:1( F5 A5 F5 | E5:4)"), tempo=200)
DEAF = 'library = "library"\n[audio]\nenabled = false\noutput = "{}"\n[midi]\nenabled = false\napi = "jack"\n'
TO_MODULE = DEAF.format("") + '[player]\nport = "module"\nloudness = "cc2"\ncues = false\n'


@pytest.fixture
def start(stack, tmp_path, write):
    def run(settings):
        arguments = [write(TUNE, "library/tune.musicxml"), "--settings", write(settings, "settings.toml")]
        stand = RunningStand(stack, tmp_path, arguments, {})
        stand.wait_for_log("Footswitches on")
        return stand

    return run


def test_a_foot_changes_the_marking_during_playback_and_undoes_it(stack, start, tmp_path):
    module = stack.enter_context(closing(SoundModule("module")))
    stand = start(TO_MODULE)

    def wait_for_peak(peak):
        """Once round the loop, the breath turns at this value."""
        count = len(module.received)

        def has_turned():
            values = [message.value for _, message in module.received[count:] if message.is_cc(2)]
            return any(values[at - 1] < values[at] == peak > values[at + 1] for at in range(1, len(values) - 1))

        wait_until(has_turned, f"a peak of {peak}")

    stand.stamp_on(24)
    wait_until(lambda: module.struck, "a note")
    stand.stamp_on(17)
    wait_for_peak(64 + 10)  # dolce
    time.sleep(2.5)  # or the two presses would be undone as one
    stand.stamp_on(17)
    wait_for_peak(64 + 50)  # maestoso
    stand.stamp_on(22)
    wait_for_peak(64 + 10)
    stand.process.terminate()
    assert stand.process.wait(30) == 0

    pitches = Heard(module.received).pitches()
    assert pitches == ([72, 74, 79, 76, 74, 72] * len(pitches))[: len(pitches)]
    history = InterpretationFile(tmp_path / "library/tune.musicxml.leggio").load()
    assert [each.phrases[0].marking.name for each in (history.present, *history.future)] == ["dolce", "maestoso"]


def test_a_port_that_is_lost_is_silenced_when_it_returns(stack, start):
    with closing(SoundModule("module")) as module:
        stand = start(TO_MODULE)
        stand.stamp_on(24)
        wait_until(lambda: module.struck, "a note")
    stand.wait_for_log("MIDI output lost: module")
    module = stack.enter_context(closing(SoundModule("module")))
    wait_until(lambda: len({m.channel for _, m in module.received if m.is_cc(123)}) == 16, "all notes off")
    stand.stamp_on(23)
    wait_until(lambda: module.struck, "a note")
    sounding = psutil.Process(stand.process.pid).children()
    stand.process.send_signal(signal.SIGKILL)
    wait_until(lambda: all(not p.is_running() or p.status() == "zombie" for p in sounding), "the sound to end")
    assert Heard(module.received).notes


def test_the_synthesiser_is_heard_and_falls_silent(stack, start):
    loudspeaker = stack.enter_context(closing(Loudspeaker("loudspeaker")))
    stand = start(DEAF.format("loudspeaker") + "[player]\ncues = false")
    stand.stamp_on(24)

    def latest():
        return np.concatenate([np.zeros(9600), *(block for _, block in loudspeaker.blocks[-10:])])[-9600:]

    for pitch_hz in (784, 523):
        wait_until(lambda hz=pitch_hz: abs(5 * np.abs(np.fft.rfft(latest())).argmax() - hz) < 10, f"{pitch_hz} Hz")
    stand.stamp_on(23)
    wait_until(lambda: np.abs(latest()).max() < 1e-3, "silence")


def test_a_missing_soundfont_says_what_would_work(start):
    stand = start(DEAF.format("") + '[player]\nsoundfont = "absent.sf2"')
    stand.stamp_on(23)
    stand.wait_for_log("absent.sf2")
    stand.wait_for_log("apt install timgm6mb-soundfont")
