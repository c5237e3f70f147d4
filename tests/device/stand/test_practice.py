"""What a foot can do with notation."""

from contextlib import closing
from itertools import groupby, islice
from types import SimpleNamespace

import numpy as np
import pytest

from leggio import LeggioError
from leggio.library.shelf import bundled_scores
from leggio.score.repeats import bar_order
from leggio_device.config.settings import Settings
from leggio_device.inputs.audio_stream import AudioStream
from leggio_device.messages.events import Tick, Touched
from leggio_device.messages.orders import Metronome, OutputOpened, OutputRoute, Outputs
from leggio_device.sound.client import SoundProcess
from leggio_device.sound.ticks import Ticks
from leggio_device.system.audio_devices import inputs_to_open
from tests.support.player import BACK, FORWARD, UNDO, Player
from tests.support.servers import wait_until
from tests.support.wind import blow, perform

MINUET = bundled_scores() / "Minuet, clarinet.musicxml"


@pytest.fixture
def player():
    return Player(MINUET, Settings())


@pytest.mark.parametrize("turns", ["half", "whole"])
def test_the_forward_pedal_alone_shows_every_system_in_playing_order(turns):
    player = Player(MINUET, Settings(screen_turns=turns))
    piece = player.view.piece
    due = [system for system, _ in groupby(piece.pages.bar_lines[bar] for bar in bar_order(piece.score.bars))]
    seen = []
    while "Last page" not in player.view.notice:
        seen.append(player.view.position.line)
        # Until the next press, the player reads on through the systems in view.
        while due and due[0] in player.view.systems:
            reading = due.pop(0)
        slot = player.view.systems.index(reading)
        player.press(FORWARD)
        assert not player.view.position.is_half_turned or player.view.systems[slot] == reading
    assert not due
    assert seen.count(0) == 3  # at the start, the repeat and the da capo


def test_whole_page_turns_show_only_the_page():
    player = Player(MINUET, Settings(screen_turns="whole"))
    played = perform(player.view.piece.score, range(1, 13))
    player.play([blow(played)])
    assert (player.view.position.bar, player.view.systems) == (11, (0, 1, 2))


def test_a_foot_jumps_to_a_rehearsal_mark(player):
    player.use_menu("Go to a rehearsal mark", "C")
    assert player.view.position.bar == 25
    assert player.view.position.line in player.view.systems


def test_a_foot_loops_a_range_of_bars(player):
    player.use_menu("Loop bars")
    for bar in (2, 5):
        player.send(Touched(bar))
    player.choose("Just play")
    assert player.view.reminders == ("Loop 3–6",)
    player.play([blow(perform(player.view.piece.score, [3, 4, 5, 6] * 2))])
    assert (player.view.position.bar, player.view.position.next_bar) == (5, 2)
    player.use_menu("Stop looping")
    assert (player.view.position.bar, player.view.position.next_bar, player.view.reminders) == (5, 6, ())


def test_a_change_of_size_keeps_the_place(player):
    player.use_menu("Go to a rehearsal mark", "B")
    page_count = player.view.piece.pages.count
    player.use_menu("Size", "145%")
    player.wait_for_loader()
    assert player.view.piece.pages.count > page_count
    assert player.view.position.bar == 17


def test_a_loop_opens_on_its_own_page_and_keeps_the_pause(player):
    player.use_menu("Pause")
    player.state.loop(range(29, 32))
    player.send(Tick())
    assert (player.view.position.bar, player.view.position.state) == (29, "paused")
    assert player.view.position.line in player.view.systems
    player.use_menu("Stop looping")
    player.press(UNDO)
    assert player.view.position.bar == 29


def test_a_change_of_size_keeps_a_chart_s_place():
    player = Player(bundled_scores() / "auld-lang-syne.cho", Settings())
    player.press(FORWARD)
    chord = player.view.position.chord
    player.use_menu("Size", "120%")
    player.wait_for_loader()
    assert player.view.position.chord == chord > 0


def test_a_foot_chooses_a_part():
    player = Player(bundled_scores() / "Ode to Joy, flute and piano.musicxml", Settings())
    player.use_menu("Choose a part", "Piano")
    player.wait_for_loader()
    assert player.view.piece.part.name == "Piano"


def test_the_tuner_reads_in_the_instrument_s_key_and_the_follower_waits(player):
    def hold(pitch, cents):
        player.play([blow([(0.0, 1.0, SimpleNamespace(pitch=pitch))], cents=cents)[:14400]])
        return player.view.dial.reading, player.view.dial.detail

    player.use_menu("Tuner")
    assert hold(70, 12) == ("C5", "+12 cents")
    for _ in range(30):
        player.press(BACK)
    assert "415 Hz" in player.view.dial.title
    assert hold(69, -101.3) == ("B4", "+0 cents")
    player.press(FORWARD, BACK)
    assert (player.view.dial, player.view.position.quarter) == (None, 0)


def test_the_metronome_starts_at_the_written_tempo_and_runs_on(player):
    player.use_menu("Metronome")
    assert (player.view.dial.reading, player.view.dial.detail) == ("112", "3 in a bar")
    player.press(FORWARD)
    player.press(BACK, FORWARD)
    assert (player.view.dial, player.view.reminders, player.beats[-1]) == (None, ("Click 116",), 116)
    player.use_menu("Stop the metronome")
    assert player.beats[-1] is None
    player.use_menu("Metronome")
    player.press(UNDO)
    assert player.beats[-2:] == [112, None]


def test_the_metronome_counts_a_chart_in_six_eight_in_two(write):
    player = Player(write("{time: 6/8}\n{tempo: 66}\n[G]la [C]la", "jig.cho"), Settings())
    player.use_menu("Metronome")
    assert (player.view.dial.reading, player.view.dial.detail) == ("66", "2 in a bar")


def test_ticks_keep_exact_time_in_any_blocks_and_accent_the_first_beat():
    ticks = Ticks(44100)
    ticks.bpm, ticks.beats_in_bar = 97, 3
    samples = np.concatenate([ticks.render(size) for size in [333, 1024, 64] * 600])
    beats = [samples[int(beat * 44100 * 60 / 97) :][:600] for beat in range(30)]
    assert [np.abs(beat).max() > 0.7 for beat in beats] == [True, False, False] * 10
    assert all(np.array_equal(beat, beats[index % 3]) for index, beat in enumerate(beats))


@pytest.mark.usefixtures("jack")
def test_the_metronome_sounds_through_a_real_output():
    notices = []
    with closing(SoundProcess(Outputs(OutputRoute("system")), notices.append)) as ticker:
        ticker.obey(Metronome(200, 4))

        def is_heard():
            with AudioStream() as stream:
                try:
                    stream.open(inputs_to_open(stream.list_devices(), "PortAudio", is_strict=True)[0], None)
                except LeggioError:
                    return False
                return any(np.abs(block.samples).max() > 0.3 for block in islice(stream.blocks(), 50))

        wait_until(is_heard, "a tick")
    assert notices == [OutputOpened("system")]


def test_a_metronome_without_an_output_says_so():
    notices = []
    with closing(SoundProcess(Outputs(OutputRoute("no such output")), notices.append)) as ticker:
        ticker.obey(Metronome(100, 4))
        assert "silent" in wait_until(lambda: notices, "the notice")[0].text
