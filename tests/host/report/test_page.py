"""The report and the studio's list of takes, in Chromium."""

import io
import re

import numpy as np
import pytest
import soundfile
from PIL import Image
from selenium.webdriver import ActionChains

from leggio import load_score
from tests.align.playing import Take, random_bars
from tests.host.report.studying import BARS, clean_take, keep_take, stopping_take, study
from tests.support.browser import chromium, studio
from tests.support.notation import musicxml, part
from tests.support.servers import wait_until
from tests.support.songs import CHORUS, VERSE, chart_text, midi_file, struck_keys
from tests.support.wind import RATE_HZ, blow, perform

MARKUP = "<img src=x onerror=alert(1)>"


class Page:
    def __init__(self, driver, downloads):
        self.driver, self.downloads, self.run = driver, downloads, driver.execute_script

    def find(self, selector):
        return wait_until(lambda: self.driver.find_elements("css selector", selector), selector)

    def texts(self, selector):
        return self.run("return [...document.querySelectorAll(arguments[0])].map(node => node.textContent)", selector)

    def click(self, selector):
        self.run("arguments[0].scrollIntoView({block: 'center'})", element := self.find(selector)[0])
        ActionChains(self.driver, duration=0).click(element).perform()

    def middle_of(self, selector, index=0):
        script = "const box = arguments[0].getBoundingClientRect(); return [box.x + box.width/2, box.y + box.height/2]"
        return self.run(script, self.find(selector)[index])


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    folder = tmp_path_factory.mktemp("browser")
    with chromium(folder) as driver:
        yield Page(driver, folder / "downloads")


@pytest.fixture
def page(browser):
    yield browser
    assert not browser.driver.get_log("browser")


@pytest.fixture
def open_report(page, command, tmp_path):
    def make_and_open(*arguments):
        result = command("report", *arguments, "-o", tmp_path / "report.html")
        assert result.exit_code == 0, result.stderr
        page.driver.get((tmp_path / "report.html").as_uri())

    return make_and_open


def test_marks_lie_on_their_notes_and_a_click_plays_from_the_bar(page, open_report, write, tmp_path):
    title = f"</script>{MARKUP}"
    score = write(study(title=title.replace("<", "&lt;")), "study.musicxml")
    take = Take(load_score(score)).play(
        range(5),
        keep=lambda note: note.played_quarter != 9,
        change=lambda note, key: key._replace(pitch=key.pitch + (note.played_quarter == 5)),
    )
    first_s = take.time_of(12)
    take.add(83, take.time_of(1) + 0.25).play(range(3, 8), pause_s=4)
    open_report(score, clean_take(score).save(tmp_path / "clean.mid"), take.save(tmp_path / f"{MARKUP}.mid"))
    assert page.texts("h1") == [title]
    assert page.find("#takes button")[1].get_attribute("title") == f"{MARKUP}.mid"
    assert not page.texts("img")

    assert page.middle_of(".stave .wrong path") == pytest.approx(page.middle_of(".notehead", 5), abs=2)
    assert page.middle_of(".stave .missed path") == pytest.approx(page.middle_of(".notehead", 9), abs=2)
    assert page.middle_of(".notehead", 1)[0] < page.middle_of(".stave .extra")[0] < page.middle_of(".notehead", 2)[0]
    assert len({mark.get_attribute("d") for mark in page.find(".stave .mark path")}) == 5
    picture = np.array(Image.open(io.BytesIO(page.find(".stave")[0].screenshot_as_png)).convert("L"))
    assert np.count_nonzero((picture < 200).mean(axis=1) > 0.8) >= 5, "the staff's lines are not drawn"
    assert page.find("#tempo .reference")[0].get_attribute("d").count("L") == 7

    page.click('[data-place="3"]')
    assert page.run("return clickedVisit.startS") == pytest.approx(first_s, abs=0.02)
    wait_until(lambda: "bar 5" in page.texts("#now")[0], "the playing to reach the next bar")
    page.click('[data-place="3"]')
    assert page.run("return player.timeS") > first_s + 7
    page.click('#takes [data-take="0"] button')
    assert not page.texts(".stave .mark")
    assert page.run("return performance.getEntriesByType('resource')") == []


def test_a_wind_take_shows_its_intonation_and_is_heard(page, open_report, score, tmp_path):
    played = perform(load_score(score), range(1, 9), 0.3)
    sharp = {index: note.pitch + 0.3 for index, (_, _, note) in enumerate(played) if note.pitch == played[0][2].pitch}
    soundfile.write(tmp_path / "a.wav", blow(played, pitches=sharp), RATE_HZ)
    open_report(score, tmp_path / "a.wav")
    assert page.texts("#intonation .figure") == ["+30"]
    assert len(page.find(".stave .sharp")) == len(sharp)
    page.click('[data-place="4"]')
    assert len(page.find("#details .curve")) >= 4
    assert page.run("return clickedVisit.startS") == pytest.approx(played[16][0], abs=0.05)
    page.run("window.heardS = []; player.audio.ontimeupdate = () => heardS.push(player.timeS)")
    wait_until(lambda: page.run("return heardS.at(-1) > heardS[0]"), "the recording to play")
    assert page.run("return heardS[0]") > played[16][0] - 0.15


@pytest.mark.parametrize("as_grid", [True, False])
def test_a_chart_shows_the_wrong_and_the_late_chords(page, open_report, write, tmp_path, as_grid):
    score = write(chart_text((MARKUP, VERSE), ("Chorus", CHORUS), as_grid=as_grid))
    midi_file(struck_keys("G Em F D G Em") + struck_keys(f"Am D {CHORUS}", 13.7)).save(tmp_path / "a.mid")
    open_report(score, tmp_path / "a.mid")
    assert page.texts(".chord:has(.wrong)") == ["CF"]
    assert page.texts(".chord:has(.late)") == ["Am0.7 s"]
    assert not page.texts("img")
    page.click('[data-place="6"]')
    assert page.run("return clickedVisit.startS") == pytest.approx(13.7)


def test_chords_are_marked_above_the_staff_of_a_lead_sheet(page, open_report, write, tmp_path):
    chords = ["G:major", "E:minor", "C:major", "D:major", "G:major", "E:minor", "A:minor", "D:major"]
    bars = " | ".join(f"@={chord} {bar}" for chord, bar in zip(chords, BARS, strict=True))
    midi_file(struck_keys("G Em F D G Em Am D")).save(tmp_path / "a.mid")
    open_report(write(musicxml(part(bars)), "lead.musicxml"), tmp_path / "a.mid")
    assert page.texts(".stave .mark") == ["F"]
    assert page.middle_of(".stave .wrong path")[0] == pytest.approx(page.middle_of(".harm", 2)[0], abs=8)


def test_from_the_studios_list_to_a_saved_report(page, score, command, tmp_path):
    room = tmp_path / "pulled" / MARKUP
    keep_take(room, score, stopping_take(score, 4))
    score.write_text(study([*random_bars(2, 9, notes=4), *BARS]))
    keep_take(room, score, stopping_take(score, 6))
    with studio(tmp_path / "library", "--takes", room.parent) as address:
        page.driver.get(address)
        assert page.texts("h1") == [MARKUP]
        page.click("form button")
        page.click('#troubles td[data-take="0"]')
        assert page.texts("#details h3") == ["bar 5"]
        assert len(page.find("[data-edition]:not([hidden]) .place")) == 8
        page.click('#troubles td[data-take="1"]')
        assert page.texts("#details h3") == ["bar 7"]
        page.driver.find_element("link text", "Save").click()
        (saved,) = wait_until(lambda: list(page.downloads.glob("Study report.html")), "the download")
    command("report", score, room.parent, "-o", tmp_path / "report.html")
    pages = [re.sub(r"<svg.*</svg>", "", path.read_text()) for path in (saved, tmp_path / "report.html")]
    assert pages[0] == pages[1]  # but for the engraver's random names
