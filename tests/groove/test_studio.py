import re

import numpy as np
import pytest
from selenium.webdriver import Keys
from selenium.webdriver.support.select import Select

from leggio import load_score
from leggio.library.takes import TakeFacts
from leggio.score.unrolled import Unrolled
from leggio_host.studio.app import make_app
from leggio_host.studio.collection import Collection
from tests.groove.parts import HAT, part_bytes, rock_beat, starts_s
from tests.groove.playing import EIGHTHS, SUSANNA_PATH, figure, midi_of, perform, play
from tests.support.browser import chromium, studio
from tests.support.servers import wait_until

TAKE = play(figure(EIGHTHS, 16), swing=0.6, uneven_s=0.012).take.notes
WEIGHTS = {"timing": 1, "dynamics": 1}


@pytest.fixture
def library(write, tmp_path):
    """With one take of the piece that has drums."""
    layers = "library/susanna.musicxml.leggio"
    write(SUSANNA_PATH.read_bytes(), f"{layers}/edition.musicxml")
    write(midi_of(perform(Unrolled(load_score(SUSANNA_PATH)), rubato=0.1).take.notes), f"{layers}/takes/1/keys.mid")
    facts = TakeFacts(1, "<b>Susanna</b>", "Melody", "edition.musicxml", files={"keys.mid": {}})
    write(facts.to_bytes(), f"{layers}/takes/1/take.json")
    return tmp_path / "library"


@pytest.fixture
def client(library):
    return make_app(Collection(library)).test_client()


def test_from_two_files_through_the_sliders_and_versions_to_a_download(library, write, tmp_path):
    with studio(library) as address, chromium(tmp_path) as page:

        def find(selector):
            return wait_until(lambda: page.find_elements("css selector", selector), selector)[0]

        def reads(selector, words):
            script = "return document.querySelector(arguments[0])?.textContent ?? ''"
            wait_until(lambda: words in page.execute_script(script, selector), f"'{words}' in {selector}")

        def stems(lane):
            drawn = page.execute_script(f"return document.querySelector('.{lane}.stems').getAttribute('d')")
            return sorted({float(x) for x in re.findall(r"M([\d.]+)", drawn)})

        page.get(address)
        page.find_element("link text", "Groove").click()
        find("#take-file").send_keys(str(write(midi_of(TAKE), "<img src=x>.mid")))
        find("#part-file").send_keys(str(write(part_bytes(rock_beat(4)), "drums.mid")))
        reads("#title", "drums.mid, grooved to <img src=x>.mid")
        assert stems("after") == stems("take") != stems("before")
        find("[name=timing]").send_keys(Keys.HOME)
        wait_until(lambda: stems("after") == stems("before"), "an even part")
        find("[name=timing]").send_keys(Keys.RIGHT * 6)
        find("#keep").click()
        reads("#versions li:nth-child(4) [aria-pressed=true]", "timing 30%, dynamics 100%")

        find("#versions li:nth-child(2) button").click()
        reads("#play", "Stop")
        wait_until(lambda: find("#cursor").get_property("offsetLeft") > 25, "the cursor to move")
        find("#scroller").send_keys("3")
        reads("#timing-percent", "100%")
        find("#play").click()
        find("#save-mid").click()
        (saved,) = wait_until(lambda: list(tmp_path.glob("downloads/*.mid")), "the download")
        assert starts_s(saved, HAT, 9) == pytest.approx(starts_s(saved, channel=0), abs=0.001)
        assert not page.get_log("browser")

        find("#take-file").send_keys(str(write(midi_of(TAKE[:5]), "scrap.mid")))
        reads("footer.error", "scrap.mid: it has too few notes")
        assert not find("#plot").is_displayed()
        Select(find("#part")).select_by_value("")
        Select(find("#take")).select_by_visible_text("Take 1")
        reads("#remarks", "beat 4 of the part's bar 0")
        reads("#only", "Drums")
        assert not page.find_elements("css selector", "img, b")


def opened(client, name, content):
    return client.post("/groove/file", query_string={"name": name}, data=content).json["name"]


def test_the_picture_and_the_sound_follow_the_weights(client):
    asked = {"take": opened(client, "t.mid", midi_of(TAKE)), "part": opened(client, "p.mid", part_bytes(rock_beat(4)))}
    half, full = (client.get("/groove/picture", query_string={**asked, **WEIGHTS, "timing": p}).json for p in (0.5, 1))
    assert np.array(half["after"])[:, 2] == pytest.approx(np.array(full["after"])[:, 2] / 2, abs=0.001)
    sounds = [client.get("/groove/sound.wav", query_string={**asked, **WEIGHTS, "timing": p}).data for p in (0, 1)]
    assert sounds[0][:4] == b"RIFF"
    assert sounds[0] != sounds[1]


def test_it_reaches_no_other_file_and_says_what_is_wrong(client, library, write):
    outside, take = write(midi_of(TAKE), "outside.mid"), opened(client, "take.mid", midi_of(TAKE))
    asked = {"take": take, "part": f"bundled/{SUSANNA_PATH.name}", **WEIGHTS}
    (library / "link.mid").symlink_to(outside)
    for changes, words in [
        ({"part": "library/../outside.mid"}, "no such score"),
        ({"score": "library/link.mid"}, "no such score"),
        ({"take": str(outside)}, "no longer there"),
        ({"take": "opened/../../outside.mid"}, "no longer open"),
        ({"take": opened(client, "d.xml", f'<deviation target="{outside}"/>')}, "^d.xml: the studio takes MIDI"),
        ({"part": opened(client, "../pages.json", "{}")}, "^pages.json: a part or a score must be notation"),
        ({"part": opened(client, "cut.mid", midi_of(TAKE)[:40])}, "^cut.mid: the MIDI file is cut off"),
        ({"take": opened(client, "few.mid", midi_of(TAKE[:5]))}, "^few.mid: .*“Tempo”.*“Score”"),
        ({"part": "own"}, "no piece of its own"),
        ({"timing": 2}, "out of range"),
        ({"dynamics": "loud"}, "no proper 'dynamics'"),
    ]:
        response = client.get("/groove/picture", query_string=asked | changes)
        assert response.status_code == 400
        assert re.search(words, response.json["error"])
    assert sorted(path.name for path in library.iterdir()) == ["link.mid", "susanna.musicxml.leggio"]


@pytest.mark.parametrize("headers", [{"Origin": "http://other.invalid"}, {"Host": "other.invalid"}])
def test_it_answers_only_the_studios_own_page(client, headers):
    assert client.get("/groove/", headers=headers).status_code == 403
    assert client.post("/groove/file?name=a.mid", data=b"", headers=headers).status_code == 403
