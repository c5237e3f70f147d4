import shutil
import sys

import mido
import pytest
import soundfile

from leggio import load_score
from leggio.performance.performance import Control, KeyPress, Performance
from leggio_host.report.gathering import gather
from leggio_host.report.sound import encode_recordings, key_numbers
from leggio_host.report.sources import Piece
from tests.align.playing import Take, random_bars, save_midi
from tests.host.report.studying import BARS, clean_take, counts_in, keep_take, rows_of, stopping_take, study, takes_in
from tests.support.notation import musicxml, part
from tests.support.wind import RATE_HZ, blow, perform

OTHER_BARS = random_bars(8, 9, notes=4)


def test_a_folder_gives_every_take_of_the_piece_room_by_room(score, write, command, tmp_path):
    pulled, namesake = tmp_path / "pulled", write(study(OTHER_BARS), "same title.musicxml")
    renamed = write(study([*BARS[:7], OTHER_BARS[0]]), "renamed.musicxml")
    for room, path in [("west", score), ("east", score), ("east", namesake), ("east", renamed), ("east", score)]:
        folder = keep_take(pulled / room, path, clean_take(path))
    (folder / "starred").touch()
    free = keep_take(pulled / "east", None, clean_take(score), part_name="")
    names = takes_in(rows_of(command("report", score, pulled, folder, "--csv")))
    assert names == ["east, take 1", "east, take 3", "east, take 4 ★", "west, take 1"]
    assert takes_in(rows_of(command("report", score, pulled / "west", "--csv"))) == ["take 1"]
    assert takes_in(rows_of(command("report", score, free, "--csv"))) == ["take 5"]
    assert "another piece" in command("report", namesake, folder, "--csv").stderr
    assert "has no take of Study" in command("report", namesake, pulled / "west", "--csv").stderr


def test_a_folder_of_files_is_taken_in_counting_order(score, command, tmp_path):
    for name in ("day 10.mid", "day 9.mid"):
        clean_take(score).save(tmp_path / name)
    assert takes_in(rows_of(command("report", score, tmp_path, "--csv"))) == ["day 9.mid", "day 10.mid"]


def test_a_take_opens_against_the_edition_that_it_was_played_from(score, command, tmp_path):
    old = keep_take(tmp_path / "room", score, stopping_take(score, 4))
    score.write_text(study([*OTHER_BARS[:2], *BARS]))
    keep_take(tmp_path / "room", score, stopping_take(score, 6))
    rows = rows_of(command("report", score, tmp_path / "room", "--csv"))
    assert [(row["take"], row["place"]) for row in rows if row["stops"] == "1"] == [
        ("take 1", "bar 5"),
        ("take 2", "bar 7"),
    ]
    assert not counts_in(rows, "missed")
    report = gather(Piece(score).sources([tmp_path / "room"]))
    assert [(each.place, [tally.stops for tally in each.tallies]) for each in report.troubles] == [(6, [1, 1])]
    assert ["has changed since" in " ".join(each.remarks) for each in report.reviews] == [True, False]

    shutil.rmtree(old.parent.parent / "scores")
    (review,) = gather(Piece(score).sources([old])).reviews
    assert review.visits[0].place == 2
    assert "copy of the score cannot be read" in review.remarks[0]


def test_two_takes_of_one_number_are_told_apart(score, command, tmp_path):
    first = keep_take(tmp_path / "room", score, clean_take(score))
    keep_take(tmp_path / "new card", score, stopping_take(score)).rename(first.with_name("00001-2"))
    rows = rows_of(command("report", score, tmp_path / "room", "--csv"))
    assert takes_in(rows) == ["take 1", "take 1-2"]
    assert [row["take"] for row in rows if row["stops"] == "1"] == ["take 1-2"]


def test_each_room_has_a_trend_of_its_own(score, tmp_path):
    for room, stops in [("east", True), ("east", False), ("west", False), ("west", True)]:
        keep_take(tmp_path / room, score, (stopping_take if stops else clean_take)(score))
    assert gather(Piece(score).sources([tmp_path])).troubles[0].trend == "east: better; west: worse"


def test_of_keys_and_a_recording_the_part_on_the_stand_is_reported(write, tmp_path):
    low = " | ".join(random_bars(8, 3, 0, 10, notes=4))
    score = write(musicxml(part(" | ".join(BARS)), part(low, name="Piano")), "duo.musicxml")
    keys, samples = clean_take(score, parts=[1]), blow(perform(load_score(score), range(1, 9)))
    keep_take(tmp_path / "room", score, keys, samples, "Flute", entries=[(3.0, "dropout", "overflow")])
    keep_take(tmp_path / "room", score, keys, samples, "Piano")
    flute, piano = gather(Piece(score).sources([tmp_path / "room"])).reviews
    assert [(each.parts, each.is_recording) for each in (flute, piano)] == [((0,), True), ((1,), False)]
    assert "switched off" in flute.remarks[0]
    assert "dropped out at 0:03" in flute.remarks[1]


def test_bad_takes_among_many_are_named_and_skipped(score, write, command, tmp_path):
    room = tmp_path / "room"
    _, damaged, emptied = (keep_take(room, score, clean_take(score)) for _ in range(3))
    (damaged / "take.json").write_text("{")
    (emptied / "keys.mid").write_bytes(b"")
    other = Take(load_score(write(study(OTHER_BARS), "other.musicxml"))).play().save(tmp_path / "other.mid")
    endless = save_midi(tmp_path / "endless.mid", [(t, mido.Message("note_on", note=60)) for t in (0, 5 * 3600)])
    files = [write(b"", "empty.wav"), save_midi(tmp_path / "silent.mid", []), tmp_path / "absent.mid", other, endless]
    result = command("report", score, room, *files, "-o", tmp_path / "out.html")
    assert result.stdout == f"Wrote {tmp_path / 'out.html'}: 1 take, 7 skipped.\n"
    page = (tmp_path / "out.html").read_text()
    for path in (damaged / "take.json", emptied / "keys.mid", *files):
        assert f"Skipped {path}: " in result.stderr
    for name in ("take 2", "take 3", *(path.name for path in files)):
        assert f"Skipped {name}: " in page
    assert str(tmp_path) not in page


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("study.musicxml bad.mid -o out.html", "Error: bad.mid: "),
        ("study.musicxml bad.mid absent.mid -o out.html", "None of the 2 takes"),
        ("study.musicxml good.mid --against bad.mid -o out.html", "Error: bad.mid: "),
        ("study.musicxml good.mid --part oboe -o out.html", "Choose from: Flute"),
        ("study.musicxml good.mid --a4 nan -o out.html", "from 380 to 480 Hz"),
        ("study.musicxml good.mid -o good.mid", "also an input"),
        ("study.musicxml good.mid -o out.pdf", "End the name in .html"),
        ("study.musicxml good.mid -o nowhere/out.html", "its folder does not exist"),
        ("study.musicxml good.mid", "-o OUT.html"),
        ("words.cho good.mid -o out.html", "neither notes nor chords"),
    ],
)
def test_bad_input_gets_a_message_and_writes_nothing(score, write, command, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    inputs = {score, write(b"MThd", "bad.mid"), write("only words", "words.cho")}
    inputs.add(clean_take(score).save(tmp_path / "good.mid"))
    result = command("report", *arguments.split())
    assert result.exit_code
    assert message in result.stderr
    assert set(tmp_path.iterdir()) == inputs


def test_with_no_take_named_it_reports_those_in_the_library(score, command, tmp_path):
    arguments = "report", score, "--csv", "--library", tmp_path / "mine"
    assert "Name the takes" in command(*arguments).stderr
    keep_take(tmp_path / "mine", score, clean_take(score))
    assert takes_in(rows_of(command(*arguments))) == ["take 1"]


def test_without_the_host_extra_it_says_how_to_get_it(score, command, monkeypatch):
    monkeypatch.setitem(sys.modules, "jinja2", None)
    monkeypatch.delitem(sys.modules, "leggio_host.report.page", raising=False)
    monkeypatch.delattr("leggio_host.report.page", raising=False)
    assert "pip install 'leggio[host]'" in command("report", score, "a.mid", "--csv").stderr


def test_long_work_shows_progress_apart_from_the_data(score, command, tmp_path, monkeypatch):
    take = clean_take(score).save(tmp_path / "a.mid")
    assert not command("report", score, take, "--csv").stderr
    monkeypatch.setattr("leggio_host.progress._QUIET_S", 0)
    result = command("report", score, take, "--csv")
    assert "Analysing" in result.stderr
    assert len(rows_of(result)) == 8


def test_a_name_is_no_formula_in_csv(score, command, tmp_path):
    take = clean_take(score).save(tmp_path / '=SUM(1,"2").mid')
    result = command("report", score, take, "--csv", "-o", tmp_path / "out.csv")
    assert takes_in(rows_of(result)) == ['\'=SUM(1,"2").mid']
    assert (tmp_path / "out.csv").read_text() == result.stdout


def test_where_room_is_short_the_latest_recordings_are_kept(score, tmp_path):
    paths = [tmp_path / "a.wav", tmp_path / "b.wav"]
    for path in paths:
        soundfile.write(path, blow(perform(load_score(score), range(1, 9), 0.25)), RATE_HZ)
    recordings = encode_recordings(gather(Piece(score).sources(paths)).reviews, 0.03, lambda _: None)
    assert list(recordings) == paths[1:]
    assert len(recordings[paths[1]]) * 4 / 3 == pytest.approx(30_000, rel=0.25)


def test_keys_ring_for_as_long_as_the_pedal_is_down():
    notes = KeyPress(60, 70, 1.0, 1.2), KeyPress(62, 80, 3.0, 3.2)
    pedal = Control(1.1, b"\xb0\x40\x7f"), Control(2.5, b"\xb0\x40\x00")
    assert key_numbers(Performance(notes, pedal)) == [1000, 1500, 60, 70, 2000, 200, 62, 80]
