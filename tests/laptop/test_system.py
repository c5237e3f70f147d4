"""What differs between systems, one capability at a time."""

import errno
import mimetypes
import ntpath
import os
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from leggio.audio.sound_files import open_sound_file
from leggio.base import atomic
from leggio.base.errors import LeggioError, how_to_install
from leggio.base.locks import lock_folder
from leggio.library.takes import find_takes
from leggio.playback import synth
from leggio_display.layout import typeface
from leggio_host.studio.app import make_app
from leggio_host.studio.collection import Collection
from leggio_host.sync import addresses
from tests.support.libraries import contents, make_take
from tests.support.servers import running, wait_until

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it makes Linux stand in for another system")
F_FULLFSYNC = 51


def try_lock(folder):
    try:
        lock_folder(folder).close()
    except BlockingIOError:
        return False
    return True


@pytest.mark.usefixtures("laptop")
def test_without_fcntl_a_lock_holds_until_its_process_is_killed(monkeypatch, tmp_path):
    code = "from leggio.base.locks import *; held = lock_folder(Path()); print(flush=True); input()"
    with running([sys.executable, "-c", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        assert holder.stdout.readline()
        monkeypatch.setitem(sys.modules, "fcntl", None)
        assert not try_lock(tmp_path)
        holder.kill()
    wait_until(lambda: try_lock(tmp_path), "the lock")
    with lock_folder(tmp_path):
        assert not try_lock(tmp_path)


@pytest.mark.parametrize("text", ["E:\\new", "e:/new", "E:", "\\\\server\\share\\new", ".\\new", "sticks\\a@b"])
def test_a_windows_path_is_no_host(monkeypatch, text):
    monkeypatch.setattr(addresses, "os", SimpleNamespace(path=ntpath))
    assert isinstance(addresses.parse_address(text), Path)
    assert addresses.parse_address("pi@e:/new") == ("pi", "e", "", "/new")


@on_linux
def test_without_drives_a_letter_is_a_host_unless_a_backslash_follows():
    assert addresses.parse_address("e:/new") == ("", "e", "", "/new")
    with pytest.raises(LeggioError, match="no drive letters"):
        addresses.parse_address("E:\\new")


@pytest.mark.skipif(not os.path.splitdrive("Q:")[0], reason="there are no drives")
def test_a_drive_that_is_not_plugged_in_is_named(command, write):
    assert "no such drive" in command("push", write("[G]la"), "--to", "Q:\\new").stderr


@on_linux
@pytest.mark.parametrize("fault", [None, errno.ENOTSUP, errno.EIO])
def test_a_mac_frees_a_take_only_after_its_drive_has_the_copy(command, monkeypatch, tmp_path, write, fault):
    take = make_take(tmp_path / "stand", write("[G]la", "stand/song.cho"))
    pull, flushes = ("pull", "--from", tmp_path / "stand", "--into", tmp_path / "in"), []
    command(*pull)

    def control(_descriptor, request):
        flushes.append((request, take.audio.exists()))
        if fault:
            raise OSError(fault, os.strerror(fault))

    monkeypatch.setitem(sys.modules, "fcntl", SimpleNamespace(F_FULLFSYNC=F_FULLFSYNC, fcntl=control))
    monkeypatch.delattr(os, "sync")
    monkeypatch.setattr(os, "fsync", lambda number: flushes.append(Path(f"/proc/self/fd/{number}").readlink()))
    result = command(*pull, "--free")
    copies = {tmp_path / "in/stand" / name for name in contents(tmp_path / "in/stand")}
    last = max(index for index, flush in enumerate(flushes) if flush == (F_FULLFSYNC, True))
    assert copies | {copy.parent for copy in copies} <= set(flushes[:last])
    assert (take.audio.exists(), "nothing is freed" in result.stderr) == (fault == errno.EIO,) * 2
    assert len(list(find_takes(tmp_path / "in"))) == 1


@on_linux
def test_a_rename_waits_for_a_file_that_is_in_use(monkeypatch, tmp_path):
    in_use, replace = PermissionError(errno.EACCES, "in use"), os.replace
    in_use.winerror, refusals = 32, [in_use] * 2

    def refuse_at_first(*paths):
        if refusals:
            raise refusals.pop()
        replace(*paths)

    monkeypatch.setattr(os, "replace", refuse_at_first)
    atomic.write_atomically(tmp_path / "a", b"new")
    assert contents(tmp_path) == {"a": b"new"}


@pytest.mark.parametrize("name", ["さくら ♭.wav", pytest.param("caf\udce9.wav", marks=on_linux)])
def test_a_sound_file_may_have_any_name(tmp_path, name):
    with open_sound_file(tmp_path / name, "w", 8000, 1) as file:
        file.write([0.0, 0.5])
    with open_sound_file(tmp_path / name) as file:
        assert (list(file.read()), list(contents(tmp_path))) == ([0.0, 0.5], [name])


@pytest.mark.parametrize(("here", "remedy"), [("apt-get", "apt install a"), ("brew", "brew install b"), ("", "Get c")])
def test_a_remedy_names_the_package_manager_that_is_here(monkeypatch, here, remedy):
    monkeypatch.setattr(shutil, "which", lambda name: name == here)
    assert how_to_install("a", "b", "Get c").endswith(remedy)


@pytest.mark.usefixtures("laptop")
def test_a_soundfont_is_found_where_the_remedy_says_to_put_it(monkeypatch, write):
    monkeypatch.setattr(shutil, "which", lambda _: None)
    monkeypatch.setattr(synth, "SOUNDFONT_FOLDERS", ())
    with pytest.raises(LeggioError, match="Put a General MIDI SoundFont in ") as refusal:
        synth.find_soundfont()
    folder = Path(str(refusal.value).partition(" in ")[2].rpartition(", or")[0])
    write("from a Mac", folder / "._Piano.sf2")
    assert write("RIFF", folder / "Piano.SF2") == synth.find_soundfont()


@pytest.mark.usefixtures("laptop")
@pytest.mark.parametrize(
    ("variable", "folder"), [("HOME", "Library/Audio/Sounds/Banks"), ("PROGRAMDATA", "soundfonts")]
)
def test_a_system_s_own_folder_of_soundfonts_is_searched(monkeypatch, tmp_path, variable, folder):
    for name in (variable, "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    code = "import sys; from leggio.playback.synth import *; sys.exit(Path(sys.argv[1]) not in SOUNDFONT_FOLDERS)"
    assert subprocess.run([sys.executable, "-c", code, tmp_path / folder], input=b"").returncode == 0


@on_linux
def test_without_fontconfig_a_usual_font_is_found_by_its_name(monkeypatch, tmp_path, write):
    font = write(Path(typeface._JAPANESE).read_bytes(), "data/fonts/msyh.ttc")
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(typeface, "_JAPANESE", typeface._REGULAR)
    monkeypatch.setattr(typeface, "_system_fonts", {})
    monkeypatch.setattr(typeface, "_usual_fonts", typeface._usual_fonts.__wrapped__)
    assert typeface._font_for.__wrapped__("桜", typeface._REGULAR) == str(font)


def test_scripts_are_served_as_scripts_whatever_the_registry_says(tmp_path):
    mimetypes.add_type("text/plain", ".js")
    with make_app(Collection(tmp_path)).test_client().get("/static/studio.js") as answer:
        assert answer.mimetype == "text/javascript"
