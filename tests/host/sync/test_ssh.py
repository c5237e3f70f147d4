"""Against OpenSSH's own server."""

import json
import os
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest
from PIL import Image

from leggio import __version__
from leggio.library.takes import find_takes
from tests.support.jack_players import keyboard, play_keys
from tests.support.libraries import contents, make_take, stamps
from tests.support.running_stand import RunningStand
from tests.support.servers import jack_environment, jack_server, running, wait_until
from tests.support.songs import chart_text, struck_keys
from tests.support.sshd import USER, Cable, free_port, make_key

SECTIONS = ("Verse", "G Em C D"), ("Chorus", "Am F E7 Dm")


@pytest.mark.usefixtures("sshd")
def test_push_play_on_the_firmware_pull_and_compare(command, stack, stand, tmp_path, monkeypatch, write):
    for name, value in jack_environment().items():
        monkeypatch.setenv(name, value)
    stack.enter_context(jack_server())
    piano = stack.enter_context(keyboard("piano"))
    song = write(chart_text(*SECTIONS))
    command("devices", "add", "room 1", f"stand:{stand}")
    settings = write('[audio]\nenabled = false\n[midi]\napi = "jack"\nport = "piano"\n[takes]\nsilence_s = 1', "s.toml")
    assert command("push", song, "--to", "room 1").exit_code == 0
    firmware = RunningStand(stack, tmp_path, [stand / "song.cho", "--settings", settings, "--library", stand], {})
    firmware.wait_for_log("MIDI input connected")
    play_keys(piano, struck_keys("G Em C D Am", start_s=0.1, chord_s=0.5))
    firmware.wait_for_log("Take 1 is saved")
    firmware.wait_for(page=2, chord="Am")

    write(chart_text(("Intro", "D7 D7"), *SECTIONS))
    command("push", song, "--to", "room 1")
    firmware.wait_for(page=3, chord="Am")

    def status():
        return json.loads(command("devices", "--json").stdout)[0]

    assert {"answers": True, "version": __version__, "new_takes": 1}.items() <= status().items()
    assert command("pull", "--from", "all", "--into", tmp_path / "pulled").exit_code == 0
    assert contents(tmp_path / "pulled/room 1/song.cho.leggio") == contents(stand / "song.cho.leggio")
    (take,) = find_takes(tmp_path / "pulled")
    assert (take.score.read_text(), status()["new_takes"]) == (chart_text(*SECTIONS), 0)


@pytest.fixture
def cable(sshd, home, stack):
    cable = stack.enter_context(closing(Cable(sshd.port, limit_bytes=3_000_000)))
    sshd.introduce(home, "cabled", cable.port)
    return cable


def test_a_pull_that_is_cut_in_mid_file_goes_on_from_there(command, cable, stand, tmp_path):
    take = make_take(stand, length_s=30)
    arguments = "pull", "--from", f"cabled:{stand}", "--into", tmp_path / "in", "--free"
    original, result = contents(stand), command(*arguments)
    assert (result.exit_code, contents(tmp_path / "in"), take.audio.exists()) == (1, {}, True)
    assert "The connection was lost" in result.stderr
    cable.limit_bytes, whole_bytes = None, take.audio.stat().st_size
    assert "going on after" in command(*arguments).stdout
    assert cable.carried_bytes < whole_bytes
    assert contents(tmp_path / "in/cabled") == original


@pytest.mark.parametrize("is_spoilt", [False, True])
def test_a_push_that_is_cut_in_mid_file_goes_on_and_is_verified(command, cable, stand, tmp_path, is_spoilt):
    (scan := tmp_path / "Scan").mkdir()
    Image.fromarray(np.random.default_rng(0).integers(0, 255, (2000, 2000), np.uint8)).save(scan / "page1.bmp")
    assert command("push", scan, "--to", f"cabled:{stand}").exit_code == 1
    assert not contents(stand)
    if is_spoilt:
        (part,) = (stand / ".leggio/incoming").iterdir()
        with part.open("r+b") as file:
            file.write(b"spoilt")
    cable.limit_bytes = None
    assert command("push", scan, "--to", f"cabled:{stand}").exit_code == 0
    assert (cable.carried_bytes > (scan / "page1.bmp").stat().st_size) == is_spoilt
    assert contents(stand / "Scan") == contents(scan)


@pytest.mark.usefixtures("sshd")
def test_no_name_is_code(command, tmp_path, write):
    name = "さくら é 'a' \"b\" $(touch hit) `touch hit`; & -x\n*"
    stand, song = tmp_path / name, write("[G]la", f"{name}.cho")
    assert command("push", song, "--to", f"{USER}@stand:{stand}").exit_code == 0
    before = stamps(stand)
    command("push", song, "--to", f"ssh://stand{stand}")
    assert stamps(stand) == before
    make_take(stand, stand / song.name)
    assert command("pull", "--from", f"stand:{stand}", "--into", tmp_path / "in").exit_code == 0
    assert contents(tmp_path / "in/stand") | {song.name: b"[G]la"} == contents(stand)


@pytest.mark.parametrize("checking", ["ask", "no"])
def test_a_changed_host_key_stops_it(command, sshd, home, stand, tmp_path, write, checking):
    sshd.introduce(home, "other", host_key=make_key(tmp_path / "old"), more=f"StrictHostKeyChecking {checking}")
    result = command("push", write("[G]la"), "--to", f"other:{stand}")
    assert (result.exit_code, contents(stand)) == (1, {})
    assert "its host key has changed" in result.stderr


def test_an_unknown_host_a_missing_key_and_then_an_agent(command, server, home, stack, stand, monkeypatch, write):
    def push():
        return command("push", write("[G]la"), "--to", f"ssh://{USER}@127.0.0.1:{server.port}{stand}")

    (home / ".ssh").mkdir(parents=True)
    assert "its host key is not known yet" in push().stderr
    write(f"[127.0.0.1]:{server.port} {server.host_key}", home / ".ssh/known_hosts")
    assert "accepted none of your keys" in push().stderr
    monkeypatch.setenv("SSH_AUTH_SOCK", agent := str(server.folder / "agent"))
    stack.enter_context(running(["ssh-agent", "-D", "-a", agent], stdout=subprocess.DEVNULL))
    wait_until(lambda: os.access(agent, os.F_OK), "the agent")
    subprocess.run(["ssh-add", "-q", server.folder / "user"], check=True)
    assert push().exit_code == 0


def test_a_room_that_is_off_or_hangs_holds_up_no_other(command, sshd, home, stack, stand, write):
    silent = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
    for name, port in (("a-hangs", silent.getsockname()[1]), ("b-off", free_port()), ("c-on", sshd.port)):
        sshd.introduce(home, name, port)
        command("devices", "add", name, f"{name}:{stand}", "--group", "school")
    pushing = stack.enter_context(ThreadPoolExecutor()).submit(command, "push", write("[G]la"), "--to", "school")
    wait_until((stand / "song.cho").exists, "the room that is on")
    assert not pushing.done()
    silent.close()
    assert pushing.result().exit_code == 1
    assert "Not everything was done for: a-hangs, b-off." in pushing.result().stderr
    assert [line.split()[3] for line in command("devices").stdout.splitlines()[1:]] == ["no", "no", "yes"]
