"""A soloist plays into `leggio run` through JACK, and the accompanist's sound comes out."""

import time
from contextlib import closing

import numpy as np
import pytest
import soxr

from leggio import load_score
from tests.accompany.conftest import FLUTE
from tests.support.jack_players import Interface, Loudspeaker, SoundModule, keyboard, play_keys
from tests.support.notation import musicxml, part
from tests.support.running_stand import RunningStand
from tests.support.servers import wait_until
from tests.support.wind import RATE_HZ, blow, perform

pytestmark = pytest.mark.usefixtures("jack")
BASS = [48, 55, 50, 57, 52, 59, 53, 47]
PIANO = "C3:2* G3* | D3* A3* | E3* B3* | F3* B2* | C3* G3* | D3* A3* | E3* B3* | C3:4*"
QUARTER_S = 0.7  # much slower than is written, so that no clock would keep with it
SETTINGS = 'library = "library"\n[pedals]\naccompany = ["gpio:5"]\n[player]\ncues = false\n'


@pytest.fixture
def score(write):
    return write(musicxml(part(FLUTE), part(PIANO, name="Piano")), "library/duo.musicxml")


def test_a_flute_at_the_microphone_brings_the_piano_from_the_loudspeaker(stack, tmp_path, write, score):
    interface, speaker = (
        stack.enter_context(closing(each)) for each in (Interface("interface"), Loudspeaker("speaker"))
    )
    settings = write(f'{SETTINGS}[audio]\ndevice = "interface"\noutput = "speaker"\n[midi]\nenabled = false', "s.toml")
    stand = RunningStand(stack, tmp_path, [score, "--settings", settings], {})
    for text in ("Audio input connected: interface", "Footswitches on"):
        stand.wait_for_log(text)
    stand.stamp_on(5)
    stand.wait_for_log("Playing through speaker")
    time.sleep(2)  # for the SoundFont, of which nothing tells

    notes = perform(load_score(score), [1, 2, 3, 4], QUARTER_S)
    flute = soxr.resample(blow([(at_s, length_s - 0.04, note) for at_s, length_s, note in notes]), RATE_HZ, 48000)
    first_block = len(speaker.blocks)
    interface.play(flute)
    stand.wait_for(bar=4, recording=True)
    wait_until(lambda: not interface.is_playing, "the flute to finish")
    time.sleep(4)
    sound = np.concatenate([block for _, block in speaker.blocks[first_block:]])

    def level(from_s, to_s):
        return sound[int(from_s * 48000) : int(to_s * 48000)].std()

    # The machine may be busy, so this asks only for each note in its place. benchmarks/accompanist.py has the timing.
    together_count = 0
    for count, pitch in enumerate(BASS):
        due_s = 1 + 2 * QUARTER_S * count
        spectrum = np.abs(np.fft.rfft(sound[int((due_s + 0.2) * 48000) :][:12000] * np.hanning(12000)))
        strengths = {p: sum(spectrum[round(n * 110 * 2 ** ((p - 69) / 12))] for n in (1, 2, 3)) for p in BASS}
        is_struck = level(due_s, due_s + 0.25) > 3 * level(due_s - 0.35, due_s - 0.1)
        together_count += is_struck and max(strengths, key=strengths.get) == pitch
    assert together_count >= len(BASS) - 1
    assert level(0, 0.9) < 1e-6
    assert level(len(sound) / 48000 - 0.5, len(sound) / 48000) < 0.01 * level(1, 1.5)


def test_a_keyboard_is_accompanied_on_a_midi_output(stack, tmp_path, write, score):
    piano = stack.enter_context(keyboard("piano"))
    module = stack.enter_context(closing(SoundModule("module")))
    settings = write(
        f'{SETTINGS}port = "module"\n[audio]\nenabled = false\n[midi]\napi = "jack"\nport = "piano"', "s.toml"
    )
    stand = RunningStand(stack, tmp_path, [score, "--settings", settings], {})
    for text in ("MIDI input connected: piano", "Footswitches on"):
        stand.wait_for_log(text)
    stand.stamp_on(5)
    wait_until(lambda: any(message.type == "program_change" for _, message in module.received), "the accompanist")
    play_keys(piano, [(at_s, note.pitch) for at_s, _, note in perform(load_score(score), [1, 2, 3], start_s=0.2)])
    wait_until(lambda: module.struck[:6] == BASS[:6], "the piano's notes")
    stand.process.terminate()
    assert stand.process.wait(30) == 0
