import errno
import os
import shutil
import threading

import mido
import numpy as np
import pytest
import soundfile

from leggio.library.spool import Spool
from leggio.library.take_path import read_path
from leggio_device.messages.events import AudioBlock, Connection
from leggio_device.stand import recorder
from leggio_device.workers import take_writer
from tests.support.guitar import Guitarist
from tests.support.libraries import begin_take
from tests.support.player import BACK, FORWARD
from tests.support.servers import wait_until
from tests.support.songs import midi_file, struck_keys

GUITAR = np.rint(Guitarist(now_s=7).play("G Em C D Am").rest(4).samples * 2**23) / np.float32(2**23)
KEYS = midi_file(struck_keys("G Em", start_s=0.5, chord_s=0.5))


def where_in(samples, take):
    """The second at which the take's audio stands in these samples, bit for bit."""
    kept, rate_hz = soundfile.read(take.audio, dtype="float32", always_2d=True)
    start = (samples + 0).tobytes().find(kept[:, -1].tobytes())
    assert start >= 0
    return start / samples.itemsize / rate_hz


def test_a_take_is_lossless_begins_before_the_music_and_has_the_path(player, song):
    player.play([np.zeros_like(GUITAR[:100_000]), GUITAR[:100_000]])
    assert not player.view.is_recording
    player.play([np.zeros_like(GUITAR[100_000:250_000]), GUITAR[100_000:250_000]])
    assert player.view.is_recording
    player.press(BACK)
    player.play([np.zeros_like(GUITAR[250_000:]), GUITAR[250_000:]])
    (take,) = player.takes
    assert not player.view.is_recording
    assert 1 < where_in(GUITAR, take) < 5
    assert where_in(GUITAR, take) + take.facts.length_s > 17
    assert (take.folder, take.score.read_bytes()) == (song.parent / "song.cho.leggio/takes/00001", song.read_bytes())
    assert (take.facts.is_recovered, take.facts.dropouts, take.keys) == (False, (), None)
    path = read_path(take)
    assert [(each.page, each.turn) for each in path if each.turn][:2] == [(2, "stand"), (1, "foot")]
    assert {0, 1, 2, 3} <= {each.chord_index for each in path}


@pytest.mark.parametrize("rate_hz", [44100, 48000])
def test_the_file_has_the_device_s_rate(player, rate_hz):
    for block in np.array_split(Guitarist(rate_hz).play("G Em").rest(3).samples, 100):
        player.send(AudioBlock(block[:, None], rate_hz), after_s=len(block) / rate_hz)
    assert soundfile.info(player.takes[0].audio).samplerate == rate_hz


def test_hum_and_hiss_begin_no_take(player):
    time_s = np.arange(20 * 16000) / 16000
    hum = sum(0.02 / n * np.sin(2 * np.pi * 50 * n * time_s) for n in range(1, 8))
    player.play([(hum + np.random.default_rng(0).normal(0, 0.01, len(hum))).astype(np.float32)])
    assert not player.view.is_recording
    assert not player.takes


def test_midi_keeps_pedals_breath_and_time_but_not_the_footswitch(make_player):
    player = make_player(None)
    controls = [(0.1, 64, 127), (7.1, 2, 90), (7.2, 80, 127), (7.25, 80, 0), (7.3, 67, 127), (7.6, 64, 0)]
    timed = [(at_s, mido.Message("control_change", control=number, value=value)) for at_s, number, value in controls]
    player.play_midi(midi_file([(7.0, 60), (7.437, 62)], [*timed, (7.2, mido.Message("pitchwheel", pitch=500))]))
    player.wait(3)
    (take,) = player.takes
    kept = [message for message in mido.MidiFile(take.keys) if not message.is_meta]
    assert [(m.control, m.value) for m in kept if m.is_cc()] == [(64, 127), (2, 90), (67, 127), (64, 0)]
    assert [m.pitch for m in kept if m.type == "pitchwheel"] == [500]
    times_s = np.cumsum([message.time for message in kept])
    assert np.diff([at_s for at_s, m in zip(times_s, kept, strict=True) if m.type == "note_on"]) == pytest.approx(
        0.437, abs=0.001
    )
    assert (take.layers.name, take.score, take.audio) == ("Free playing.leggio", None, None)


def test_a_held_key_keeps_a_take_open_until_all_notes_are_turned_off(player):
    player.play_midi(midi_file([(0.1, 60), (0.5, 62)], [(1, mido.Message("note_on", note=64))]))
    player.wait(5)
    assert not player.takes
    player.play_midi(midi_file([], [(0.1, mido.Message("control_change", control=123))]))
    player.wait(3)
    assert len(player.takes) == 1


def test_a_pause_parts_takes_and_another_piece_has_its_own(player, write):
    write("{title: Zither}\n[G]la", "library/zither.cho")
    for pause_s in (1, 3, 0):
        player.play_midi(KEYS)
        player.wait(pause_s)
    player.read_shelf()
    player.use_menu("Choose a piece", "Zither")
    player.settle()
    player.play_midi(KEYS)
    player.wait(3)
    assert [(take.facts.number, take.facts.title) for take in player.takes] == [
        (1, "Test Song"),
        (2, "Test Song"),
        (3, "Zither"),
    ]


def test_a_very_long_take_is_split_and_loses_no_note(player, monkeypatch):
    monkeypatch.setattr(recorder, "LONGEST_TAKE_S", 12)
    player.play_midi(midi_file([(index / 2, 40 + index) for index in range(40)]))
    player.wait(3)
    notes = [[m.note for m in mido.MidiFile(take.keys) if m.type == "note_on"] for take in player.takes]
    assert len(notes) > 1
    assert [note for take in notes for note in take] == list(range(40, 80))


def test_an_overflow_is_stored_and_a_pulled_cable_closes_the_take(player):
    player.play([GUITAR[:160_000]])
    player.send(AudioBlock(GUITAR[160_000:161_600, None], 16000, follows_gap=True), after_s=0.1)
    player.send(Connection("Audio", "USB", is_up=False), after_s=1)
    (take,) = player.takes
    assert [dropout.cause for dropout in take.facts.dropouts] == ["the audio input overflowed", "Audio input lost"]
    assert where_in(GUITAR, take) + soundfile.info(take.audio).duration == pytest.approx(10.1)
    assert "Audio input lost" in player.view.notice


@pytest.mark.parametrize("waiting_bytes", [take_writer.MOST_WAITING_BYTES, 500_000])
def test_a_stalled_disk_delays_no_pedal_and_loses_nothing_unsaid(player, monkeypatch, waiting_bytes):
    stall, add_samples = threading.Event(), Spool.add_samples
    monkeypatch.setattr(take_writer, "MOST_WAITING_BYTES", waiting_bytes)
    monkeypatch.setattr(Spool, "add_samples", lambda *given: stall.wait(60) and add_samples(*given))
    player.play([GUITAR])
    player.press(BACK)
    assert player.view.position.page == 0
    stall.set()
    (take,) = player.takes
    if waiting_bytes < GUITAR.nbytes:
        assert {dropout.cause for dropout in take.facts.dropouts} == {"the disk was too slow"}
    else:
        assert where_in(GUITAR, take) + take.facts.length_s > 17


def test_an_open_take_is_made_durable_as_it_goes(player, monkeypatch):
    synced, fsync = [], os.fsync
    monkeypatch.setattr(
        os, "fsync", lambda descriptor: (synced.append(os.fstat(descriptor).st_size), fsync(descriptor))
    )
    player.play([GUITAR[:200_000]])
    player.settle()
    (samples,) = player.library.glob(".leggio/recording/*/samples.raw")
    wait_until(lambda: samples.stat().st_size in synced, "the samples to be synced")
    assert player.view.is_recording


def test_a_filling_disk_warns_then_stops_the_recording_and_not_the_pages(player, monkeypatch):
    def leave(free_bytes, reminders):
        usage = shutil.disk_usage("/")._replace(total=32e9, free=free_bytes)
        monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
        wait_until(lambda: player.settle() or player.view.reminders == reminders, reminders)

    leave(500e6, ("Disk low",))
    assert "only 500 MB" in player.view.notice
    player.play_midi(KEYS)
    leave(50e6, ("Disk full",))
    player.play_midi(midi_file(struck_keys("C D Am F")))
    assert (len(player.takes), player.view.is_recording, player.view.position.page) == (1, False, 1)
    leave(5e9, ())
    player.play_midi(KEYS)
    assert player.view.is_recording


def test_a_write_that_fails_keeps_what_there_is_and_says_so(player, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    player.play([GUITAR[:160_000]])
    player.settle()
    monkeypatch.setattr(Spool, "add_samples", refuse)
    player.play([GUITAR[160_000:180_000]])
    (take,) = player.takes
    assert where_in(GUITAR, take) + take.facts.length_s == pytest.approx(10, abs=0.01)
    assert (player.view.reminders, player.view.is_recording) == (("Not recording",), False)


def test_recording_is_switched_off_by_foot_and_what_was_played_then_is_in_no_take(player):
    player.use_menu("Takes", "Switch recording off")
    player.play_midi(midi_file([(0.1, 50)]))
    assert (player.view.reminders, player.view.is_recording) == (("Recording off",), False)
    player.press("key:r")
    player.play_midi(midi_file([(0.1, 60)]))
    player.wait(3)
    assert [[m.note for m in mido.MidiFile(t.keys) if m.type == "note_on"] for t in player.takes] == [[60]]


def test_the_settings_switch_it_off_for_good(make_player):
    player = make_player(takes_enabled=False)
    player.press("key:r")
    player.play_midi(KEYS)
    player.press(FORWARD)
    player.wait(3)
    assert (player.takes, player.view.position.page) == ([], 1)


def test_a_take_that_was_cut_off_anywhere_is_recovered_at_the_next_start(make_player, library, song):
    spool = begin_take(library, song, length_s=1)
    spool.release()
    for name, garbage in (("journal.jsonl", b'[0.5, "mi\0\0\0'), ("samples.raw", b"\1")):
        with (spool.folder / name).open("ab") as file:
            file.write(garbage)
    player = make_player()
    (take,) = player.takes
    assert (take.facts.is_recovered, soundfile.info(take.audio).duration) == (True, 1)
    assert "Take 1 was interrupted" in player.view.notice
    assert [m.type for m in mido.MidiFile(take.keys) if not m.is_meta] == ["note_on", "note_off"]


def test_a_lost_count_overwrites_no_take(make_player, library):
    for _ in range(2):
        player = make_player()
        player.play_midi(KEYS)
        player.wait(3)
        player.settle()
        (library / ".leggio/latest-take.json").write_text("\0")
    assert [take.facts.number for take in player.takes] == [1, 2]
