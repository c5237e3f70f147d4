import pytest

from tests.support.sshd import ssh_server


@pytest.fixture(scope="package")
def server(tmp_path_factory):
    with ssh_server(tmp_path_factory.mktemp("sshd")) as sshd:
        yield sshd


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.delenv("SSH_AUTH_SOCK", raising=False)
    return tmp_path / "home"


@pytest.fixture
def sshd(server, home):
    server.introduce(home)
    return server


@pytest.fixture
def stand(tmp_path):
    (tmp_path / "stand").mkdir()
    return tmp_path / "stand"


@pytest.fixture
def room(tmp_path):
    return tmp_path / "pulled/stand"


@pytest.fixture
def push(command, stand):
    return lambda *arguments: command("push", *arguments, "--to", stand)


@pytest.fixture
def pull(command, stand, room):
    return lambda *arguments: command("pull", "--from", stand, "--into", room.parent, *arguments)
