import pytest


@pytest.fixture
def succeed(command):
    def run(*arguments):
        result = command(*arguments)
        assert result.exit_code == 0, result.stderr
        return result

    return run


@pytest.fixture
def refusal(command, tmp_path):
    """The message of a command that must fail and change no file."""

    def contents():
        return {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}

    def run(*arguments):
        before, result = contents(), command(*arguments)
        assert (result.exit_code, result.stdout) == (1, "")
        assert contents() == before
        return result.stderr

    return run
