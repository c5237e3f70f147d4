import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

LEGGIO = [sys.executable, "-m", "leggio"]


@pytest.fixture
def laptop(tmp_path, monkeypatch):
    """Each Python that a test starts lacks Unix's calls. On Windows nothing needs taking away."""
    if Path("/proc/self/fd").is_dir() and hasattr(os, "fork"):
        monkeypatch.setenv("PYTHONPATH", str(Path(__file__).with_name("without_unix")))
        monkeypatch.setenv("PYTHONWARNDEFAULTENCODING", "1")
    monkeypatch.setenv("WIN_PD_OVERRIDE_LOCAL_APPDATA", str(tmp_path / "local"))
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def leggio(laptop):  # noqa: ARG001
    def run(*arguments, statuses=(0,)):
        with tempfile.TemporaryFile() as log:  # Wine's desktop would inherit a pipe, and keep it open
            command = [*LEGGIO, *map(str, arguments)]
            done = subprocess.run(command, input=b"", stdout=subprocess.PIPE, stderr=log, timeout=170)
            log.seek(0)
            complaints = log.read().decode(errors="replace")
        assert "Traceback" not in complaints, complaints
        assert done.returncode in statuses, complaints
        return done.stdout.decode()

    return run
