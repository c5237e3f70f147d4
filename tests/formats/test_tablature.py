import re

import pytest

from leggio import load_score
from leggio.score.parts import choose_part
from leggio.score.unrolled import Unrolled
from tests.support.notation import musicxml, part
from tests.support.tablature import DROP_D, as_tablature, tablature

TUNE, PITCHES = "E3:1 G3 A3+E4:2 | B3:4", [52, 55, 57, 64, 59]


def played(score):
    unrolled = Unrolled(score)
    return [note.note.pitch for index in range(len(score.parts)) for note in unrolled.notes(index)]


@pytest.mark.parametrize(
    ("options", "pitches"),
    [
        ({}, [40, 48, 64]),
        ({"tuning": DROP_D}, [38, 48, 64]),
        ({"tuning": DROP_D, "capo": 2}, [40, 50, 66]),
        ({"capo": 3}, [43, 51, 67]),
        ({"octave_change": -1}, [40, 48, 64]),
        ({"head": "<unpitched/>"}, [40, 48, 64]),
    ],
    ids=str,
)
def test_a_fret_without_a_pitch_sounds_by_the_tuning_and_the_capo(write, options, pitches):
    score = load_score(write(tablature([(6, 0), (5, 3), (1, 0)], **options), "a.xml"))
    assert (played(score), score.warnings) == (pitches, ())


@pytest.mark.parametrize(("name", "pitches"), [("Bass", [28, 45]), ("Ukulele", [67, 71]), ("Gtr", [50, 66])])
def test_without_a_tuning_the_name_tells_the_usual_one(write, name, pitches):
    assert played(load_score(write(tablature([(4, 0), (1, 2)], name=name), "a.xml"))) == pitches


def test_a_string_that_the_instrument_lacks_is_named(write):
    score = load_score(write(tablature([(9, 0), (1, 0)], tuning=DROP_D), "a.xml"))
    assert played(score) == [64]
    assert "no playable pitch" in score.warnings[0]


def test_pitches_without_frets_get_the_lowest_on_strings_of_their_own(write):
    score = load_score(write(as_tablature(musicxml(part("E2:2 E4+F4", name="Guitar")), 1), "a.xml"))
    places = re.findall(rb"<string>(\d)</string><fret>(\d+)", score.sheet.musicxml)
    assert places == [(b"6", b"0"), (b"1", b"0"), (b"2", b"6")]


@pytest.mark.parametrize("tab_staff", [1, 2])
@pytest.mark.parametrize("other", [TUNE, "E4:1 G4 A4+E5:2 | B4:4"], ids=["in unison", "written an octave high"])
def test_a_note_on_both_staves_counts_once(write, tab_staff, other):
    staves = (TUNE, other) if tab_staff == 1 else (other, TUNE)
    score = load_score(write(as_tablature(musicxml(part(*staves, name="Guitar")), tab_staff), "a.xml"))
    assert [pitch % 12 for pitch in played(score)] == [pitch % 12 for pitch in PITCHES]
    assert (score.parts[0].staff_count, {note.staff for note in score.parts[0].notes}) == (1, {1})


def test_what_only_the_tablature_has_is_kept(write):
    text = musicxml(part("E3:1 G3 A3+E4:2 | r:4", TUNE, name="Guitar"))
    assert played(load_score(write(as_tablature(text, 2), "a.xml"))) == PITCHES


def test_tablature_that_accompanies_a_tune_is_other_music(write):
    text = musicxml(part("C5:1 D5 F5:2 | D5:4", TUNE, name="Song"))
    assert len(played(load_score(write(as_tablature(text, 2), "a.xml")))) == 9


def two_parts(write, name, notation):
    head, tab = musicxml(part(notation, name=name), part(TUNE, name="Guitar TAB")).split('<part id="P1">')
    return load_score(write(f'{head}<part id="P1">{as_tablature(tab, 1)}', "a.xml"))


def test_tablature_as_a_part_of_its_own_is_shown_with_its_notation_and_heard_once(write):
    score = two_parts(write, "Guitar", TUNE)
    assert played(score) == PITCHES
    both, alone = choose_part(score), choose_part(score, "TAB")
    assert (both.index, both.printed_parts, alone.index, alone.printed_parts) == (0, (0, 1), 0, (1,))


@pytest.mark.parametrize(("name", "notation"), [("Flute", TUNE), ("Guitar", "G3:1 B3 C4+G4:2 | D4:4")])
def test_another_player_in_unison_or_in_thirds_is_heard_too(write, name, notation):
    assert len(played(two_parts(write, name, notation))) == 10
