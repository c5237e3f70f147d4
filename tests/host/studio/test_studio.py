import io
import socket

import mido
import pytest
import soundfile
from selenium.webdriver import ActionChains, Keys

from leggio_display.engraving.svg import only_drawing
from leggio_host.studio.app import make_app
from leggio_host.studio.collection import Collection
from tests.support.browser import chromium, studio
from tests.support.heard import APEX_PITCH, Heard, largo
from tests.support.notation import musicxml, part
from tests.support.servers import wait_until

MARKUP = "&lt;img/src=x/onerror=document.title=1&gt;"
PIECE = {"piece": "library/tune.musicxml"}
PHRASE = {"first": 0, "last": 21, "marking": "dolce", "strength": 1}


@pytest.fixture
def client(write, tmp_path):
    write(largo(), "library/tune.musicxml")
    return make_app(Collection(tmp_path / "library")).test_client()


def test_from_opening_a_score_to_a_downloaded_midi_file(write, tmp_path, command):
    text = largo(104, title=MARKUP).replace("</note>\n", f"<lyric><text>{MARKUP}</text></lyric></note>\n", 2)
    with studio(tmp_path / "library") as address, chromium(tmp_path) as page:

        def find(selector):
            return wait_until(lambda: page.find_elements("css selector", selector), selector)

        def count(selector):
            return len(page.find_elements("css selector", selector))

        def reads(selector, words):
            script = "return document.querySelector(arguments[0])?.textContent ?? ''"
            wait_until(lambda: words in page.execute_script(script, selector), f"'{words}' in {selector}")

        def click_note(index):
            ActionChains(page, duration=0).click(find("g.note .notehead")[index]).perform()

        def press(*keys):
            find("#staves")[0].send_keys(*keys)

        page.get(address)
        find("#pieces optgroup")
        find("#score-file")[0].send_keys(str(write(text, "Dvořák.musicxml")))
        click_note(0)
        click_note(21)
        reads("#selection", "Apex: bar 4, beat 4")
        assert count(".overlay .candidate") == 2
        reads("#title", "<img/src=x")
        reads("#staves", "<img/src=x")
        assert not count("img")

        click_note(19)
        reads("#selection", "Apex: bar 5, beat 2")
        press(Keys.LEFT * 3, Keys.ENTER, "2")
        reads(".overlay .label", "dolce")
        page.find_element("xpath", "//button[.='maestoso']").click()
        reads(".overlay .label", "maestoso")
        press(Keys.CONTROL, "z")
        reads(".overlay .label", "dolce")
        find("#redo")[0].click()
        reads(".overlay .label", "maestoso")
        points = [tuple(map(float, p.split(","))) for p in find(".overlay .curve")[0].get_attribute("points").split()]
        assert min(points, key=lambda point: point[1])[0] == pytest.approx(
            float(find(".candidate")[0].get_attribute("cx"))
        )

        find("#repeat")[0].click()
        for version in ("before", "after"):
            find(f"#{version}")[0].click()
            find(f"#{version}[aria-pressed=true]")
            left = find("#cursor")[0].location["x"]
            wait_until(lambda left=left: find("#cursor")[0].location["x"] != left, "the cursor to move")
        press(" ")
        wait_until(lambda: not count("#cursor"), "the playing to stop")

        find("#deselect")[0].click()
        wait_until(lambda: not count(".overlay .selection"), "the phrase to be deselected")
        find("#export-mid")[0].click()
        (download,) = wait_until(lambda: list((tmp_path / "downloads").glob("*.mid")), "the download")
        assert not page.get_log("browser")

    heard = Heard.in_file(download)
    assert max(heard.curve(), key=lambda point: point[1]) == (heard.note(APEX_PITCH).start_s, 114)
    assert (tmp_path / "library/Dvořák.musicxml").read_text() == text
    options = "--saved", "--loudness", "auto", "--library", tmp_path / "library"
    command("express", tmp_path / "Dvořák.musicxml", *options, "-o", tmp_path / "a.mid")
    assert (tmp_path / "a.mid").read_bytes() == download.read_bytes()


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 200),
        ({"Origin": "http://localhost"}, 200),
        ({"Host": "rebound.example"}, 403),
        ({"Host": "localhost:81"}, 403),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "http://localhost:81"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
    ],
)
def test_it_answers_only_its_own_origin(client, tmp_path, headers, status):
    assert client.get("/api/pieces", headers=headers).status_code == status
    assert client.put("/api/phrase", query_string=PIECE, json=PHRASE, headers=headers).status_code == status
    assert (tmp_path / "library/tune.musicxml.leggio").exists() == (status == 200)


def test_it_reaches_no_file_outside_the_library(client, write, tmp_path):
    outside = write(largo(), "outside/secret.musicxml")
    (tmp_path / "library/link.musicxml").symlink_to(outside)
    (tmp_path / "library/door").symlink_to(outside.parent)
    names = ["../outside/secret.musicxml", str(outside), "link.musicxml", "door/secret.musicxml", "a\0.xml", ""]
    for name in [*(f"library/{name}" for name in names), str(outside), "bundled/../pyproject.toml"]:
        assert "no such score" in client.get("/api/piece", query_string={"piece": name}).json["error"]
    assert [name for name in client.get("/api/pieces").json["pieces"] if name.startswith("lib")] == [PIECE["piece"]]

    assert client.post("/api/pieces?name=../outside/new.musicxml", data=largo()).json == {
        "piece": "library/new.musicxml"
    }
    assert client.post("/api/pieces?name=link.musicxml", data=largo()).json == {"piece": "library/link 2.musicxml"}
    (tmp_path / "library/tune.musicxml.leggio").symlink_to(outside.parent)
    assert "leads out" in client.put("/api/phrase", query_string=PIECE, json=PHRASE).json["error"]
    assert list(outside.parent.iterdir()) == [outside]


def test_uploads_are_limited_and_checked_and_replace_nothing(client, tmp_path):
    def upload(name, content):
        return client.post("/api/pieces", query_string={"name": name}, data=content).json

    assert "larger than 50 MB" in upload("big.xml", bytes(50_000_001))["error"]
    assert upload("cut.xml", largo()[:500])["error"].startswith("cut.xml: the XML is damaged")
    assert "only notation" in upload("song.cho", "[G]la")["error"]
    assert upload("tune.musicxml", largo()) == PIECE
    assert upload("tune.musicxml", largo(60)) == {"piece": "library/tune 2.musicxml"}
    assert len(list((tmp_path / "library").iterdir())) == 2


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"first": 10, "last": 23}, "overlaps the dolce in bars 2-5"),
        ({"apex": 23}, "outside its phrase"),
        ({"marking": "loud"}, "Choose from: "),
        ({"last": 99}, "not in the score"),
        ({"pass": 2}, "no pass 2"),
        ({"strength": 7}, "from 0 to 3"),
        ({"strength": "x"}, "no proper 'strength'"),
    ],
)
def test_a_bad_phrase_is_refused_and_changes_nothing(client, changes, message):
    before = client.put("/api/phrase", query_string=PIECE, json=PHRASE).json
    assert message in client.put("/api/phrase", query_string=PIECE, json=PHRASE | changes).json["error"]
    assert client.get("/api/piece", query_string=PIECE).json == before


def test_a_performance_is_shaped_in_place_of_the_score_until_undone(client, command, write, tmp_path):
    def length_s():
        return mido.MidiFile(file=io.BytesIO(client.get("/api/sound.mid", query_string=PIECE).data)).length

    def send(score):
        command("express", write(score, "other.xml"), "-o", tmp_path / "take.mid")
        return client.put(
            "/api/performance", query_string=PIECE | {"name": "t.mid"}, data=(tmp_path / "take.mid").read_bytes()
        )

    assert "does not match" in send(musicxml(part(" | ".join(["D3:1 E3 G3 A3"] * 6)))).json["error"]
    written_s = length_s()
    assert send(largo(104)).json["has_performance"]
    assert length_s() == pytest.approx(written_s / 2, abs=0.01)
    client.post("/api/undo", query_string=PIECE)
    assert length_s() == written_s


def test_a_phrase_is_sounded_alone_and_removed(client):
    notes = client.put("/api/phrase", query_string=PIECE, json=PHRASE).json["played"]
    span = {"from_s": notes[0]["before_s"][0], "to_s": notes[5]["before_s"][1]}
    lengths_s = [
        soundfile.info(
            io.BytesIO(client.get("/api/sound.wav", query_string=PIECE | span | {"version": version}).data)
        ).duration
        for version in ("before", "after")
    ]
    assert lengths_s == pytest.approx([4 * 60 / 52 + 1.5, 4 * 60 / 52 + 1.56], abs=2e-3)
    assert client.delete("/api/phrase", query_string=PIECE, json=PHRASE).json["passages"] == []


def test_only_drawing_is_left_in_an_engraving():
    svg = '<svg onload="a()"><script>a()</script><a href="b"><g/></a><use href="http://c"/><use href="#d"/></svg>'
    assert only_drawing(svg) == '<svg><use/><use href="#d"/></svg>'


def test_a_port_that_is_taken_gets_a_remedy(command):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "Choose another" in command("studio", "--no-browser", "--port", taken.getsockname()[1]).stderr
