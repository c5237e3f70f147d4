import pytest

from tests.support.servers import jack_environment, jack_server


@pytest.fixture(scope="package")
def _jack_server():
    with jack_server():
        yield


@pytest.fixture
def jack(_jack_server, monkeypatch):
    for name, value in jack_environment().items():
        monkeypatch.setenv(name, value)
