"""Each command as a process on a laptop that is not Unix. benchmarks/wine.sh runs these under Wine too."""

import csv
import json
import re
import shutil
import subprocess
import sys
import urllib.request
import wave
from pathlib import Path
from urllib.parse import quote, urljoin

import pytest
from PIL import Image

from leggio import load_performance, load_score
from leggio.library.shelf import bundled_scores
from leggio.library.takes import find_takes
from tests.align.playing import Take
from tests.laptop.conftest import LEGGIO
from tests.support.libraries import begin_take, contents, make_keyboard_take, make_take
from tests.support.servers import running, wait_until, x_server
from tests.support.sshd import ssh_server

TITLE = "Étude in B♭ さくら 𝄞"
CHART, RECORDING = "Étude ♭.cho", "さくら ♭.ogg"
SCORE, KEYS = "Ode ♯.musicxml", "tâke ♯.mid"
CHECKED = set()


def checks(*names):
    CHECKED.update(names)
    return pytest.mark.usefixtures("files")


@pytest.fixture
def files(laptop):  # noqa: ARG001
    chart = (bundled_scores() / "amazing-grace.cho").read_text("utf-8")
    Path(CHART).write_text(re.sub(r"\{title:.*", f"{{title: {TITLE}}}", chart), "utf-8")
    shutil.copy(bundled_scores() / "amazing-grace.synthesised.ogg", RECORDING)
    shutil.copy(bundled_scores() / "Ode to Joy, flute and piano.musicxml", SCORE)
    Take(load_score(SCORE)).play().save(Path(KEYS))


@pytest.fixture
def start(stack):
    """Runs a command until the test ends, and returns what gives all that it has said."""

    def start_command(*arguments):
        log = stack.enter_context(Path(f"{arguments[0]}.log").open("wb"))  # noqa: SIM115
        process = stack.enter_context(running([*LEGGIO, *arguments], stdin=subprocess.PIPE, stdout=log, stderr=log))

        def said():
            text = Path(log.name).read_text("utf-8", "replace")
            assert "Traceback" not in text, text
            assert process.poll() is None, text
            return text

        return said

    return start_command


def note_count(path):
    return len(load_performance(path).notes)


def test_no_command_is_left_out():
    from tests.test_project import commands_of, root_command  # noqa: PLC0415 - it imports every command

    assert {command.name for command in commands_of(root_command)} == CHECKED


@pytest.mark.skipif(sys.platform != "linux", reason="nothing is taken away here")
@pytest.mark.usefixtures("laptop")
@pytest.mark.parametrize(
    "code",
    [
        "import fcntl",
        "os.sync",
        "os.open('a', os.O_CREAT)",
        "open('a', 'w')",
        "os.mkdir('a?')",
        "file = open('a', 'wb'); os.rename('a', 'b')",
    ],
)
def test_what_windows_refuses_is_refused(code):
    Path("leggio_trial.py").write_text(f"import os\n{code}")
    done = subprocess.run([sys.executable, "-m", "leggio_trial"], capture_output=True, text=True)
    assert (done.returncode, 'leggio_trial.py", line 2' in done.stderr) == (1, True)


@checks("info")
@pytest.mark.parametrize("encoding", ["", "cp1252"])
def test_info_gives_any_title_in_any_encoding(leggio, monkeypatch, encoding):
    monkeypatch.setenv("PYTHONIOENCODING", encoding)
    done = subprocess.run([*LEGGIO, "info", CHART, "--json"], input=b"", capture_output=True, check=True)
    assert json.loads(done.stdout.decode(encoding or "utf-8"))["title"] == TITLE
    assert b"\r" not in done.stdout
    assert encoding or all(name in leggio("--help") for name in ("studio", "doctor"))


@checks("follow")
def test_follow(leggio):
    assert json.loads(leggio("follow", CHART, RECORDING, "--jsonl").splitlines()[-1])["page"] > 1


@checks("demo")
def test_demo(leggio):
    assert "page 2" in leggio("demo", "--headless", "--screenshot", "pâge ♭.png")
    with Image.open("pâge ♭.png") as picture:
        assert picture.convert("L").entropy() > 0.1


@checks("doctor")
def test_doctor(leggio):
    assert "library" in leggio("doctor", statuses=(0, 1)).lower()


@checks("run")
def test_run_engraves_and_finishes_a_take_that_was_cut_off(start, stack, monkeypatch, tmp_path):
    monkeypatch.delenv("SDL_VIDEODRIVER")
    if sys.platform == "linux":
        monkeypatch.setenv("DISPLAY", stack.enter_context(x_server()))
    spool = begin_take(Path("library"), Path(CHART))
    spool.release()
    said = start("run", SCORE, "--library", "library", "--screen", "--jsonl")
    wait_until(lambda: '"page": 1' in said() and not spool.folder.exists(), "the page and the take", 90)
    wait_until(lambda: said() and list(tmp_path.glob("**/engravings/*/3.json")), "the second page's staves", 90)
    (take,) = find_takes(Path("library"))
    assert (take.facts.is_recovered, take.facts.length_s, take.score.name) == (True, 0.1, CHART)


@checks("apex")
def test_apex(leggio):
    assert json.loads(leggio("apex", SCORE, "--bars", "1-4", "--json"))[0]["points"] > 0


@checks("express")
def test_express(leggio):
    assert "dolce" in leggio("express", SCORE, "--phrase", "1-4:dolce", "--solo", "-o", "dolce ♭.mid")
    assert note_count("dolce ♭.mid") == note_count(KEYS)


@checks("express")
def test_express_as_sound(leggio):
    pytest.importorskip("fluidsynth", exc_type=ImportError)
    leggio("express", SCORE, "--solo", "-o", "dolce ♭.wav")
    with wave.open("dolce ♭.wav") as sound:
        assert any(sound.readframes(sound.getframerate()))


@checks("accompany")
def test_accompany(leggio):
    assert (
        len(leggio("accompany", SCORE, KEYS, "--jsonl", "-o", "piâno.mid").splitlines()) == note_count("piâno.mid") > 50
    )


@checks("align", "convert")
def test_align_and_convert(leggio):
    rows = list(csv.DictReader(leggio("align", SCORE, KEYS, "--csv", "-o", "tâke.xml").splitlines()))
    leggio("convert", "tâke.xml", "back.mid")
    assert len(rows) == note_count(KEYS) == note_count("back.mid")


@checks("norm")
def test_norm(leggio):
    Take(load_score(SCORE), seed=1).play(quarter_s=0.6).save(Path("slow.mid"))
    leggio("norm", SCORE, KEYS, "slow.mid", "-o", "norm.mid", "--for-stand", "--library", "library")
    assert note_count("norm.mid") == note_count(KEYS)
    assert f"{SCORE}.leggio/interpretation.json" in contents(Path("library"))


@checks("groove")
def test_groove(leggio):
    leggio("groove", SCORE, "--part", "1", "--from", KEYS, "-o", "grôoved.mid")
    assert note_count("grôoved.mid") == note_count(KEYS)


@checks("report")
def test_report_of_keys_and_of_a_recording(leggio):
    make_keyboard_take(Path("room"), Path(SCORE), Path(KEYS))
    assert "1 take" in leggio("report", SCORE, "room", "-o", "keys.html")
    assert "1 take" in leggio("report", CHART, RECORDING, "-o", "guitar.html")
    assert b"<svg" in Path("keys.html").read_bytes()
    assert TITLE in Path("guitar.html").read_text("utf-8")


@checks("studio")
def test_studio(start):
    said = start("studio", SCORE, "--no-browser", "--library", "library")
    address = wait_until(lambda: re.search(r"(http://\S+)\n", said()), "the studio", 90)[1]
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def fetch(path, data=None):
        with opener.open(urljoin(address, path), data) as answer:
            return answer.headers.get_content_type(), answer.read()

    assert fetch("/static/studio.js")[0] == "text/javascript"
    piece = json.loads(fetch(f"/api/pieces?name={quote('A: why?.musicxml')}", Path(SCORE).read_bytes())[1])["piece"]
    assert piece == "library/A： why？.musicxml"
    assert b"<svg" in fetch(f"/api/staves?piece={quote(piece)}")[1]
    assert fetch(f"/api/sound.mid?piece={quote(piece)}")[1].startswith(b"MThd")
    assert all(fetch(page)[0] == "text/html" for page in ("/takes/", "/groove/"))


@checks("devices", "add", "list", "remove", "push", "pull", "takes")
@pytest.mark.parametrize("way", ["folder", "ssh"])
def test_push_pull_and_free(leggio, stack, tmp_path, monkeypatch, way):
    stand = tmp_path / "stand"
    if way == "ssh":
        if not shutil.which("ssh"):
            pytest.skip("there is no OpenSSH")
        monkeypatch.setenv("HOME", str(tmp_path))
        stack.enter_context(ssh_server(tmp_path / "sshd")).introduce(tmp_path)
    leggio("devices", "add", "room ♭?", f"stand:{stand}" if way == "ssh" else stand)
    assert "1 piece sent" in leggio("push", CHART, "--to", "all")
    make_take(stand, stand / CHART)
    original = contents(stand / f"{CHART}.leggio")
    assert json.loads(leggio("devices", "list", "--json"))[0]["new_takes"] == 1
    assert "freed 1 take" in leggio("pull", "--from", "all", "--into", "pulled", "--free")
    assert (contents(Path(f"pulled/room ♭？/{CHART}.leggio")), list(find_takes(stand))) == (original, [])
    assert Path(json.loads(leggio("takes", "pulled", "--json"))[0]["score"]).read_bytes() == Path(CHART).read_bytes()
    assert leggio("devices", "remove", "room ♭?") == ""
