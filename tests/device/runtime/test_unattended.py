import json
import os
import socket
import subprocess
import sys
import threading
from contextlib import closing
from pathlib import Path
from queue import SimpleQueue

import pytest

from leggio_device.config.memory import MemoryFile
from leggio_device.config.settings import Settings, load_settings
from leggio_device.config.settings_repair import set_aside_if_damaged
from leggio_device.inputs.keyboards import EVENT, KeyboardsInput
from leggio_device.messages.commands import Remember, ShutDown
from leggio_device.messages.events import Switch, Tick
from leggio_device.runtime.firmware import Firmware
from leggio_device.runtime.loop import EventQueue
from leggio_device.stand.stand import Stand
from leggio_device.system.console import Console
from leggio_device.system.systemd import is_kept_only_in_memory
from tests.support.player import FORWARD
from tests.support.running_stand import RunningStand
from tests.support.servers import wait_until
from tests.support.songs import midi_file, struck_keys

SYSTEMD = Path(__file__).parents[3] / "systemd"


@pytest.fixture
def notices(stack, monkeypatch):
    """Where systemd would listen."""
    listener = stack.enter_context(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
    listener.bind(f"\0leggio-test-{os.getpid()}")
    listener.settimeout(30)
    monkeypatch.setenv("NOTIFY_SOCKET", f"@leggio-test-{os.getpid()}")
    return listener


def test_it_starts_with_nothing_and_a_damaged_file_and_returns_after_a_kill(stack, tmp_path, song, write, notices):
    settings = write('library = "library"\n[screen\ntheme = "dark"', "settings.toml")
    arguments = ["--settings", settings, "--appliance"]
    stand = RunningStand(stack, tmp_path, [song, *arguments], {})
    assert notices.recv(99) == b"READY=1"
    for text in ("set aside as settings.damaged-1.toml", "Footswitches on"):
        stand.wait_for_log(text)
    stand.stamp_on(17)
    memory = song.parent / ".leggio/stand.json"
    wait_until(lambda: json.loads(memory.read_text())["place"]["page"] == 1, "the page to be remembered")
    assert notices.recv(99) == b"WATCHDOG=1"
    stand.process.kill()
    RunningStand(stack, tmp_path, arguments, {}).wait_for(page=2, chord="Am")


def test_a_loop_that_hangs_starves_the_watchdog(notices):
    now_s, hang, hanging = [0.0], threading.Event(), threading.Event()
    queue = EventQueue(clock=lambda: now_s[0])

    def observe(time_s, _):
        if time_s > 5:
            hanging.set()
            hang.wait(30)

    firmware = threading.Thread(
        target=Firmware(Stand(Settings()), queue, {}, observe, heeds_keys=True).run, args=([], None)
    )
    firmware.start()
    assert notices.recv(99) == b"READY=1"
    now_s[0] = 100.0
    queue.post(Tick())
    assert hanging.wait(30)
    with pytest.raises(TimeoutError):
        notices.settimeout(0.3) or notices.recv(99)
    hang.set()
    notices.settimeout(30)
    assert notices.recv(99) == b"WATCHDOG=1"
    queue.stop()
    firmware.join()


def test_two_pedals_shut_down_but_only_after_a_second_question(make_player):
    player = make_player(is_appliance=True)
    player.use_menu("Shut down")
    assert ShutDown() not in player.other_commands
    player.choose("Shut down now")
    assert ShutDown() in player.other_commands


def test_a_choice_by_foot_holds_until_that_setting_is_changed(player, library, song):
    settings = Settings(library=library)
    player.press(FORWARD)
    player.press("key:r")
    player.use_menu("Tuner")
    player.press(FORWARD)
    player.press(FORWARD)
    MemoryFile(settings).save(player.last(Remember).memory)
    memory = MemoryFile(settings).memory
    assert (memory.request.path, memory.request.page, memory.is_recording_on) == (song, 1, False)
    assert memory.settings.audio_a4_hz == 442
    assert MemoryFile(Settings(library=library, audio_a4_hz=415.0)).memory.settings.audio_a4_hz == 415


@pytest.mark.parametrize("content", [b"", bytes(40), b"[]", b'{"version": 1, "chosen": 3}', b'{"version": 9}'])
def test_a_damaged_memory_begins_afresh(library, write, content):
    write(content, "library/.leggio/stand.json")
    assert MemoryFile(Settings(library=library)).memory.request is None


@pytest.mark.parametrize("damage", [b'theme = "da', bytes(300), b"[au\xff\nchannel = 1\n"])
def test_damaged_settings_are_set_aside_and_their_sound_lines_stay(write, damage):
    path = write(content := b"[audio]\nchannel = 2\n[screen]\nrotation = 90\n" + damage, "settings.toml")
    assert "set aside" in set_aside_if_damaged(path)[0]
    settings, faults = load_settings(path)
    assert (settings.audio_channel, settings.screen_rotation, faults) == (2, 90, [])
    assert path.with_name("settings.damaged-1.toml").read_bytes() == content
    assert not set_aside_if_damaged(path)


def test_a_library_that_cannot_be_written_stops_only_the_recording(make_player, song, write):
    write("in the way", "library/.leggio")
    player = make_player(song)
    player.play_midi(midi_file(struck_keys("G Em C D Am")))
    player.settle()
    assert (player.view.reminders, player.view.position.page) == (("Not recording",), 1)


def test_a_keyboard_pedal_may_come_late_and_leave_while_it_is_down(stack, tmp_path):
    events = SimpleQueue()
    stack.enter_context(closing(KeyboardsInput(Console(), tmp_path))).start(events.put)
    for name in ("event3", "event4"):
        os.mkfifo(tmp_path / name)
        with (tmp_path / name).open("wb", buffering=0) as device:
            device.write(b"".join(EVENT.pack(0, 0, 1, code, value) for code, value in ((109, 1), (109, 2), (0x110, 1))))
            assert events.get(timeout=30) == Switch("key:pagedown", is_down=True)
            (tmp_path / name).unlink()
        assert events.get(timeout=30) == Switch("key:pagedown", is_down=False)


@pytest.mark.parametrize(("more", "is_lost"), [("", True), ("/dev/sda1 /data ext4 rw 0 0", False)])
def test_a_library_under_an_overlay_is_noticed(write, more, is_lost):
    mounts = write(f"overlayroot / overlay rw 0 0\n/dev/sda2 /dat ext4 rw 0 0\n{more}", "mounts")
    assert is_kept_only_in_memory(Path("/data/library"), mounts) == is_lost


def test_systemd_accepts_the_unit(tmp_path):
    unit = tmp_path / "leggio.service"
    unit.write_text(
        (SYSTEMD / unit.name).read_text().replace("/opt/leggio/current/bin", str(Path(sys.executable).parent))
    )
    result = subprocess.run(["systemd-analyze", "verify", unit], capture_output=True, text=True, check=False)
    assert (result.returncode, [line for line in result.stderr.splitlines() if "leggio" in line]) == (0, [])


def test_lgpio_may_write_where_the_unit_starts_it():
    lines = (SYSTEMD / "leggio.service").read_text().split()
    assert {"RuntimeDirectory=leggio", "WorkingDirectory=/run/leggio", "Environment=LG_WD=/run/leggio"} <= set(lines)


def test_settings_that_were_pasted_from_a_page_are_not_damaged(write):
    path = write("[audio]\nchannel\xa0= 2", "settings.toml")
    assert (set_aside_if_damaged(path), load_settings(path)[0].audio_channel) == ([], 2)
