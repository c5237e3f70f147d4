import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from leggio import LeggioError
from leggio.score.pages import paginate
from leggio.score.sheet import LineKind
from leggio_display.layout.geometry import Geometry
from leggio_display.view import lay_out
from tests.support.follower import Follower


def test_chords_stand_over_their_words(chart):
    score = chart("{title: Song}\nA[G]mazing [D/F#]grace")
    segments = score.sheet.lines[0].segments
    assert [(s.words, s.chord) for s in segments] == [("A", None), ("mazing ", 0), ("grace", 1)]
    assert (score.title, score.written_chords) == ("Song", ["G", "D/F#"])


def test_metadata_in_any_case_and_spacing(chart):
    score = chart("{T:Song}  \n{ KEY : Bb }\n{capo 3}\n{tempo: 60}{Time: 6/8}\n{artist:}\n[G]x")
    assert (score.title, score.key, score.capo, score.tempo_qpm, score.bar_quarters) == ("Song", "Bb", 3, 90, 3)
    assert not score.warnings


@pytest.mark.parametrize("directive", ["{wobble: 3}", "{capo: high}", "{tempo: 0}", "{time: 4}", "{transpose: up}"])
def test_a_bad_directive_is_a_warning_with_its_line(chart, directive):
    score = chart(f"[C]one\n\n{directive}\n[G]two")
    assert [warning[:7] for warning in score.warnings] == ["line 3:"]
    assert score.written_chords == ["C", "G"]


def test_a_recalled_chorus_is_transposed_once_and_its_annotations_never(chart):
    score = chart("{transpose: 2}\n{soc}\n[C]la [*Coda]la [G7]la\n{eoc}\n{chorus}\n{transpose: 1}\n{chorus: Last}")
    assert score.written_chords == ["D", "A7", "D", "A7", "D#", "A#7"]
    assert [s.remark for line in score.sheet.lines for s in line.segments if s.remark] == ["Coda"] * 3
    assert [section.name for section in score.sections] == ["Chorus", "Chorus", "Last"]


def test_a_chorus_keeps_the_grid_inside_it(chart):
    score = chart("{soc}\n[C]la\n{sog}\n| F | G |\n{eog}\n[Am]la\n{eoc}\n{chorus}")
    assert score.written_chords == ["C", "F", "G", "Am"] * 2


def test_transpositions_add_up_and_unwind(chart):
    text = "[C]a\n{transpose: 2}\n[C]a\n{transpose: -4}\n[C]a\n{transpose}\n[C]a\n{transpose}\n[C]a"
    assert chart(text).written_chords == ["C", "D", "Bb", "D", "C"]


def test_a_transposition_can_be_spelt_by_its_key(chart):
    assert chart("{key: C}\n{transpose: 5k}\n[C]a [F]b").written_chords == ["F", "Bb"]


def test_a_capo_leaves_the_names_as_written(chart):
    (chord,) = chart("{c: Capo 2nd fret}\n[G]la").chords
    assert (chord.symbol, chord.capo) == ("G", 2)


def test_tab_and_foreign_blocks_hold_no_chords(chart):
    score = chart("{sot}\ne|--[A]--3--|\n{eot}\n{start_of_abc}\n{g}[CEG]\n{x}\n{end_of_abc}\n[D]la")
    assert score.written_chords == ["D"]
    assert (score.sheet.lines[0].kind, score.sheet.lines[0].words) == (LineKind.TAB, "e|--[A]--3--|")
    assert score.warnings == ("line 4: abc blocks are not shown",)


def test_an_unknown_name_is_kept_as_written(chart):
    score = chart("[C]a [Xyz]b [N.C.]c [|] [x2]")
    assert score.written_chords == ["C", "Xyz", "N.C."]
    assert [bool(chord.chord) for chord in score.chords] == [True, False, False]


def test_new_page_makes_pages_and_never_an_empty_one(chart):
    pages = paginate(chart("{np}\n[C]a\n{new_page}\n{new_page}\n[G]b [D]c\n{new_page}"))
    assert (pages.count, [pages.page_of(line) for line in pages.chord_lines]) == (2, [0, 1, 1])


def test_blocks_for_another_instrument_are_left_out(chart):
    text = "{start_of_verse-piano}\n[C]a\n{end_of_verse}\n{start_of_verse-piano!}\n[G]a\n{end_of_verse}"
    assert chart(text).written_chords == ["G"]


def test_b_is_flat_where_h_is_used_and_the_user_is_told(chart):
    score = chart("[F]a [B]b [H7]c")
    assert [chord.chord.root for chord in score.chords] == [5, 10, 11]
    assert "B flat" in score.warnings[0]


def test_a_verse_without_chords_borrows_them_but_they_do_not_count_as_written(chart):
    score = chart("[C]One two [G]three\n[F]Four five six\n\nSeven or eight\nNine and ten\n\n[Am]End")
    assert score.written_chords == ["C", "G", "F", "Am"]
    assert [(c.symbol, c.written_index) for c in score.chords[3:]] == [("C", 0), ("G", 1), ("F", 2), ("Am", 3)]
    assert [line.words for line in score.sheet.lines[2:4]] == ["Seven or eight", "Nine and ten"]


def test_a_chorus_that_is_only_named_is_shown_again(chart):
    score = chart("{soc}\n[C]Sing [G]out\n{eoc}\n\n[Am]Verse\n\n{c: Chorus}")
    assert [chord.symbol for chord in score.chords] == ["C", "G", "Am", "C", "G"]
    assert score.sheet.lines[-1].words == "Sing out"


MARKUP = "[C] [G7] [N.C.] [*x] [ ] { } {soc} {eoc} {chorus} {sog} {eog} {sot} {eot} {np} {ns} {transpose:3}"
PLAIN = "| |: :| :|: |1 :|2 |. % %% . ~ x3 C Am (G) la 歌 Chorus: Intro: \\ e|--3--| {c:x}"
FRAGMENTS = (*MARKUP.split(), *PLAIN.split(), *[" ", "\t", "\n", "\n", "\n", "\n\n"] * 3)


@settings(
    max_examples=300, deadline=None, derandomize=True, suppress_health_check=[HealthCheck.function_scoped_fixture]
)
@given(st.lists(st.sampled_from(FRAGMENTS), max_size=50).map("".join))
def test_any_text_is_refused_or_can_be_paged_through(chart, text):
    try:
        piece = lay_out(chart(text), Geometry())
    except LeggioError:
        return
    follower, seen = Follower(piece.score, piece.pages), {0}
    while follower.forward(0.0):
        seen.add(follower.position.page)
    assert len(piece.pages.chord_lines) == len(piece.score.chords)
    assert piece.score.bars or seen == set(range(piece.pages.count))
