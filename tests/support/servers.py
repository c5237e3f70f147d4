"""Real servers for the real adapters."""

import os
import subprocess
import time
from contextlib import contextmanager


def wait_until(condition, what, limit_s=30.0):
    """The limit only ends a test that has failed."""
    deadline_s = time.monotonic() + limit_s
    while not (result := condition()):
        assert time.monotonic() < deadline_s, f"gave up waiting for {what}"
        time.sleep(0.02)
    return result


@contextmanager
def running(command, **options):
    with subprocess.Popen(list(map(str, command)), **options) as process:
        try:
            yield process
        finally:
            process.terminate()
            try:
                process.wait(10)
            except subprocess.TimeoutExpired:
                process.kill()


@contextmanager
def x_server(size="800x480", *options):
    """Yields the value for DISPLAY."""
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", f"{size}x24", "-nolisten", "tcp", "-noreset", *options]
    with running(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        yield f":{process.stdout.readline().strip()}"


def jack_environment():
    return {
        "JACK_DEFAULT_SERVER": f"leggio-test-{os.getpid()}",
        "JACK_NO_AUDIO_RESERVATION": "1",
        "JACK_NO_START_SERVER": "1",
    }


@contextmanager
def jack_server(period_frames=1024, scheduling="--no-realtime"):
    """JACK's dummy server. In synchronous mode it waits for a slow client and drops nothing."""
    environment = os.environ | jack_environment()
    quiet = {"env": environment, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with running(["jackd", scheduling, "--sync", "-d", "dummy", "-r", "48000", "-p", period_frames], **quiet):
        subprocess.run(["jack_wait", "--wait", "--timeout", "20"], check=True, **quiet)
        yield
