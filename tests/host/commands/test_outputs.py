"""An output that is a link, a pipe or a device is written through."""

import os
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from leggio import load_score
from leggio.base.atomic import write_output, writing_output
from leggio.base.errors import BadFileError
from tests.align.playing import Take, random_bars
from tests.support.notation import musicxml, part

COMMANDS = {
    "express a.musicxml --auto -o": (".mid", b"MThd"),
    "groove a.musicxml --from take.mid -o": (".mid", b"MThd"),
    "norm a.musicxml take.mid take.mid -o": (".mid", b"MThd"),
    "align a.musicxml take.mid -o": (".xml", b"<?xml"),
    "convert take.mid --to scc": (".xml", b"<?xml"),
    "report a.musicxml take.mid -o": (".html", b"<!doctype"),
}
each_command = pytest.mark.parametrize("line", COMMANDS, ids=lambda line: line.split()[0])


@pytest.fixture(autouse=True)
def _files(monkeypatch, tmp_path, write):
    monkeypatch.chdir(tmp_path)
    Take(load_score(write(musicxml(part(" | ".join(random_bars(8, seed=0)))), "a.musicxml"))).play().save(
        Path("take.mid")
    )


def through_pipe(path, act):
    os.mkfifo(path)
    with ThreadPoolExecutor() as beside:
        reading = beside.submit(path.read_bytes)
        with path.open("wb"):  # so that the reader ends even if nothing is written
            act()
    assert path.is_fifo()
    return reading.result()


@each_command
def test_links_and_a_pipe_stay_and_get_what_a_file_would(command, line):
    suffix, opening = COMMANDS[line]
    plain, link, twin, pipe = (Path(name + suffix) for name in ("plain", "link", "twin", "pipe"))
    link.symlink_to("linked")
    Path("other name").write_text("old")
    twin.hardlink_to("other name")
    for path in (plain, link, twin):
        assert command(*line.split(), path).exit_code == 0
    piped = through_pipe(pipe, lambda: command(*line.split(), pipe))
    assert link.is_symlink()
    assert piped.lower().startswith(opening.lower())
    assert {piped} == {Path(name).read_bytes() for name in (plain, "linked", "other name")}


@each_command
def test_standard_output_gets_the_usual_format_and_no_words(command, line):
    Path("out").symlink_to("/dev/fd/1")
    command(*line.split(), plain := Path("plain" + COMMANDS[line][0]))
    done = subprocess.run([sys.executable, "-m", "leggio", *line.split(), "out"], capture_output=True, check=True)
    assert (done.stdout[:500], done.stdout[-500:]) == (plain.read_bytes()[:500], plain.read_bytes()[-500:])


def test_a_wav_s_header_is_whole_in_a_pipe(command):
    sound = through_pipe(Path("a.wav"), lambda: command("express", "a.musicxml", "-o", "a.wav"))
    assert int.from_bytes(sound[4:8], "little") == len(sound) - 8 > 1000


def test_a_device_stays_one():
    leader, follower = os.openpty()
    with os.fdopen(leader, "rb", buffering=0) as screen, os.fdopen(follower):
        write_output(device := Path(os.ttyname(follower)), b"notes")
        assert (screen.read(5), stat.S_ISCHR(device.lstat().st_mode)) == (b"notes", True)


def test_a_fault_leaves_a_linked_file_as_it_was(write):
    Path("link").symlink_to(old := write("old", "old"))
    with pytest.raises(KeyError), writing_output(Path("link")) as file:  # noqa: PT012
        file.write(b"half")
        raise KeyError
    assert old.read_text() == "old"


def test_a_circle_of_links_is_named():
    Path("a.mid").symlink_to("a.mid")
    with pytest.raises(BadFileError, match=r"a\.mid: it cannot be written"):
        write_output(Path("a.mid"), b"")
