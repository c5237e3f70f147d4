import json
import re
import shutil
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from PIL import Image, ImageChops

from leggio.follow.sequence import Estimate
from leggio.library.shelf import bundled_scores
from leggio.score.order import Step
from leggio.score.pages import Pages
from leggio_device.pieces.open_piece import PieceRequest
from leggio_device.workers.piece_loader import Opener
from leggio_display.engraving.staff_size import SystemHeights
from leggio_display.engraving.tab_staves import with_clear_frets
from leggio_display.layout.geometry import Geometry
from leggio_display.layout.system_slots import SystemSlots
from leggio_display.screen.theme import DARK, LIGHT
from leggio_display.view import MenuView, View
from tests.display.test_screen import painted
from tests.support.notation import musicxml, part
from tests.support.tablature import as_tablature

MINUET = bundled_scores() / "Minuet, clarinet.musicxml"


def opened(path, geometry=None, part_name=None):
    reading = Opener(geometry or Geometry()).open(PieceRequest(path, part_name)).piece
    if engraver := getattr(reading.laid_out.layout, "engraver", None):
        engraver.wait(60)
    return reading


def picture_of(reading, **more):
    return painted(View(reading.laid_out, reading.navigator.position, systems=reading.systems(), **more))


def ink(reading):
    """Without the staff lines, whose weight depends on where they fall between pixels."""
    picture = np.array(Image.open(reading.laid_out.layout.folder / "0.png"))
    lengths = (picture > 0).sum(axis=1)
    return picture[lengths < 0.8 * lengths.max()].sum() / 255


@pytest.mark.parametrize("size", [(800, 480), (480, 800), (1920, 1080)], ids=str)
@pytest.mark.parametrize("path", sorted(bundled_scores().glob("*.musicxml")), ids=lambda path: path.stem)
def test_the_system_being_played_never_moves_and_the_next_is_in_view(path, size):
    reading = opened(path, Geometry(*size))
    follower, engraving, earlier = reading.navigator, reading.laid_out.layout, ()
    for step in range(len(follower.sequence)):
        follower.follow([Estimate(float(step), Step(step), True, True, 1.0, 1.0)])
        position, systems = follower.position, reading.systems()
        assert not earlier or earlier.index(position.line) == systems.index(position.line)
        assert position.next_bar is None or engraving.pages.bar_lines[position.next_bar] in systems
        assert str(position.bar) in json.loads((engraving.folder / f"{position.line}.json").read_text())
        earlier = systems


@pytest.mark.parametrize(
    ("plain", "marked"),
    [
        ({"bar": "@=B:dominant C5:4"}, {"bar": "@=Bb:dominant C5:4"}),
        ({}, {"bar": '@"Freude C5:4'}),
        ({}, {"bar": '@"歌 C5:4'}),
        ({}, {"tempo": 96}),
    ],
    ids=["a flat chord", "a lyric", "a Japanese lyric", "a tempo mark"],
)
def test_text_is_engraved(write, plain, marked):
    def ink_of(bar="C5:4", tempo=0):
        return ink(opened(write(musicxml(part(bar), tempo=tempo), "a.xml")))

    assert ink_of(**marked) > ink_of(**plain) + 10


def test_the_note_of_a_tempo_mark_is_its_own_glyph_and_no_box(write):
    text = musicxml(part("C5:4"), tempo=96)
    quarter, half = (
        ink(opened(write(text.replace("unit>quarter", f"unit>{unit}"), "a.xml"))) for unit in ("quarter", "half")
    )
    assert quarter > half + 5


@pytest.mark.parametrize(("is_dark", "theme"), [(False, LIGHT), (True, DARK)])
def test_the_mark_moves_with_the_bar(is_dark, theme):
    reading, lefts = opened(MINUET), []
    for bar in (0, 1, 2):
        reading.navigator.go_to_bar(bar, 0.0)
        picture = picture_of(reading, is_dark=is_dark)
        marked = ImageChops.difference(picture, Image.new("RGB", picture.size, theme.present_bar)).convert("L")
        lefts.append(marked.point(lambda value: value == 0).getbbox()[0])
    assert lefts[0] < lefts[1] < lefts[2]


def test_a_notice_over_a_menu_stays_at_the_foot_wherever_the_hidden_music_is():
    reading, menu = opened(MINUET), MenuView("Menu", ("One",), 0)
    position = reading.navigator.position
    high, low = (
        painted(View(reading.laid_out, position, systems=systems, menu=menu, notice="Hello"))
        for systems in ((0, 1, 2), (1, 2, 0))
    )
    assert high.tobytes() == low.tobytes()


def test_at_a_repeat_both_ways_on_are_in_view_if_there_is_room():
    slots = SystemSlots(Pages((0, 3, 6), (), ()), system_count=8, slot_count=3)
    slots.follow(4, ahead=[0, 1])
    assert set(slots.systems) == {4, 0, 5}


def test_a_multi_bar_rest_is_one_bar_on_the_page(write):
    text = musicxml(part("C5:4 | @X r:4 | r | r | r | D5")).replace("<rest/>", '<rest measure="yes"/>')
    rest = "<attributes><measure-style><multiple-rest>4</multiple-rest></measure-style></attributes>"
    reading = opened(write(text.replace('<measure number="2">', f'<measure number="2">{rest}'), "a.xml"))
    assert list(json.loads((reading.laid_out.layout.folder / "0.json").read_text())) == ["0", "1", "5"]
    pictures = []
    for bar in (1, 3):
        reading.navigator.go_to_bar(bar, 0.0)
        pictures.append(picture_of(reading).tobytes())
    assert pictures[0] == pictures[1]


def test_the_cache_is_used_and_may_be_damaged_or_deleted():
    first = opened(MINUET)
    folder, expected = first.laid_out.layout.folder, picture_of(first).tobytes()
    assert opened(MINUET).laid_out.layout.engraver is None
    for spoil in (
        lambda: (folder / "layout.json").write_text("{"),
        (folder / "0.json").unlink,
        lambda: shutil.rmtree(folder),
    ):
        spoil()
        assert picture_of(opened(MINUET)).tobytes() == expected


def test_a_cache_that_cannot_be_written_does_no_harm(write, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(write("", "a file")))
    assert ink(opened(MINUET)) > 0


def staff_lines(reading, system):
    """The rows of a system's picture that have ink nearly all the way across."""
    picture = np.array(Image.open(reading.laid_out.layout.folder / f"{system}.png"))
    return np.flatnonzero((picture > 40).mean(axis=1) > 0.9)


@pytest.mark.parametrize("size", [(800, 480), (480, 800), (1920, 1080)], ids=str)
def test_tall_and_low_systems_have_one_size_and_span_the_screen(write, size):
    low, tall = "B4:1/2 A4 B4 C5 B4 A4 B4 C5", "@'dolce @p C7:1/2 E3 C7 E3 C7 E3 C7 E3"
    reading = opened(write(musicxml(part(" | ".join(([low] * 10 + [tall] * 10) * 2))), "a.xml"), Geometry(*size))
    engraving = reading.laid_out.layout
    heights = [np.ptp(staff_lines(reading, system)) for system in range(engraving.system_count - 1)]
    assert len(heights) > 2
    assert max(heights) - min(heights) <= 2
    assert min(heights) >= 4 * 8
    assert size[1] - engraving.slot_count * engraving.slot_px < Geometry(*size).header_px + engraving.slot_count


def test_a_short_piece_grows_and_stays_on_one_page(write):
    short, long = (opened(write(musicxml(part(" | ".join(["B4:1 A4 B4 C5"] * n))), f"{n}.xml")) for n in (9, 90))
    assert short.laid_out.pages.count == 1
    assert np.ptp(staff_lines(short, 0)) > 1.15 * np.ptp(staff_lines(long, 0))


def test_one_very_tall_system_does_not_shrink_the_others():
    assert SystemHeights(20, [12] * 19 + [40]).slot_spaces < 15


@pytest.mark.parametrize("staves", [1, 2], ids=["alone", "under notation"])
def test_tablature_is_engraved_with_the_mark_across_its_whole_bar(write, staves):
    text = as_tablature(musicxml(part(*["E3:1 G3 A3 E4 | B3:2 E4 | G4:4"] * staves, name="Guitar")), staves)
    reading = opened(write(text, "a.xml"))
    spans = list(json.loads((reading.laid_out.layout.folder / "0.json").read_text()).values())
    assert len(spans) == 3
    assert all(abs(left[1] - right[0]) <= 1 for left, right in pairwise(spans))
    lengths = (np.array(Image.open(reading.laid_out.layout.folder / "0.png")) > 40).sum(axis=1)
    is_line = (lengths > 0.7 * lengths.max()).astype(int)
    assert (np.diff(is_line) == 1).sum() == 6 + 5 * (staves - 1)


def test_a_larger_size_has_more_systems():
    counts = [opened(MINUET, replace(Geometry(), text_scale=s)).laid_out.layout.system_count for s in (0.7, 1, 1.45)]
    assert counts[0] < counts[1] < counts[2]


@pytest.mark.parametrize("has_chords", [False, True])
def test_a_pdf_turns_by_foot_and_is_followed_by_the_json_beside_it(tmp_path, write, has_chords):
    colours = [(255, 0, 0), (0, 0, 255)]
    first, second = (Image.new("RGB", (200, 300), colour).convert("P") for colour in colours)
    first.save(tmp_path / "tune.pdf", save_all=True, append_images=[second])
    if has_chords:
        write(json.dumps({"score": [[["C", "G"], [2, 2]]]}), "tune.json")
    reading = opened(tmp_path / "tune.pdf")
    assert reading.can_listen == has_chords
    for colour in colours:
        assert picture_of(reading).getpixel((400, 300)) == colour
        reading.navigator.forward(0.0)


def test_a_second_staff_that_is_used_and_never_declared(write):
    text = musicxml(part("C5:2 D5 | E5:4", "C3:4 | G2:4"))
    undeclared = re.sub(r'<staves>2</staves>|<clef number="2">.*?</clef>', "", text)
    assert undeclared != text
    pictures = [picture_of(opened(write(each, f"{n}.musicxml"))) for n, each in enumerate((text, undeclared))]
    assert not ImageChops.difference(*pictures).getbbox()


def test_a_fret_that_the_file_does_not_give_is_a_question_mark():
    svg = '<g class="note"><text x="1"><tspan font-size="100px">-2147483647</tspan></text></g>'
    assert ">?<" in with_clear_frets(svg)
