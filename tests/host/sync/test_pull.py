import hashlib
import json
import os
import shutil

import pytest

from leggio.library.archive import Archive
from leggio.library.takes import find_takes
from leggio_host.sync.store import Store
from tests.support.libraries import begin_take, contents, make_take, stamps
from tests.support.songs import chart_text


@pytest.fixture
def take(stand, write):
    return make_take(stand, write(chart_text(), stand / "song.cho"))


@pytest.fixture
def copy(take, stand, room):
    return room / take.folder.relative_to(stand)


def damage(path):
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    path.write_bytes(data)


def test_it_copies_once_and_leaves_an_open_take_for_next_time(pull, take, stand, room):
    spool = begin_take(stand)
    assert "1 new take in" in pull().stdout
    assert contents(room / "song.cho.leggio") == contents(take.layers)
    before = stamps(room), stamps(stand)
    assert "0 new takes" in pull().stdout
    assert "not finished yet" in pull().stdout
    assert (stamps(room), stamps(stand)) == before
    Archive(stand).file(spool)
    take.set_star(True)
    assert "1 new take in" in pull().stdout
    assert "not finished" not in pull().stdout
    assert [(each.facts.number, each.is_starred) for each in find_takes(room)] == [(2, False), (1, True)]


@pytest.mark.usefixtures("take")
def test_a_dry_run_says_it_and_does_nothing(pull, stand, room):
    before = stamps(stand)
    assert "would pull 1 take of song.cho" in pull("--dry-run", "--free").stdout
    assert (stamps(stand), room.parent.exists()) == (before, False)


def test_rooms_of_one_name_stay_apart(command, tmp_path):
    libraries = [tmp_path / side / "library" for side in "ab"]
    takes = [make_take(library, seed=seed) for seed, library in enumerate(libraries)]
    for library in (*libraries, *reversed(libraries)):
        command("pull", "--from", library, "--into", tmp_path / "in")
    rooms = sorted((tmp_path / "in").iterdir())
    assert [room.name for room in rooms] == ["library", "library-2"]
    assert [[each.facts for each in find_takes(room)] for room in rooms] == [[take.facts] for take in takes]


def test_a_stand_that_counts_afresh_overwrites_nothing(pull, take, copy, stand, write):
    pull()
    first = contents(copy)
    shutil.rmtree(stand)
    second = make_take(stand, write(chart_text(), stand / "song.cho"), seed=1)
    assert second.folder == take.folder
    assert "as song.cho.leggio/takes/00001-2" in pull().stdout
    pull()
    assert [contents(each) for each in sorted(copy.parent.iterdir())] == [first, contents(second.folder)]


def test_each_version_of_an_interpretation_comes_once_with_its_score(pull, stand, room, write):
    write("[G]la", stand / "song.cho")
    for version in (b"1", b"2", b"2", b"1"):
        write(version, stand / "song.cho.leggio/interpretation.json")
        pull()
    assert contents(room) == {
        "song.cho": b"[G]la",
        "song.cho.leggio/interpretation.json": b"1",
        "song.cho.leggio/interpretation.other-1.json": b"2",
    }


@pytest.mark.parametrize("name", ["audio.flac", "take.json"])
def test_a_file_that_went_missing_here_comes_again(pull, take, copy, name):
    pull()
    (copy / name).unlink()
    pull()
    assert [contents(each) for each in copy.parent.iterdir()] == [contents(take.folder)]


def test_freeing_keeps_the_score_the_open_take_and_the_count(pull, take, copy, stand):
    original, spool = contents(take.folder), begin_take(stand)
    assert "freed 1 take" in pull("--free").stdout
    assert (contents(copy), list(find_takes(stand)), (stand / "song.cho").exists()) == (original, [], True)
    assert Archive(stand).file(spool).facts.number == 2


def test_freeing_does_not_trust_a_copy_that_has_rotted(pull, take, copy):
    original = contents(take.folder)
    pull()
    damage(copy / "audio.flac")
    rotten = contents(copy)
    pull("--free")
    assert [contents(each) for each in sorted(copy.parent.iterdir())] == [rotten, original]
    assert not take.folder.exists()


def test_a_take_stays_while_its_score_is_not_safe(pull, take, stand, room):
    pull()
    damage(room / take.score.relative_to(stand))
    assert pull("--free").exit_code == 1
    assert take.audio.exists()


def test_a_take_that_does_not_arrive_whole_is_neither_filed_nor_freed(pull, take, copy, monkeypatch):
    read = Store.read
    monkeypatch.setattr(Store, "read", lambda *given: (block.replace(b"fLaC", b"flac") for block in read(*given)))
    result = pull("--free")
    assert "audio.flac: it did not arrive as it was sent" in result.stderr
    assert (result.exit_code, take.audio.exists(), copy.exists()) == (1, True, False)


def test_a_take_that_has_rotted_on_the_stand_is_copied_with_a_word(pull, take, copy):
    damage(take.audio)
    assert "has changed since it was saved" in pull().stdout
    assert contents(copy) == contents(take.folder)


@pytest.mark.usefixtures("take")
@pytest.mark.parametrize("into", [".", "stand/inside"])
def test_a_library_is_not_pulled_onto_itself(command, stand, tmp_path, into):
    before = stamps(stand)
    assert "overlaps" in command("pull", "--from", stand, "--into", tmp_path / into, "--free").stderr
    assert stamps(stand) == before


def test_links_and_pipes_on_the_stand_are_not_read(pull, take, stand, room, tmp_path, write):
    secret = make_take(tmp_path / "outside", seed=1)
    (stand / "linked.leggio").symlink_to(secret.layers)
    (take.folder.parent / "00002").symlink_to(secret.folder)
    (take.folder / "key").symlink_to(write("secret", "outside/key"))
    os.mkfifo(take.layers / "interpretation.json")
    assert pull("--free").exit_code == 0
    assert {name.rpartition("/")[2] for name in contents(room)} == {"song.cho", *take.facts.files, "take.json"}
    assert secret.audio.exists()


@pytest.mark.parametrize("name", ["../escaped", "a/../../escaped", "{}/escaped", ".ssh/config", "linked/escaped"])
def test_a_name_from_the_stand_stays_in_its_room(pull, stand, room, tmp_path, monkeypatch, name):
    name = name.format(tmp_path)
    room.mkdir(parents=True)
    (room / "linked").symlink_to(tmp_path)
    listed = {"facts": "0", "sizes": {"take.json": 0}}
    takes = {name: listed, "a.leggio/takes/1": {"facts": "0", "sizes": {f"../../../{name}": 0}}}
    lie = {"takes": takes, "editions": {name: 0}, "layers": {name: 0}, "unread": []}
    inventory = Store.inventory
    monkeypatch.setattr(
        Store, "inventory", lambda self: lie if self.describe()["root"] == str(stand) else inventory(self)
    )
    monkeypatch.setattr(Store, "read", lambda _, spans: iter([b""] * len(spans)))
    for method in ("digests", "recorded_digests"):
        monkeypatch.setattr(Store, method, lambda _, names: [hashlib.sha256().hexdigest()] * len(names))
    assert pull().exit_code == 1
    assert not [path for path in tmp_path.rglob("*") if path.is_file() and room / ".leggio" not in path.parents]


def test_takes_lists_them_and_names_a_damaged_one(command, take, stand, write):
    take.set_star(True)
    write("{", make_take(stand).folder / "take.json")
    make_take(stand, write("[G]la", stand / "さくら\x1b[2J.cho"), length_s=1.5)
    result = command("takes", stand)
    assert [line.split()[:4] for line in result.stdout.splitlines()[1:]] == [
        ["1", "song", "0:00", "audio+MIDI"],
        ["3", "さくら\\x1b[2J", "0:01", "audio+MIDI"],
    ]
    assert "00002/take.json: it is damaged" in result.stderr
    assert [row["number"] for row in json.loads(command("takes", stand, "--starred", "--json").stdout)] == [1]


def test_many_takes_arrive_whole_together(pull, stand, room):
    takes = [make_take(stand, seed=seed) for seed in range(60)]
    assert "60 new takes" in pull().stdout
    assert all(contents(room / take.folder.relative_to(stand)) == contents(take.folder) for take in takes)
