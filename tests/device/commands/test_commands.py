import json
import subprocess
import sys

import mido
import pytest
import soundfile
from PIL import Image

from leggio import load_score
from leggio.library.shelf import bundled_scores, find_pieces
from tests.support.guitar import Guitarist
from tests.support.songs import VERSE, WHOLE_SONG, chart_text, midi_file, struck_keys


@pytest.fixture
def song(write):
    return write(chart_text())


@pytest.fixture
def record(tmp_path):
    def save(name, length_s=None):
        samples = Guitarist(tempo_bpm=160).play(f"{VERSE} C G").samples
        soundfile.write(tmp_path / name, samples[: length_s and round(length_s * 16000)], 16000)
        return tmp_path / name

    return save


@pytest.fixture
def follow(command):
    def rows(*arguments):
        result = command("follow", *arguments, "--jsonl")
        assert result.exit_code == 0, result.stderr
        return [json.loads(line) for line in result.stdout.splitlines()]

    return rows


def test_info(command, write):
    result = command("info", write("{t: Tune}\n{wobble}\n{sog}\n|: C | G♭ :|\n{eog}"), "--json")
    facts = json.loads(result.stdout)
    assert (facts["title"], facts["chords"], facts["playing_order"]) == ("Tune", ["C", "G♭"], [1, 2, 1, 2])
    assert "line 2" in result.stderr


@pytest.mark.parametrize("name", ["take.wav", "take.FLAC", "take.ogg", "take.mp3"])
def test_follow_reads_each_kind_of_audio(follow, song, record, name):
    rows = follow(song, record(name))
    assert rows[0] == {"time": 0, "page": 1, "chord_index": 0, "chord": "G", "state": "listening"}
    assert [(row["chord_index"], row["page"]) for row in rows] == [(n, 1 + (n >= 7)) for n in range(10)]


@pytest.mark.parametrize("method", ["tracker", "dp"])
@pytest.mark.parametrize("cut_s", [4.31, 11.9])
def test_cutting_a_recording_changes_no_line_before_the_cut(follow, song, record, method, cut_s):
    whole = follow(song, record("whole.wav"), "--method", method)
    assert follow(song, record("cut.wav", cut_s), "--method", method) == [r for r in whole if r["time"] <= cut_s]


def test_pedals_in_a_midi_file_change_nothing(follow, song, tmp_path):
    pedals = [(0.5, mido.Message("control_change", control=number, value=127)) for number in (64, 66, 67, 80)]
    midi_file(struck_keys(WHOLE_SONG)).save(tmp_path / "up.mid")
    midi_file(struck_keys(WHOLE_SONG), pedals).save(tmp_path / "down.mid")
    rows = follow(song, tmp_path / "up.mid")
    assert [row["chord_index"] for row in rows] == list(range(24))
    assert follow(song, tmp_path / "down.mid") == rows


def test_a_chart_without_written_pages_gets_those_of_the_screen(follow, write, tmp_path):
    song = write(chart_text().replace("{new_page}", ""))
    midi_file(struck_keys(WHOLE_SONG)).save(tmp_path / "take.mid")
    last_pages = [follow(song, tmp_path / "take.mid", "--size", size)[-1]["page"] for size in ("800x480", "1080x1920")]
    assert last_pages[0] > last_pages[1] == 1


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("take.wav", None, "no such file"),
        ("take.wav", b"", "empty"),
        ("take.wav", b"RIFF\x24\x08\0\0WAVEfmt ", "cut off"),
        ("take.ogg", b"hello, world" * 50, "not a kind of recording"),
        ("take.mid", b"hello", "not a MIDI file"),
        ("take.mid", b"MThd\0\0\0\6\0\0\0\1\1\xf4MTrk\0\0\0\x40\0\x90", "cut off"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_recording_gets_one_message(command, song, write, tmp_path, name, content, cause):
    result = command("follow", song, tmp_path / name if content is None else write(content, name), "--jsonl")
    (message,) = result.stderr.splitlines()
    assert (result.exit_code, result.stdout) == (1, "")
    assert name in message
    assert cause in message


@pytest.mark.parametrize("name", ["take.wav", "take.flac", "take.ogg", "take.mp3"])
def test_a_truncated_recording_is_followed_as_far_as_it_goes_and_reported(command, song, record, name):
    path = record(name)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    result = command("follow", song, path)
    (message,) = result.stderr.splitlines()
    assert "cut off" in message
    assert "Em" in result.stdout


def test_the_demo_turns_its_pages_and_takes_its_picture(command, tmp_path):
    result = command("demo", "--screenshot", tmp_path / "stand.png", "--size", "800x480")
    assert [line.split()[3] for line in result.stdout.splitlines()[1:]] == ["1", "2", "3"]
    with Image.open(tmp_path / "stand.png") as picture:
        assert picture.size == (800, 480)


def test_every_bundled_piece_opens_without_a_warning():
    scores = [load_score(piece.path) for piece in find_pieces(bundled_scores())]
    assert len(scores) >= 4
    assert not any(score.warnings or not all(chord.chord for chord in score.chords) for score in scores)


def test_a_screen_can_be_required(command):
    result = command("run", "--screen")
    assert result.exit_code == 1
    assert "no screen" in result.stderr


def imported_by(code):
    listing = f"import sys\ntry:\n {code}\nfinally:\n print(*sys.modules, file=sys.stderr)"
    result = subprocess.run([sys.executable, "-c", listing], capture_output=True, text=True, check=True)
    return {name.partition(".")[0] for name in result.stderr.split()}


def test_the_live_path_loads_nothing_heavy(song, record):
    modules = imported_by(f"from leggio.cli import leggio; leggio(['follow', '{song}', '{record('take.wav')}'])")
    assert "numpy" in modules
    assert not modules & {"librosa", "numba", "scipy", "pygame", "sounddevice", "gpiozero", "rtmidi"}


@pytest.mark.parametrize(
    ("package", "forbidden"),
    [("leggio", {"pygame", "flask"}), ("leggio_device", {"sounddevice", "gpiozero", "rtmidi", "librosa", "numba"})],
)
def test_importing_opens_no_hardware(package, forbidden):
    modules = imported_by(
        f"import pkgutil, {package}; [__import__(module.name) for module in"
        f" pkgutil.walk_packages({package}.__path__, '{package}.') if not module.name.endswith('__main__')]"
    )
    assert not modules & forbidden


def test_a_screenshot_on_standard_output_has_no_words_in_it():
    command = [sys.executable, "-m", "leggio", "demo", "--headless", "--screenshot", "/dev/stdout"]
    result = subprocess.run(command, capture_output=True, check=True)
    assert result.stdout.startswith(b"\x89PNG")
    assert b"page 2" in result.stderr
