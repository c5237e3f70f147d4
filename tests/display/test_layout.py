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


@pytest.mark.parametrize("size", SIZES, ids=str)
@pytest.mark.parametrize("path", CHARTS, ids=lambda path: path.stem)
def test_the_line_being_played_never_moves_and_the_next_is_always_in_view(path, size):
    geometry = Geometry(*size)
    piece = lay_out(load_score(path), geometry)
    layout, earlier = piece.layout, None
    assert all(line.set_line.width * line.size_px <= geometry.line_px + 1 for line in layout.lines)
    for position in walk(piece):
        placed = [item for run in layout.arrange(position) for item in run]
        bottoms = [top + layout.lines[line].height_px for line, top in placed]
        assert all(bottom <= top + 0.01 for bottom, (_, top) in zip(bottoms, placed[1:], strict=False))
        assert bottoms[-1] <= layout.room_px + 0.01
        playing = position.line
        here = playing, dict(placed)[playing]
        assert not earlier or earlier[0] != playing or earlier == here
        earlier = here
        if position.next_chord is not None:
            assert piece.pages.chord_lines[position.next_chord] in dict(placed)
        following = next((line for line in piece.pages.chord_lines if line > playing), playing)
        assert following in dict(placed)


@pytest.mark.parametrize("size", SIZES, ids=str)
def test_all_the_words_that_are_sung_to_a_chord_show_while_it_is_marked(chart, size):
    score = chart("".join("[G]la la [D]la\n" + "and on and on\n" * (number % 4) for number in range(40)))
    piece = lay_out(score, Geometry(*size))
    assert piece.pages.count > 2
    for position in walk(piece):
        shown = {line for run in piece.layout.arrange(position) for line, _ in run}
        following = next((line for line in piece.pages.chord_lines if line > position.line), len(score.sheet.lines))
        assert set(range(position.line, following)) <= shown


def test_the_last_line_of_a_page_stays_until_the_second_line_of_the_next(chart):
    piece = lay_out(chart("[G]la la [D]la\n" * 5 + "{new_page}\n" + "[C]la la [F]la\n" * 5), Geometry(480, 800))
    shown = [{line for run in piece.layout.arrange(position) for line, _ in run} for position in walk(piece)]
    assert [4 in lines for lines in shown[9:13]] == [True, True, True, False]
    assert all({5, 6} <= lines for lines in shown[9:13])


def test_a_repeat_to_an_earlier_page_shows_the_line_that_it_goes_back_to(chart):
    piece = lay_out(chart("{sog}\n| C |\n|: F |\n{np}\n| G | D :|\n| Am |\n{eog}"), Geometry())
    at_g = list(walk(piece))[2]
    assert [line for line, _ in piece.layout.arrange(at_g)[-1]] == [1]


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
