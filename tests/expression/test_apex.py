import json

import pytest

from tests.support.heard import largo
from tests.support.notation import musicxml, part


@pytest.fixture
def apex(command, write):
    def run(score, bars, *options):
        result = command("apex", write(score, "tune.musicxml"), "--bars", bars, "--json", *options)
        assert result.exit_code == 0, result.output
        return json.loads(result.stdout)

    return run


def reasons(row):
    return sorted((reason["reason"], reason["points"]) for reason in row["reasons"])


def test_the_paper_s_example(apex):
    assert apex(largo(), "2-5") == [{"bar": 4, "beat": 4, "points": 7}, {"bar": 5, "beat": 2, "points": 7}]


def test_the_reasons_add_up_and_are_printed_for_people(apex, command, tmp_path):
    for row in apex(largo(), "2-5", "--why"):
        assert sum(reason["points"] for reason in row["reasons"]) == 7
    assert "the highest note" in command("apex", tmp_path / "tune.musicxml", "--bars", "2-5").stdout


def test_ties_are_merged_and_neighbours_look_across_rests(apex):
    (row,) = apex(musicxml(part("C5:1 r D5:1~ D5:1/2 r | C5:1 r:3")), "1-2", "--why")
    assert (row["bar"], row["beat"], row["points"]) == (1, 3, 8)
    assert ("longer than the note after", 1) in reasons(row)


def test_a_run_of_equal_lengths_is_ended_by_a_rest(apex):
    rows = apex(musicxml(part("C5:1 C5 C5 C5 | r C5 C5 C5")), "1-2", "--why")
    assert [(row["bar"], row["beat"], reasons(row)[0]) for row in rows] == [
        (1, 4, ("note 4 of 4 of one length", 1)),
        (2, 2, ("note 1 of 3 of one length", 1)),
    ]


@pytest.mark.parametrize(
    ("notes", "tempo", "beat", "turn"),
    [
        ("C5 D5 G5 F5", 60, 3, ("note 3 of a turn up-up-down", 1)),
        ("C5 C5 G5 F5", 60, 3, ("note 3 of a turn up-up-down", 1)),
        ("E5 D5 G5 F5", 60, 3, ("note 3 of a turn down-up-down", 1)),
        ("C5 G5 E5 F5", 60, 2, ("note 2 of a turn up-down-up", 1)),
        ("A5 D5 C5 F5", 60, 3, ("note 3 of a turn down-down-up", 2)),
        ("C5 D5 G5 F5", 240, 3, ("note 3 of a turn up-up-down", 1)),
        ("C5 D5 G5 F5", 250, 3, None),
        ("E5 D5 G5 F5", 250, 3, None),
    ],
)
def test_the_shapes_of_four_notes(apex, notes, tempo, beat, turn):
    (row,) = apex(musicxml(part(notes), tempo=tempo), "1", "--why")
    assert (row["beat"], next((r for r in reasons(row) if "turn" in r[0]), None)) == (beat, turn)


def test_the_ends_are_never_candidates(apex):
    assert [row["beat"] for row in apex(musicxml(part("C6:2 C5:1/2 C5:1/2 C6:1")), "1")] == [3, 3.5]


def test_the_melody_of_a_piano_is_its_top_line_and_beats_follow_the_metre(apex):
    piano = part("G4:1/2 | C5+E4:1/2 D5+F4 gA5 G5+G4:1 E5:1/2 C5", "r:1/2 | C6:1/2 C3:2.5", name="Piano")
    assert [(row["bar"], row["beat"]) for row in apex(musicxml(piano, time=(6, 8)), "0-1")] == [(1, 3)]


@pytest.mark.parametrize(
    ("melody", "under", "beat", "reason"),
    [
        ("E5:1 E5 E5 E5 | D5 C5 C5 C6", "C3+E3+G3:4 | C3+E3+G3", 1, "appoggiatura"),
        ("@=C E5:1 E5 E5 E5 | D5 C5 C5 C6", None, 1, "appoggiatura"),
        ("C5:1 C5 C5 C5 | C5 B4 C5 C6", "C3+E3:4 | G2+D3:2 C3+E3", 1, "suspension"),
        ("@=C D5:1 D5 D5 D5 | D5 @=G:dominant D5 @=C E5:0.5 E5 C6:1", None, 2, "dominant seventh"),
    ],
)
def test_harmony_counts_only_when_asked(apex, melody, under, beat, reason):
    score = musicxml(part(melody), *[part(under, name="Piano")] * bool(under))
    assert reason not in str(apex(score, "1-2", "--why"))
    row = apex(score, "1-2", "--why", "--harmony")[0]
    assert (row["bar"], row["beat"], reason in str(row)) == (2, beat, True)


def test_a_passing_note_is_no_appoggiatura(apex):
    score = musicxml(part("@=C C5:1 D5 E5 C5"))
    assert apex(score, "1", "--harmony") == apex(score, "1")


@pytest.mark.parametrize(
    ("bars", "message"),
    [("2-9", "run from 1 to 6"), ("5-2", "Write 2-5"), ("1", "plays from bar 2"), ("6", "three"), ("2-", "like 15-18")],
)
def test_bad_bars_get_a_remedy(command, write, bars, message):
    result = command("apex", write(largo(), "tune.musicxml"), "--bars", bars)
    assert (result.exit_code, message in result.stderr, "tune.musicxml" in result.stderr) == (1, True, True)
