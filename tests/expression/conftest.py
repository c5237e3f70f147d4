import pytest

from tests.support.heard import Heard, largo


@pytest.fixture
def express(command, write, tmp_path):
    def run(*arguments, score=None):
        result = command("express", write(score or largo(), "tune.musicxml"), *arguments, "-o", tmp_path / "out.mid")
        assert result.exit_code == 0, result.output
        heard = Heard.in_file(tmp_path / "out.mid")
        heard.report = result.stdout
        return heard

    return run
