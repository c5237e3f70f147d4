"""Names that FAT, exFAT and NTFS refuse, or take for one another."""

import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from leggio.base.file_names import portable_name
from leggio.library.takes import find_takes
from tests.support.libraries import contents, make_take

needs_any_name = pytest.mark.skipif(sys.platform != "linux", reason="the stand's own disk must take every name")
NAMES = {
    "Why?.cho": "Why？.cho",
    'Op. 1: "a" <b> c|d*.cho': "Op. 1： ＂a＂ ＜b＞ c｜d＊.cho",
    "a\\..\\..\\b.cho": "a＼..＼..＼b.cho",
    "aux.cho": "aux_.cho",
    "Vol. I./COM1.cho": "Vol. I．/COM1_.cho",
    "tab\t/caf\udce9.cho": "tab␉/caf%E9.cho",
}


def scores_of(folder):
    return {take.facts.number: take.score.read_bytes() for take in find_takes(folder)}


@given(st.text(st.sampled_from('aux con1.?:\\"\n\udce9é'), min_size=1))
def test_a_portable_name_stays_as_it_is(name):
    assert portable_name(portable := portable_name(name)) == portable
    assert not set(portable) & set('?:\\"\n\udce9')


@needs_any_name
def test_every_take_is_pulled_once_with_its_score_and_then_freed(leggio, write):
    for name in (*NAMES, "Why？.cho"):
        make_take(Path("stand"), write(f"[G]{name!a}", f"stand/{name}"))
        write(ascii(name), f"stand/{name}.leggio/interpretation.json")
    original, pull = scores_of(Path("stand")), ("pull", "--from", "stand", "--into", "in")
    assert "of aux.cho as aux_.cho" in leggio(*pull)
    pulled = contents(Path("in/stand"))
    assert leggio(*pull).splitlines() == ["stand: 0 new takes in in/stand"]
    assert "freed 7 takes" in leggio(*pull, "--free")
    assert (contents(Path("in/stand")), scores_of(Path("in")), len(original)) == (pulled, original, 7)
    for name, new_name in (NAMES | {"Why?.cho": "Why？ e476d6.cho", "Why？.cho": "Why？.cho"}).items():
        assert pulled[f"{new_name}.leggio/interpretation.json"] == ascii(name).encode()


@needs_any_name
def test_pieces_are_pushed_once_and_two_never_share_a_name(leggio, write):
    for name in NAMES:
        write("[G]la", f"week/{name}")
    write("MThd", "week/Why?.cho.leggio/a.mid")
    assert "Why?.cho is Why？.cho there" in leggio("push", "week", "--to", "./stick")
    assert contents(Path("stick")).keys() == {*NAMES.values(), "Why？.cho.leggio/a.mid"}
    assert "0 pieces sent, 6 already there" in leggio("push", "week", "--to", "./stick")
    leggio("push", "week/Why?.cho", write("[C]other", "Why？.cho"), "--to", "./new", statuses=(1,))
    assert contents(Path("new")) == {"Why？.cho": b"[C]other"}


@needs_any_name
@pytest.mark.usefixtures("laptop")
def test_a_take_of_such_a_score_is_kept_in_such_a_library(write):
    write("[G]la", "Why?.cho")
    code = "from tests.support.libraries import *; from pathlib import *; make_take(Path('library'), Path('Why?.cho'))"
    subprocess.run([sys.executable, "-c", f"import sys; sys.path += {sys.path}; {code}"], check=True)
    assert scores_of(Path("library")) == {1: b"[G]la"}


@pytest.mark.usefixtures("laptop")
def test_pieces_that_differ_in_case_stay_apart(command, monkeypatch, write):
    if sys.platform == "linux":
        monkeypatch.setattr("leggio_host.sync.room_names.tells_apart", lambda *_: False)
    for name in ("song.cho", "Song.cho"):
        make_take(Path("stand"), write(f"[G]{name}", f"stand/{name}"))
        assert "freed 1 take" in command("pull", "--from", "stand", "--into", "in", "--free").stdout
        Path("stand", name).unlink()
        Path("stand", f"{name}.leggio").rename(tempfile.mkdtemp(dir=".") + "/gone")
    assert len({take.layers.name.lower() for take in find_takes(Path("in"))}) == 2
    assert scores_of(Path("in")) == {1: b"[G]song.cho", 2: b"[G]Song.cho"}


@needs_any_name
def test_a_disk_that_takes_them_gets_the_names_as_they_are(command, tmp_path, write):
    for name in ("Why?.cho", "Why？.cho", "song.cho", "Song.cho"):
        make_take(tmp_path / "stand", write("[G]la", f"stand/{name}"))
    for count in (4, 0):
        assert f"{count} new takes" in command("pull", "--from", tmp_path / "stand", "--into", tmp_path / "in").stdout
    assert contents(tmp_path / "in/stand").items() < contents(tmp_path / "stand").items()


def test_a_page_whose_name_changes_in_case_stays_in_the_piece(leggio):
    Path("Scan").mkdir()
    Image.new("L", (60, 80)).save("Scan/Page1.png")
    leggio("push", "Scan", "--to", "./stick")
    Path("Scan/Page1.png").rename("Scan/page1.png")
    leggio("push", "Scan", "--to", "./stick")
    assert contents(Path("stick/Scan")) == contents(Path("Scan"))
