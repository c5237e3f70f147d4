import pytest

from tests.groove.parts import part_bytes
from tests.groove.playing import midi_of


@pytest.fixture
def groove(command, write, tmp_path):
    """Runs the command on a part and a take, each notes or a file. It writes `out.mid`."""

    def run(part, take, *options, output="out.mid"):
        part = write(part_bytes(part), "part.mid") if isinstance(part, list) else part
        take = write(midi_of(take), "take.mid") if isinstance(take, list | tuple) else take
        return command("groove", part, "--from", take, *options, "-o", tmp_path / output)

    return run


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.mid"
