import os
import shutil
import unicodedata

import pytest
from PIL import Image

from leggio import load_score
from leggio.expression.history import History
from leggio.expression.interpretation import Interpretation
from leggio.expression.interpretation_json import history_bytes
from leggio.library.places import default_library
from leggio.library.shelf import bundled_scores, find_pieces
from leggio_host.sync.events import Disconnected, PieceSent, PushSummary, Transferred
from leggio_host.sync.jobs import StandJob, run_jobs
from leggio_host.sync.push_manifest import make_manifest
from leggio_host.sync.pushing import Push
from leggio_host.sync.stands import SyncTarget
from tests.support.libraries import contents, make_take, stamps
from tests.support.songs import chart_text

SONG = chart_text()
FIRST, SECOND, THIRD = (history_bytes(History(Interpretation(performance=f"{name}.mid"))) for name in "abc")
SAVED = "song.cho.leggio/interpretation.json"


def test_an_empty_folder_becomes_a_library_and_a_second_push_touches_nothing(push, stand, write):
    week = write(SONG, "week/song.cho").parent
    for name in ("deeper/other.cho", "._song.cho", ".DS_Store"):
        write(SONG, f"week/{name}")
    assert "2 pieces sent, 0 already there" in push(week).stdout
    assert contents(stand) == {"song.cho": SONG.encode(), "deeper/other.cho": SONG.encode()}
    assert len(find_pieces(stand)) == 2
    os.utime(week / "song.cho", (1, 1))
    before = stamps(stand)
    assert "0 pieces sent, 2 already there" in push(week).stdout
    assert stamps(stand) == before


def test_a_change_of_the_same_size_and_date_is_sent(push, stand, write):
    push(song := write(SONG))
    write(SONG.replace("[G]", "[A]"))
    os.utime(song, ns=((stand / "song.cho").stat().st_mtime_ns,) * 2)
    push(song)
    assert contents(stand) == {"song.cho": song.read_bytes()}


def test_a_dry_run_says_it_and_does_nothing(command, tmp_path, write):
    result = command("push", write(SONG), "--to", tmp_path / "new", "--dry-run")
    assert "would send song.cho" in result.stdout
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize(
    ("name", "content"),
    [("bad.musicxml", "<score-partwise><part"), ("bad.cho", b""), ("bad.doc", SONG), (".bad.cho", SONG)],
)
def test_a_score_that_does_not_open_is_named_and_the_others_go(push, stand, write, name, content):
    result = push(write(content, name), write(SONG))
    assert result.exit_code == 1
    assert name in result.stderr
    assert list(contents(stand)) == ["song.cho"]


def test_two_pieces_of_one_name_do_not_replace_each_other(push, stand, write):
    result = push(write(SONG, "a/song.cho"), write(SONG + "[G]la", "b/Song.cho"))
    assert "has the same name" in result.stderr
    assert contents(stand) == {"song.cho": SONG.encode()}


@pytest.mark.parametrize("target", ["room9", "all", "absent/stick/library", "-oProxyCommand=x@y", "a;b@host"])
def test_a_mistyped_target_makes_nothing(command, monkeypatch, tmp_path, write, target):
    monkeypatch.chdir(tmp_path)
    result = command("push", write(SONG), f"--to={target}")
    assert (result.exit_code, list(tmp_path.iterdir())) == (1, [tmp_path / "song.cho"])
    assert target in result.stderr


def test_the_interpretation_goes_with_its_performance_and_markings(push, stand, write):
    library = default_library()
    for name, content in {SAVED: FIRST, "song.cho.leggio/a.mid": b"MThd", "markings.toml": "version = 1"}.items():
        write(content, library / name)
    assert "song.cho with its interpretation" in push(write(SONG)).stdout
    assert contents(stand) == contents(library) | {"song.cho": SONG.encode()}


@pytest.mark.parametrize(
    ("here", "there", "present", "other"),
    [(SECOND, FIRST, SECOND, None), (FIRST, THIRD, THIRD, None), (SECOND, THIRD, SECOND, THIRD)],
    ids=["host", "stand", "both"],
)
def test_whoever_changed_an_interpretation_keeps_it(push, stand, write, here, there, present, other):
    write(FIRST, SAVED)
    push(song := write(SONG))
    write(here, SAVED)
    write(there, stand / SAVED)
    for _ in range(2):
        assert push(song).exit_code == 0
        found = contents(stand / "song.cho.leggio")
        assert (found.pop("interpretation.json"), found.pop("interpretation.other-1.json", None), found) == (
            present,
            other,
            {},
        )


def test_a_damaged_interpretation_is_not_sent(push, stand, write):
    write(FIRST[:20], SAVED)
    assert "interpretation.json" in push(write(SONG)).stderr
    assert not contents(stand)


def test_a_score_that_was_never_pushed_is_kept_when_it_is_replaced(push, stand, write):
    write("[C]their own", stand / "song.cho")
    push(write(SONG))
    assert contents(stand) == {"song.cho": SONG.encode(), "song.cho.leggio/song.other-1.cho": b"[C]their own"}


def test_a_take_opens_against_the_score_that_it_was_played_from(push, pull, command, stand, room, write):
    push(write("{title: Old}\n[G]la"))
    make_take(stand, stand / "song.cho")
    push(write("{title: New}\n[A]la"))
    make_take(stand, stand / "song.cho")
    pull()
    scores = [line.split('"')[3] for line in command("takes", room, "--json").stdout.splitlines() if '"score"' in line]
    assert [load_score(score).title for score in scores] == ["Old", "New"]


def test_a_page_that_is_gone_leaves_the_piece(push, stand, tmp_path):
    (pages := tmp_path / "Scan").mkdir()
    for number in (1, 2):
        Image.new("L", (60, 80), 100 * number).save(pages / f"page{number}.png")
    push(pages)
    (pages / "page2.png").unlink()
    push(pages)
    assert contents(stand / "Scan") == contents(pages)


def test_a_name_from_a_mac_is_the_same_piece(push, stand, write):
    push(write(SONG, unicodedata.normalize("NFD", "Étude.cho")))
    assert "1 already there" in push(write(SONG, "Étude.cho")).stdout
    assert list(contents(stand)) == ["Étude.cho"]


@pytest.mark.parametrize("link", ["song.cho", "song.cho.leggio", ".leggio"])
def test_a_link_on_the_stand_leads_nowhere(push, stand, tmp_path, write, link):
    outside = write("precious", "outside/song.cho").parent
    (stand / link).symlink_to(outside / "song.cho" if link == "song.cho" else outside)
    write(FIRST, SAVED)
    before = stamps(outside)
    result = push(write(SONG))
    assert (result.exit_code, stamps(tmp_path / "outside")) == (1, before)
    assert "it is a link" in result.stderr


def test_a_full_stand_is_left_as_it_is(push, stand, monkeypatch):
    usage = shutil.disk_usage(stand)._replace(free=100)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    assert "--free" in push(bundled_scores()).stderr
    assert not list(stand.iterdir())


def test_a_push_reports_events_and_prints_nothing(stand, write, tmp_path, capsys):
    events, manifest = [], make_manifest([write("[C]la", "song.cho")], tmp_path, pytest.fail)
    job = StandJob(SyncTarget("room", str(stand)), events.append)
    run_jobs([job], lambda job, store: Push(job, store, manifest).run(is_dry=False))
    assert [type(event) for event in events[-4:]] == [Transferred, PieceSent, PushSummary, Disconnected]
    assert events[-4:-1] == [(5, 5), ("song.cho", True, False, 0), (1, 0)]
    assert capsys.readouterr() == ("", "")


def test_every_file_that_is_left_out_is_named(push, write):
    week = write(SONG, "week/song.cho").parent
    (week / "scan").mkdir()
    for name in ("cover.png", "scan/1.png"):
        Image.new("L", (8, 8)).save(week / name)
    reasons = {
        "cover.png": "a picture among scores",
        "memo.m4a": "a recording, not a score",
        "old/waltz.sib": "Export it from Sibelius",
        "scan/words.docx": "word processor",
        "notes": "its name does not end",
        ".draft.cho": "hidden",
        "a/b/c/d/e/far.cho": "too deep",
    }
    for name in (*list(reasons)[1:], ".DS_Store", "._song.cho", "Thumbs.db", "song.cho.leggio/takes/00001/audio.flac"):
        write("x", f"week/{name}")
    done = push(week)
    lines = [line for line in done.stderr.splitlines() if "left out" in line]
    assert (done.exit_code, len(lines)) == (0, len(reasons))
    for name, reason in reasons.items():
        assert any(str(week / name) in line and reason in line for line in lines), name


@pytest.mark.parametrize(("is_set_first", "name"), [(True, "carols/song.cho"), (False, "song.cho")])
def test_a_set_and_a_folder_leave_one_copy_of_a_piece(push, stand, write, is_set_first, name):
    paths = [write("1. Test Song, part Oboe\n", "home/friday.set"), write(SONG, "home/carols/song.cho").parent]
    outcomes = {path.name: push(path) for path in (paths if is_set_first else paths[::-1])}
    assert "Oboe" in outcomes["friday.set"].stderr
    assert contents(stand) == {name: SONG.encode(), "friday.set": f"1. {name}, part Oboe\n".encode()}
    write(edited := SONG.replace("[G]", "[A]"), "home/carols/song.cho")
    push(paths[1])
    assert (len(contents(stand)), contents(stand)[name]) == (2, edited.encode())


def test_a_sets_piece_leaves_another_of_its_name_alone(push, stand, write):
    push(write(other := SONG.replace("[G]", "[A]"), "other/song.cho"))
    write(SONG, "home/carols/song.cho")
    push(write("Test Song", "home/friday.set"))
    assert (contents(stand)["song.cho"], contents(stand)["carols/song.cho"]) == (other.encode(), SONG.encode())
