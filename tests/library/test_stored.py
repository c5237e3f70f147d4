"""What each version stored must open whole in every later one. The samples in tests/stored never change."""

import shutil
from pathlib import Path

import mido
import pytest
import soundfile

from leggio import load_score
from leggio.library.archive import Archive
from leggio.library.piece_keys import as_played, remembered_key
from leggio.library.places import default_settings_path
from leggio.library.take_path import read_path
from leggio.library.takes import find_takes
from leggio.score.key_choice import KeyChoice
from leggio_device.config.memory import MemoryFile
from leggio_device.config.settings import Settings, load_settings
from leggio_host.sync.rooms import assign_rooms
from leggio_host.sync.stands import Stands, SyncTarget

STORED = Path(__file__).parents[1] / "stored"


@pytest.fixture
def library(tmp_path):
    return shutil.copytree(STORED / "library-1", tmp_path / "library")


def test_a_finished_take_and_one_that_was_cut_off(library):
    archive = Archive(library)
    archive.file(*archive.abandoned())
    first, second = find_takes(library)
    assert (first.is_starred, first.facts.dropouts) == (True, ((0.005, "the audio input overflowed"),))
    assert (second.facts.number, second.facts.is_recovered, archive.latest()) == (2, True, (second, False))
    for take in (first, second):
        assert (load_score(take.score).title, soundfile.info(take.audio).frames) == ("Song", 480)
        assert [message.note for message in mido.MidiFile(take.keys) if message.type == "note_on"] == [60]
        assert [(each.page, each.chord_index) for each in read_path(take)] == [(1, 0)]


def test_a_remembered_key_and_transposed_takes(tmp_path):
    library = shutil.copytree(STORED / "library-transposed", tmp_path / "transposed")
    assert remembered_key(library / "song.cho", library) == KeyChoice(-2, capo=3)
    archive = Archive(library)
    archive.file(*archive.abandoned())
    played = [as_played(load_score(take.score), take) for take in find_takes(library)]
    assert [score.written_chords for score in played] == [["D", "G"], ["B", "E"]]


def test_the_stand_s_memory(library):
    memory = MemoryFile(Settings(library=library)).memory
    assert (memory.request.path, memory.request.page, memory.request.step) == (library / "song.cho", 1, 2)
    assert (memory.settings.screen_theme, memory.is_recording_on) == ("dark", False)


def test_what_was_pushed(command, library, write):
    assert "kept" not in command("push", write("[A]la"), "--to", library).stdout
    assert (library / "song.cho").read_text() == "[A]la"


def test_settings():
    settings, faults = load_settings(STORED / "settings-1.toml")
    assert (settings.library, settings.screen_theme, settings.player_loudness) == (STORED / "songs", "dark", "cc2")
    assert (settings.takes_silence_s, settings.bindings["note:21"], faults) == (5, "back", [])


def test_stands_and_their_rooms(write, tmp_path):
    write((STORED / "devices-1.json").read_bytes(), default_settings_path().with_name("devices.json"))
    write((STORED / "room-1.json").read_bytes(), "pulled/renamed/.leggio/room.json")
    assert Stands().resolve(["school"]) == [SyncTarget("room1", "teacher@room1.local", ("school",))]
    (room,) = assign_rooms([SyncTarget("renamed", "teacher@room2.local")], tmp_path / "pulled").values()
    assert room.folder.name == "renamed-2"
