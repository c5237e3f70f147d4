from dataclasses import replace

import pytest

from leggio import load_score
from leggio.follow.paging.position import Position, State
from leggio.formats.transposing import transposed
from leggio.score.key_choice import parse_key_choice
from leggio.score.shapes import Fretted
from leggio_display.layout.geometry import Geometry
from leggio_display.screen.painter import Painter
from leggio_display.screen.theme import LIGHT
from leggio_display.view import View, lay_out
from tests.display.test_layout import walk
from tests.display.test_screen import painted
from tests.support.notation import musicxml, part

OPEN_C, UKULELE_C = (None, 3, 2, 0, 1, 0), (0, 0, 0, 3)
HIGH_C = (8, 10, 10, 9, 8, 8)
MANY = "".join(f"[{name}]la la [G]la\n" for name in ("C", "D", "Em", "Am", "F", "B7", "Bm", "A", "E", "Dm", "C") * 2)


def shapes(score, instrument=Fretted.GUITAR):
    return [diagram and diagram.shape for diagram in lay_out(score, Geometry(), diagrams=instrument).diagrams.diagrams]


@pytest.mark.parametrize(
    ("definition", "guitar", "ukulele"),
    [
        ("{define: C base-fret 8 frets 1 3 3 2 1 1}", HIGH_C, UKULELE_C),
        ("{DEFINE C: Base-Fret 8 Frets 8 10 10 9 8 8}", HIGH_C, UKULELE_C),
        ("{define: [C] frets 1 3 3 2 1 1 base_fret 8 display C}", HIGH_C, UKULELE_C),
        ("{define: C base-fret 0 frets - N 5 5 5 -1}", (None, None, 5, 5, 5, None), UKULELE_C),
        ("{define: C x35553}", (None, 3, 5, 5, 5, 3), UKULELE_C),
        ("{define: C frets 5 4 3 3}", OPEN_C, (5, 4, 3, 3)),
        ("{define-ukulele: C base-fret 3 frets 3 2 1 1}", OPEN_C, (5, 4, 3, 3)),
        ("{define-guitar!: C frets 5 4 3 3}", OPEN_C, (5, 4, 3, 3)),
        ("{define-mandolin: C frets 0 2 3 0}", OPEN_C, UKULELE_C),
        ("{define: C keys 0 4 7}", OPEN_C, UKULELE_C),
        ("{define: X base-fret 8 frets 1 3 3 2 1 1}\n{define: C copy X}", HIGH_C, UKULELE_C),
        ("{define-ukulele: C copy Am7}", OPEN_C, (0, 0, 0, 0)),
        ("{define: C frets 0 0 0 0}\n{define: C frets 5 4 3 3}\n{chord: C frets 0 4 3 3}", OPEN_C, (5, 4, 3, 3)),
        ("{chord: C}", OPEN_C, UKULELE_C),
    ],
)
def test_a_chart_defines_its_own_shapes(chart, definition, guitar, ukulele):
    score = chart(f"{definition}\n[C]la [G]la")
    assert [shapes(score, instrument)[0].frets for instrument in Fretted] == [guitar, ukulele]
    assert not score.warnings


@pytest.mark.parametrize("fingers", ["T - - 1 3 2", "t 0 x 1 3 2", "T 1 3 2"])
def test_fingers_are_given_for_all_strings_or_for_those_held(chart, fingers):
    (shape,) = shapes(chart(f"{{define: D/F# frets 2 x 0 2 3 2 fingers {fingers}}}\n[D/F♯]la"))
    assert shape.fingers == ("T", "", "", "1", "3", "2")


@pytest.mark.parametrize("frets", ["frets x 3 two 0 1 0", "base-fret 99 frets 1 1 1 1 1 1", "frets"])
def test_a_faulty_definition_is_named_and_the_usual_shape_shown(chart, frets):
    score = chart(f"{{define: C {frets}}}\n[C]la [G]la")
    assert score.warnings[0].startswith("line 1: the frets of C")
    assert shapes(score)[0].frets == OPEN_C


def test_a_definition_serves_an_unknown_name_and_only_its_own_song(chart):
    first = "{define: C base-fret 8 frets 1 3 3 2 1 1}\n{define: Cx frets x 3 2 0 1 0}\n[C]la [Cx]la [N.C.]la\n"
    found = shapes(chart(first + "{new_song}\n[C]la [Cx]la"))
    assert [shape and shape.frets for shape in found] == [HIGH_C, OPEN_C, None, OPEN_C, None]


@pytest.mark.parametrize(
    "text",
    ["{capo: 3}\n[C]la", "{transpose: 2}\n[Bb]la", "[Do]la [Sol]la", "{key: D}\n{capo: 2}\n[1]la [4]la [5]la [6m]la"],
)
def test_the_shape_is_that_of_the_name_shown(chart, text):
    assert shapes(chart(text))[0].frets == OPEN_C


@pytest.mark.parametrize(("choice", "name"), [("+2", "D"), ("capo 5", "G")])
def test_a_chart_in_another_key_has_the_shapes_of_its_new_names_and_keeps_its_columns(chart, choice, name):
    own = "{columns: 2}\n{define: C base-fret 8 frets 1 3 3 2 1 1}\n[C]la [F]la\n{colb}\n[G]la [C]la"
    score = transposed(chart(own), parse_key_choice(choice))
    assert score.chords[0].symbol == name
    assert shapes(score)[0] == shapes(chart(f"[{name}]la"))[0]
    assert (score.sheet.column_count, score.sheet.lines[1].starts_column) == (2, True)


@pytest.mark.parametrize("instrument", Fretted)
@pytest.mark.parametrize("size", [(800, 480), (480, 800), (1920, 1080)], ids=str)
def test_the_present_and_the_next_chord_show_clear_of_the_music(chart, size, instrument):
    piece = lay_out(chart(MANY), Geometry(*size), diagrams=instrument)
    strip, earlier = piece.diagrams, ()
    assert strip.box.width_px * strip.box.height_px < 0.16 * size[0] * size[1]
    for position in walk(piece):
        shown, present = strip.in_view[position.chord], strip.diagrams[position.chord]
        assert {present, strip.diagrams[position.next_chord or position.chord]} <= set(shown)
        assert not earlier or earlier.index(present) == shown.index(present)
        earlier = shown
        for box in piece.layout.boxes(position, ()).values():
            assert box.left_px + box.width_px <= strip.box.left_px + 1 or box.bottom_px <= strip.box.top_px


def test_the_mark_moves_to_the_present_diagram(chart):
    piece = lay_out(chart("[C]la [G]la"), Geometry(), diagrams=Fretted.GUITAR)
    corners = [(cell.left_px + 1, cell.top_px + Geometry().header_px + 1) for cell in piece.diagrams.cells]
    pictures = [painted(View(piece, position), Painter(Geometry())) for position in walk(piece)]
    marks = [[picture.getpixel(corner) == LIGHT.marker for corner in corners] for picture in pictures]
    assert marks == [[True, False], [False, True]]


def test_a_lead_sheet_marks_the_chord_over_the_present_note(write):
    score = load_score(write(musicxml(part("C5:2 @=C C5 | @=G D5 @=F F5")), "a.xml"))
    strip = lay_out(score, Geometry(), with_pictures=False, diagrams=Fretted.UKULELE).diagrams
    start = Position(0, State.LISTENING)
    assert [strip.chord_at(replace(start, quarter=quarter)) for quarter in (0, 2, 5, 6)] == [None, 0, 1, 2]


def test_without_chords_no_room_is_taken(chart):
    assert lay_out(chart("only words"), Geometry(), diagrams=Fretted.GUITAR).diagrams is None
