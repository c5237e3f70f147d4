from contextlib import closing

import pytest

from leggio_device.config.settings import Settings
from tests.support.player import RecordedPlayer
from tests.support.servers import jack_environment, jack_server
from tests.support.songs import chart_text


@pytest.fixture(scope="package")
def _jack_server():
    with jack_server():
        yield


@pytest.fixture
def jack(_jack_server, monkeypatch):
    for name, value in jack_environment().items():
        monkeypatch.setenv(name, value)


@pytest.fixture
def library(tmp_path):
    return tmp_path / "library"


@pytest.fixture
def song(write):
    return write(chart_text(("Verse", "G Em C D"), ("Chorus", "Am F E7 Dm")), "library/song.cho")


@pytest.fixture
def make_player(stack, library, song):
    def make(path=song, *, is_appliance=False, **settings):
        settings = Settings(**{"takes_silence_s": 2.0, "screen_turns": "whole", **settings})
        return stack.enter_context(closing(RecordedPlayer(path, settings, library, is_appliance=is_appliance)))

    return make


@pytest.fixture
def player(make_player):
    return make_player()
