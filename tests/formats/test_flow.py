import pytest

SONG = """
Intro:
[D] [A]

Verse 1:
[G]Snow upon the [C]stable
[D]Smoke above the mill

Pre-Chorus:
[Am]And so

Chorus:
[Em]Carry me [D]home

Verse 2:
Rain upon the river
Mist along the hill
"""


def sections(score):
    return ", ".join(section.name for section in score.sections)


@pytest.mark.parametrize(
    ("flow", "order"),
    [
        ("Flow: V1 C V2 C", "Verse 1, Chorus, Verse 2, Chorus"),
        ("{flow: Verse 1,Chorus,Verse 2,chorus}", "Verse 1, Chorus, Verse 2, Chorus"),
        ("Flow: Verse 1 Chorus Verse 2", "Verse 1, Chorus, Verse 2"),
        ("flow: i v1 pc c x2", "Intro, Verse 1, Pre-Chorus, Chorus, Chorus"),
        ("Flow: C - V - P - C1 - V", "Chorus, Verse 1, Pre-Chorus, Chorus, Verse 2"),
        ("Flow: Intro, Ch (2x), V2", "Intro, Chorus, Chorus, Verse 2"),
        ("Flow: V1-C-V2", "Verse 1, Chorus, Verse 2"),
    ],
)
def test_sections_come_in_the_stated_order(chart, flow, order):
    score = chart(f"Stable\n{flow}\n{SONG}", "song.onsong")
    assert (score.title, sections(score), score.warnings) == ("Stable", order, ())


def test_a_section_that_comes_again_keeps_the_numbers_of_its_written_chords(chart):
    score = chart(f"Flow: V1 C V2 C\n{SONG}")
    assert score.written_chords == ["G", "C", "D", "Em", "D"]
    assert [chord.written_index for chord in score.chords] == [0, 1, 2, 3, 4] * 2


def test_remarks_pages_and_a_change_of_key(chart):
    score = chart(f"Flow: Chorus, (Drums in), ----, Transpose: 2, Chorus\n{SONG}")
    assert [line.words for line in score.sheet.lines][2] == "(Drums in)"
    assert ([chord.symbol for chord in score.chords], score.sheet.page_starts) == (["Em", "D", "F#m", "E"], (0, 3))


def test_verses_without_headings_are_counted(chart):
    score = chart("{flow: Verse 1, Chorus, Verse 2, Chorus}\n[G]One\n\n{soc}\n[C]Home\n{eoc}\n\n[D]Two")
    assert [chord.symbol for chord in score.chords] == ["G", "C", "D", "C"]
    assert sections(score) == "Verse 1, Chorus, Verse 2, Chorus"


def test_a_name_that_no_heading_has_is_a_warning_and_loses_nothing(chart):
    score = chart(f"Flow: V1 B C\n{SONG}")
    assert sections(score) == "Verse 1, Chorus, Intro, Pre-Chorus, Verse 2"
    assert "names B," in score.warnings[0]


def test_a_flow_that_names_nothing_is_ignored(chart):
    score = chart(f"Flow: X Y\n{SONG}")
    assert (len(score.sections), "ignored" in score.warnings[0]) == (5, True)
