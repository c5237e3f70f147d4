import pytest
import soundfile

from leggio import LeggioError, NoteView, ScoreVisitor, align_take, load_performance, load_score, norm_of
from tests.align.playing import Take, random_bars
from tests.support.notation import musicxml, part


@pytest.fixture
def score_path(write):
    return write(musicxml(part(" | ".join(random_bars(4, 0)))), "tune.xml")


@pytest.fixture
def take(score_path):
    return align_take(score := load_score(score_path), Take(score).play().performance)


def test_a_practice_take_is_read_once_through(take):
    practice = align_take(take.score, Take(take.score).play(range(3)).play(range(1, 4), pause_s=4).performance)
    assert practice.attempts == ((0, 1, 2), (1, 2, 3))
    assert [reading.bar for reading in practice.readings() if reading.tempo_qpm] == [0, 1, 2, 3]
    assert len(practice.readings(by="beat", along=take)) == 16


def test_a_recording_is_named_as_one(take, tmp_path):
    soundfile.write(tmp_path / "take.flac", [0.0] * 100, 8000)
    with pytest.raises(LeggioError, match="a recording, not a MIDI file"):
        align_take(take.score, tmp_path / "take.flac")


def test_a_prompt_shows_a_line_for_each_object(take):
    assert all(len(repr(each)) < 80 for each in (take, take.score, take.score.parts[0], take.performance))


def test_a_deviation_file_is_a_take_again(take, score_path, tmp_path):
    assert take.write_deviation(tmp_path / "take.xml", score_path=score_path) == score_path
    again = align_take(take.score, tmp_path / "take.xml", parts="flute", method="spline")
    assert [entry.note for entry in again.notes] == [entry.note for entry in take.notes]
    assert [n.key.start_s for n in again.notes] == pytest.approx([n.key.start_s for n in take.notes], abs=0.002)


def test_a_pointer_that_matches_nothing_is_a_warning(take, tmp_path):
    take.write_deviation(path := tmp_path / "take.xml")
    path.write_text(path.read_text().replace("note[8]", "note[80]", 1))
    with pytest.warns(UserWarning, match="matches nothing"):
        load_performance(path)


def test_nothing_is_written_over_a_score(take, score_path):
    before = score_path.read_bytes()
    for write_to in (take.write_deviation, take.write_midi):
        with pytest.raises(LeggioError, match="it is a score"):
            write_to(score_path)
    assert score_path.read_bytes() == before


def test_mistakes_are_leggio_errors(take, write, tmp_path):
    other = load_score(write(musicxml(part(" | ".join(random_bars(4, 1, 0, 12)))), "other.xml"))
    take.write_midi(tmp_path / "take.mid")
    for mistake, message in [
        (lambda: align_take(other, tmp_path / "take.mid"), r"take\.mid: The take does not match"),
        (lambda: align_take(take.score, take.performance, method="dtw"), "Choose from: neighbours, spline"),
        (lambda: load_performance(tmp_path / "other.xml"), "no performance"),
        (lambda: take.readings(by="page"), "Choose from: bar, beat"),
        (lambda: norm_of([take], kept_share=80), "from 0 to 1"),
    ]:
        with pytest.raises(LeggioError, match=message):
            mistake()


def test_a_path_in_place_of_what_is_read_from_it_names_the_missing_step(take, score_path):
    for mistake, step in [
        (lambda: align_take(score_path, take.performance), "load_score"),
        (lambda: NoteView(score_path), "load_score"),
        (lambda: ScoreVisitor().walk(score_path), "load_score"),
        (lambda: norm_of([take, "take.mid"]), "align_take"),
        (lambda: take.readings(along="norm.mid"), "norm_of"),
    ]:
        with pytest.raises(LeggioError, match=f"Make one with {step}"):
            mistake()


@pytest.mark.parametrize("parts", [0, "flute", [0]])
def test_one_part_needs_no_list(take, parts):
    assert align_take(take.score, take.performance, parts=parts).notes == take.notes
