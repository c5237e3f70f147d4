import pytest
import soundfile

from leggio import load_score
from leggio_host.report.gathering import gather
from leggio_host.report.reference import difference
from leggio_host.report.sources import Piece
from tests.align.playing import Take, piano_staves
from tests.host.report.studying import BARS, clean_take, counts_in, rows_of, stopping_take, study
from tests.support.notation import musicxml, part
from tests.support.songs import CHORUS, VERSE, chart_text, midi_file, struck_keys
from tests.support.wind import RATE_HZ, blow, perform


def steady_take(path, score, quarter_s, velocity=80):
    played = perform(load_score(score), range(1, 9), quarter_s)
    song = midi_file([(at_s, note.pitch) for at_s, _, note in played])
    for message in song.tracks[0]:
        message.velocity = velocity
    song.save(path)
    return path


def column(rows, name):
    return [float(row[name]) for row in rows if row[name]]


def test_faults_and_stops_are_counted_in_their_bars(score, command, tmp_path):
    take = Take(load_score(score)).play(
        range(5),
        keep=lambda note: note.played_quarter != 9,
        change=lambda note, key: key._replace(pitch=key.pitch + (note.played_quarter == 5)),
    )
    take.add(90, take.time_of(1) + 0.25).play(range(3, 6), pause_s=4).play([6, 7], pause_s=1.8)
    rows = rows_of(command("report", score, take.save(tmp_path / "a.mid"), "--csv"))
    assert {
        name: counts_in(rows, name) for name in ("extra", "wrong", "missed", "went_back", "came_back", "stops")
    } == {
        "extra": {"bar 1": 1},
        "wrong": {"bar 2": 1},
        "missed": {"bar 3": 1},
        "went_back": {"bar 5": 1},
        "came_back": {"bar 4": 1},
        "stops": {"bar 5": 1, "bar 6": 1},
    }
    assert [row["times_played"] for row in rows] == list("11122111")


def test_a_fermata_a_repeat_and_playing_it_again_are_no_stops(write, command, tmp_path):
    score = write(study([BARS[0], BARS[1] + ",", BARS[2], BARS[3] + " @]", *BARS[4:]]), "study.musicxml")
    take = Take(load_score(score)).play([0, 1]).play([2, 3, *range(8)], pause_s=1.8).play(pause_s=5)
    rows = rows_of(command("report", score, take.save(tmp_path / "a.mid"), "--csv"))
    assert not counts_in(rows, "stops")
    assert [row["times_played"] for row in rows] == list("44442222")


def test_a_take_is_set_against_the_written_tempo_a_reference_or_the_norm(score, command, tmp_path):
    slow, fast = steady_take(tmp_path / "slow.mid", score, 0.6, 50), steady_take(tmp_path / "fast.mid", score, 0.4, 90)
    alone = rows_of(command("report", score, slow, "--csv"))
    assert column(alone, "tempo") == pytest.approx([100] * 8, abs=0.2)
    assert column(alone, "reference_tempo") == [120] * 8
    assert column(alone, "loudness") == [50] * 8

    against = rows_of(command("report", score, slow, "--against", fast, "--csv"))
    assert column(against, "reference_tempo") == pytest.approx([150] * 8, abs=0.2)
    assert column(against, "reference_loudness") == [90] * 8

    assert not command("align", score, fast, "-o", tmp_path / "fast.xml").exit_code
    deviations = rows_of(command("report", score, slow, "--against", tmp_path / "fast.xml", "--csv"))
    assert column(deviations, "reference_tempo") == pytest.approx([150] * 8, abs=0.5)

    both = rows_of(command("report", score, slow, fast, "--csv"))
    assert column(both, "reference_tempo") == pytest.approx([120] * 16, abs=0.2)
    assert column(both, "reference_loudness") == [70] * 16


def test_no_tempo_is_written_before_the_first_mark(write, command, tmp_path):
    text = musicxml(part(" | ".join(BARS)), tempo=0)
    score = write(text.replace('<measure number="7">', '<measure number="7"><sound tempo="50"/>'), "late.musicxml")
    rows = rows_of(command("report", score, clean_take(score).save(tmp_path / "a.mid"), "--csv"))
    assert [row["reference_tempo"] for row in rows] == [""] * 6 + ["50.0"] * 2
    report = gather(Piece(score).sources([tmp_path / "a.mid"]))
    assert difference(report.reviews[0], report.editions[0].reference) == (None, None)


def test_a_bar_that_was_broken_off_does_not_change_its_tempo(score, tmp_path):
    take = Take(load_score(score)).play(range(5), keep=lambda note: note.played_quarter < 18, quarter_s=0.3)
    take.play(range(2, 8), pause_s=4)
    (review,) = gather(Piece(score).sources([take.save(tmp_path / "a.mid")])).reviews
    assert [visit.tempo is None for visit in review.visits if visit.place == 4] == [True, False]


def test_practice_with_one_hand_is_said_to_be_that(write, tmp_path):
    score = write(musicxml(part(*piano_staves(8), name="Piano")), "piano.musicxml")
    take = clean_take(score, keep=lambda played: played.note.staff == 1).save(tmp_path / "a.mid")
    (review,) = gather(Piece(score).sources([take])).reviews
    assert review.remarks == ("Only the right hand was played, so the other notes do not count as missed.",)


def test_the_worst_bars_come_first_with_how_they_change(score, tmp_path):
    takes = [stopping_take(score, 3), stopping_take(score, 3), stopping_take(score, 5), clean_take(score)]
    report = gather(Piece(score).sources([take.save(tmp_path / f"{n}.mid") for n, take in enumerate(takes)]))
    found = [(each.place, [tally.stops for tally in each.tallies], each.trend) for each in report.troubles]
    assert found == [(3, [1, 1, 0, 0], "better"), (5, [0, 0, 1, 0], "worse")]


def test_a_wind_player_who_holds_a_note_has_not_stopped(score, command, tmp_path):
    notes = load_score(score)
    played = perform(notes, [1, 2]) + perform(notes, [3, 4], start_s=6.6) + perform(notes, [5, 6, 7], start_s=12.2)
    played[7] = (played[7][0], 2.0, played[7][2])
    flat = {index: played[index][2].pitch - 0.3 for index in range(4)}
    soundfile.write(tmp_path / "a.flac", blow(played, pitches=flat), RATE_HZ)
    rows = rows_of(command("report", score, tmp_path / "a.flac", "--csv"))
    assert counts_in(rows, "stops") == {"bar 4": 1}
    assert column(rows, "cents") == pytest.approx([-30, 0, 0, 0, 0, 0, 0], abs=2)
    assert rows[0]["loudness_unit"] == "dB"


def test_half_length_chords_of_a_chart_without_bars_are_no_change_of_tempo(write, command, tmp_path):
    score = write(chart_text(("Verse", VERSE), ("Chorus", CHORUS)))
    keys = struck_keys("G Em C D G Em") + struck_keys("Am D", 13, 1) + struck_keys(CHORUS, 15)
    midi_file(keys).save(tmp_path / "a.mid")
    rows = rows_of(command("report", score, tmp_path / "a.mid", "--csv"))
    assert column(rows, "tempo") == pytest.approx([30] * 15, abs=0.5)
    assert (rows[6]["place"], rows[6]["tempo_unit"]) == ("chord 7 (Am)", "chords a minute")


def test_a_transposed_keyboard_is_allowed_for(score, tmp_path):
    take = clean_take(score, change=lambda _, key: key._replace(pitch=key.pitch + 6)).save(tmp_path / "a.mid")
    (review,) = gather(Piece(score).sources([take])).reviews
    assert (review.right_share, review.remarks) == (
        1,
        ("It sounds 6 semitones above the score, which is allowed for.",),
    )
