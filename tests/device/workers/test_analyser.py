"""The listening runs beside the pedals, and may be late or fall behind."""

import threading
from collections import deque
from contextlib import closing
from queue import SimpleQueue
from types import SimpleNamespace

import numpy as np
import pytest

from leggio.library.shelf import bundled_scores
from leggio_device.config.memory import Memory
from leggio_device.config.settings import Settings
from leggio_device.messages.commands import AddToTake, BeginTake, EndTake, HearAudio, ListenCommand, TakeCommand
from leggio_device.messages.events import AudioBlock, KeyStruck, MidiMessage, Notice, PlaceHeard, Switch
from leggio_device.pieces.open_piece import PieceRequest
from leggio_device.runtime.loop import deliver
from leggio_device.stand.stand import Stand
from leggio_device.workers.analyser import MOST_WAITING, Analyser, AnalysisThread
from leggio_device.workers.piece_loader import Opener
from leggio_display.layout.geometry import Geometry
from tests.support.guitar import Guitarist
from tests.support.player import FORWARD
from tests.support.songs import struck_keys

BLOCK = AudioBlock(np.zeros((640, 1), np.float32), 16000)


def stand_with(song):
    stand = Stand(Settings(), Memory(Settings()))
    stand.handle(0.0, Opener(Geometry()).open(PieceRequest(song)))
    return stand


def test_a_listener_that_hangs_delays_no_pedal_loses_no_recorded_sound_and_keeps_only_the_newest(song, stack):
    has_begun, may_go_on, heard_s, written = threading.Event(), threading.Event(), SimpleQueue(), []

    def hang(command):
        has_begun.set()
        may_go_on.wait(60)
        return [command.end_s]

    listening = stack.enter_context(closing(AnalysisThread(SimpleNamespace(obey=hang), heard_s.put)))
    stand, executors = stand_with(song), {ListenCommand: listening.obey, TakeCommand: written.append}
    times_s = [number / 100 for number in range(2 * MOST_WAITING)]
    for time_s in times_s:
        deliver(stand, time_s, BLOCK, executors)
        deliver(stand, time_s, MidiMessage(bytes((0x90, 60, 80))), executors)
        assert has_begun.wait(60)
    deliver(stand, times_s[-1], Switch(FORWARD, is_down=True), executors)
    assert stand.view.position.page == 1
    assert sum(isinstance(each, AddToTake) and each.content is BLOCK.samples for each in written) == len(times_s)
    may_go_on.set()
    assert [heard_s.get(timeout=60) for _ in range(MOST_WAITING + 1)] == [0.0, *times_s[-MOST_WAITING:]]


def test_what_was_heard_before_a_turn_by_foot_does_not_take_it_back(song):
    stand, listener, late = stand_with(song), Analyser(), []
    for time_s, pitch in struck_keys("G Em"):
        commands = stand.handle(time_s, KeyStruck(pitch, 80))
        late += [event for each in commands if isinstance(each, ListenCommand) for event in listener.obey(each)]
    assert any(isinstance(event, PlaceHeard) and event.estimates[-1].step == 1 for event in late)
    stand.handle(4.0, Switch(FORWARD, is_down=True))
    for event in late:
        stand.handle(20.0, event)
    assert (stand.view.position.page, stand.view.position.chord) == (1, 4)


def test_a_failure_of_the_analysis_does_not_end_the_listening(stack):
    answers = SimpleQueue()
    failing = SimpleNamespace(obey=lambda command: [1 / command.end_s])
    listening = stack.enter_context(closing(AnalysisThread(failing, answers.put)))
    for end_s in (0.0, 2.0):
        listening.obey(HearAudio(BLOCK, end_s, None))
    assert isinstance(answers.get(timeout=60), Notice)
    assert answers.get(timeout=60) == 0.5


def test_the_input_is_listened_to_in_every_mode(make_player):
    player = make_player(bundled_scores() / "Minuet, clarinet.musicxml")
    for gain, labels in ((0.01, ["Tuner"]), (0.03, ["Metronome"]), (0.1, []), (0.3, ["Play"])):
        player.use_menu(*labels)
        player.settle()
        player.play([np.full(3200, gain, np.float32)])
        assert player.view.levels == (round((1 + np.log10(gain) / 3) * 30) / 30,)
        assert player.view.dial or player.view.menu or player.view.is_playing
        player.press("gpio:22")


def test_a_late_analysis_does_not_cut_the_take():
    settings = Settings(takes_silence_s=1.0)
    stand, analyser, waiting, written = Stand(settings, Memory(settings)), Analyser(), deque(), []
    executors = {ListenCommand: waiting.append, BeginTake | EndTake: written.append}
    for number, samples in enumerate(Guitarist().play("G Em C D").samples[: 9 * 16000].reshape(-1, 640, 1)):
        deliver(stand, number * 0.04, AudioBlock(samples, 16000), executors)
        for event in analyser.obey(waiting.popleft()) if len(waiting) > 75 else ():
            deliver(stand, number * 0.04, event, executors)
    assert [type(command) for command in written] == [BeginTake]


def test_the_level_is_reported_before_the_score_follower_can_fail(song, monkeypatch):
    monkeypatch.setattr("leggio_device.workers.analyser.ScoreFollower", lambda *_: 1 / 0)
    (command,) = [each for each in stand_with(song).handle(1.0, BLOCK) if isinstance(each, HearAudio)]
    events = Analyser().obey(command)
    assert next(events).levels == (0.0,)
    with pytest.raises(ZeroDivisionError):
        next(events)
