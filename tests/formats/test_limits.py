import pytest

from tests.support.beyond_limits import SCORES, TAKES


@pytest.mark.parametrize(("name", "make", "refusal"), SCORES, ids=[name for name, *_ in SCORES])
def test_a_score_past_a_limit_is_refused(command, write, name, make, refusal):
    path = write(make(), name)
    result = command("info", path.parent if "/" in name else path)
    assert (result.exit_code, name in result.stderr, refusal in result.stderr) == (1, True, True)


@pytest.mark.parametrize(("name", "make", "refusal"), TAKES, ids=[name for name, *_ in TAKES])
def test_a_take_past_a_limit_is_refused(command, write, name, make, refusal):
    assert refusal in command("follow", write("[G]la"), write(make(), name)).stderr
