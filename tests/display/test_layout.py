from collections import Counter
from itertools import pairwise

import pytest

from leggio import load_score
from leggio.follow.sequence import Estimate
from leggio.library.shelf import bundled_scores, find_pieces
from leggio.score.order import Step
from leggio.score.sheet import LineKind
from leggio_display.layout.geometry import Geometry
from leggio_display.layout.typeface import text_mask, text_width
from leggio_display.view import lay_out
from tests.support.follower import Follower

SIZES = [(800, 480), (480, 800), (1024, 600), (1920, 1080), (1080, 1920)]
CHARTS = [piece.path for piece in find_pieces(bundled_scores()) if piece.path.suffix in (".cho", ".txt")]


def walk(piece):
    """The position at each step of the playing order."""
    follower = Follower(piece.score, piece.pages)
    for step in range(len(follower.sequence)):
        follower.follow([Estimate(float(step), Step(step), True, True, 1.0, 1.0)])
        yield follower.position


def assert_readable_throughout(piece, geometry):
    layout, earlier = piece.layout, None
    assert all(
        line.set_line.width * line.size_px <= geometry.column_px(layout.column_count) + 1 for line in layout.lines
    )
    for position in walk(piece):
        boxes = [box for run in layout.arrange(position) for box in run.values()]
        assert all((a.left_px, a.bottom_px) <= (b.left_px, b.top_px + 0.01) for a, b in pairwise(boxes))
        assert max(box.bottom_px for box in boxes) <= geometry.body_px[1]
        playing, shown = position.line, layout.boxes(position, ())
        here = playing, shown[playing]
        assert not earlier or earlier[0] != playing or earlier == here
        earlier = here
        if position.next_chord is not None:
            assert piece.pages.chord_lines[position.next_chord] in shown
        assert next((line for line in piece.pages.chord_lines if line > playing), playing) in shown


def verses(*line_counts, between="\n", line="[G]Over the [C]hill and [D]far, far away\n"):
    return between.join(f"{{c: Verse {number}}}\n" + line * count for number, count in enumerate(line_counts, 1))


def columns_of(piece):
    """The number of lines in each column of the first page."""
    page = piece.layout.arrange(next(walk(piece)))[0]
    return list(Counter(box.left_px for box in page.values()).values())


@pytest.mark.parametrize("size", SIZES, ids=str)
@pytest.mark.parametrize("path", CHARTS, ids=lambda path: path.stem)
def test_the_line_being_played_never_moves_and_the_next_is_always_in_view(path, size):
    assert_readable_throughout(lay_out(load_score(path), Geometry(*size)), Geometry(*size))


@pytest.mark.parametrize("between", ["\n", "{column_break}\n", "{new_page}\n"])
@pytest.mark.parametrize("size", [(1280, 720), (1920, 1080)], ids=str)
def test_the_same_holds_in_columns(chart, size, between):
    piece = lay_out(chart(verses(8, 3, 14, 2, 31, 9, 10, 11, 4, between=between)), Geometry(*size))
    assert piece.layout.column_count > 1
    assert piece.pages.count > 1
    assert_readable_throughout(piece, Geometry(*size))


def test_three_verses_stand_side_by_side_on_a_wide_screen_only(chart):
    score = chart(verses(8, 8, 8))
    wide = lay_out(score, Geometry(1920, 1080))
    assert (wide.pages.count, columns_of(wide)) == (1, [9, 9, 9])
    assert min(line.size_px for line in wide.layout.lines) >= Geometry().unit_px
    assert [lay_out(score, Geometry(*size)).layout.column_count for size in ((800, 480), (1080, 1920))] == [1, 1]


def test_a_half_turn_brings_the_first_column_while_the_last_line_stays(chart):
    piece = lay_out(chart("{columns: 2}\n" + verses(6, 6, 6, 6, 6, 6)), Geometry(1920, 1080))
    turning = next(position for position in walk(piece) if position.is_half_turned)
    new, kept, _ = piece.layout.arrange(turning)
    first = piece.layout.first_lines[1]
    assert list(kept) == [first - 1]
    assert kept[first - 1].left_px == 960
    assert all(new[line].left_px == 0 for line in range(first, first + 7))


@pytest.mark.parametrize(
    ("directive", "size", "count"),
    [
        ("{columns: 1}", (1920, 1080), 1),
        ("{col: 2}", (1920, 1080), 2),
        ("{columns: 2}", (1080, 1920), 2),
        ("{columns: 2}", (480, 800), 1),
        ("{columns: 9}", (1920, 1080), 3),
        ("{columns: 0}", (1920, 1080), 3),
    ],
)
def test_a_chart_gets_the_columns_that_it_asks_for_if_they_can_be_read(chart, directive, size, count):
    assert lay_out(chart(f"{directive}\n{verses(8, 8, 8)}"), Geometry(*size)).layout.column_count == count


def test_a_column_break_counts_only_where_there_are_columns(chart):
    score = chart("{columns: 2}\n" + verses(1, 2, between="{colb}\n"))
    assert columns_of(lay_out(score, Geometry(1920, 1080))) == [2, 3]
    assert columns_of(lay_out(score, Geometry(480, 800))) == [5]
    assert not score.sheet.marks_pages


def test_a_new_page_is_a_new_page_in_columns_too(chart):
    piece = lay_out(chart("{columns: 2}\n" + verses(2, 2, between="{np}\n")), Geometry(1920, 1080))
    assert piece.pages.first_lines == (0, 3)


@pytest.mark.parametrize("size", SIZES, ids=str)
def test_all_the_words_that_are_sung_to_a_chord_show_while_it_is_marked(chart, size):
    score = chart("".join("[G]la la [D]la\n" + "and on and on\n" * (number % 4) for number in range(90)))
    piece = lay_out(score, Geometry(*size))
    assert piece.pages.count > 2
    for position in walk(piece):
        shown = {line for run in piece.layout.arrange(position) for line in run}
        following = next((line for line in piece.pages.chord_lines if line > position.line), len(score.sheet.lines))
        assert set(range(position.line, following)) <= shown


def test_the_last_line_of_a_page_stays_until_the_second_line_of_the_next(chart):
    piece = lay_out(chart("[G]la la [D]la\n" * 5 + "{new_page}\n" + "[C]la la [F]la\n" * 5), Geometry(480, 800))
    shown = [{line for run in piece.layout.arrange(position) for line in run} for position in walk(piece)]
    assert [4 in lines for lines in shown[9:13]] == [True, True, True, False]
    assert all({5, 6} <= lines for lines in shown[9:13])


def test_a_repeat_to_an_earlier_page_shows_the_line_that_it_goes_back_to(chart):
    piece = lay_out(chart("{sog}\n| C |\n|: F |\n{np}\n| G | D :|\n| Am |\n{eog}"), Geometry())
    at_g = list(walk(piece))[2]
    assert list(piece.layout.arrange(at_g)[-1]) == [1]


def test_no_page_ends_with_a_heading_and_written_pages_are_kept(chart):
    score = chart("".join(f"{{c: Verse {n}}}\n" + "[C]la la\n" * (n % 5 + 1) for n in range(12)) + "{np}\n[G]end")
    firsts = lay_out(score, Geometry()).layout.first_lines
    assert all(score.sheet.lines[first - 1].kind is not LineKind.HEADING for first in firsts[1:])
    assert firsts[-1] == len(score.sheet.lines) - 1


def test_a_long_line_is_set_smaller_and_stays_in_one_row(chart):
    lines = lay_out(chart("[C]short\n" * 12 + "[G]a long line " * 7), Geometry()).layout.lines
    assert lines[-1].size_px < lines[0].size_px
    assert lines[-1].set_line.height == lines[0].set_line.height


def test_chords_never_overlap(chart):
    (line,) = lay_out(chart("[Cmaj7]a[F#m7b5]b[G]c"), Geometry()).layout.lines
    chords = [item for item in line.set_line.items if item.chord is not None]
    assert all(a.x + text_width(a.text, bold=True) < b.x for a, b in pairwise(chords))


@pytest.mark.parametrize("bold", [False, True])
def test_each_sign_has_a_glyph_of_its_own(bold):
    signs = "故郷ふるさとカéñőłßДΔ△°ø♭♯\U0010fffd"
    assert len({text_mask(sign, 40, bold=bold).tobytes() for sign in signs}) == len(signs)
