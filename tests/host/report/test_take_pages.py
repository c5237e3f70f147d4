import pytest
from lxml import html

from leggio_host.studio import report_job, take_pages
from leggio_host.studio.app import make_app
from leggio_host.studio.collection import Collection
from tests.host.report.studying import clean_take, keep_take
from tests.support.servers import wait_until

TAKE = "0/east/study.musicxml.leggio/takes/0000{}".format


@pytest.fixture
def client(tmp_path):
    return make_app(Collection(tmp_path / "library"), take_folders=[tmp_path / "pulled"]).test_client()


@pytest.fixture
def keep(score, tmp_path):
    return lambda room="pulled/east", path=score: keep_take(tmp_path / room, path, clean_take(score))


def listed(client, path):
    return [text.strip() for text in html.fromstring(client.get("/takes/").text).xpath(path)]


def test_takes_are_listed_by_room_as_they_arrive(client, keep):
    assert listed(client, "//h1/text()") == ["No takes yet"]
    keep(), keep(), keep(path=None), keep("library")
    (keep() / "take.json").write_text("[]")
    assert listed(client, "//h1/text()") == ["east", "library"]
    assert listed(client, "//h3/text()[1]") == ["Free playing", "Study", "Study"]
    assert listed(client, "//input/@value")[:2] == [TAKE(2), TAKE(1)]
    assert "00004/take.json: it is damaged" in listed(client, "//li/text()")[0]


def test_a_takes_figures_and_its_own_file_can_be_saved(client, keep):
    folder, _ = keep(), keep()
    lines = client.get("/takes/report.csv", query_string={"take": TAKE(1), "against": TAKE(2)}).text.splitlines()
    assert [line.split(",")[:2] for line in lines[1:]] == [["take 1", f"bar {bar}"] for bar in range(1, 9)]
    with client.get("/takes/keys", query_string={"take": TAKE(1)}) as response:
        assert response.data == (folder / "keys.mid").read_bytes()
    assert "no such file" in client.get("/takes/audio", query_string={"take": TAKE(1)}).text


def test_a_take_from_another_room_can_be_the_reference(client, keep):
    keep(), keep("library")
    (teachers,) = listed(client, "//form[1]//optgroup[@label='library']/option/@value")
    page = client.get("/takes/report.html", query_string={"take": TAKE(1), "against": teachers}).text
    assert "Than the reference (take 1)" in page


def test_progress_is_shown_until_the_report_is_made(client, keep, monkeypatch):
    keep()
    monkeypatch.setattr(take_pages, "_WAIT_S", 0.01)
    with report_job._one_at_a_time:
        assert "<progress" in client.get("/takes/report", query_string={"take": TAKE(1)}).text
    wait_until(lambda: "Tempo by bar" in client.get("/takes/report", query_string={"take": TAKE(1)}).text, "the report")


def test_a_take_that_is_mended_is_reported_afresh(client, keep):
    keys = keep() / "keys.mid"
    whole = keys.read_bytes()
    keys.write_bytes(whole[:10])
    refusal = client.get("/takes/report.csv", query_string={"take": TAKE(1)})
    assert (refusal.status_code, str(keys) in refusal.text) == (400, True)
    keys.write_bytes(whole)
    assert client.get("/takes/report.csv", query_string={"take": TAKE(1)}).status_code == 200


def test_only_listed_takes_are_reached(client, keep):
    outside, linked = keep("outside"), keep() / "keys.mid"
    linked.unlink()
    linked.symlink_to(outside / "keys.mid")
    for name in (TAKE(1), str(outside), "0/../outside/study.musicxml.leggio/takes/00001"):
        for route in ("keys", "report"):
            assert "no longer there" in client.get(f"/takes/{route}", query_string={"take": name}).text
    assert "Tick one or more" in client.get("/takes/report").text
    assert client.get("/takes/", headers={"Host": "rebound.example"}).status_code == 403


def test_a_folder_of_takes_that_is_not_there_is_named(command, tmp_path):
    assert "absent: the folder cannot be read" in command("studio", "--takes", tmp_path / "absent").stderr
