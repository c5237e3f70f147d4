import json
from contextlib import closing
from dataclasses import replace

import pygame
import pytest
from PIL import Image, ImageChops, ImageGrab

from leggio import load_score
from leggio.follow.paging.position import State
from leggio_display.layout.geometry import Geometry
from leggio_display.screen.chrome import fitted_label
from leggio_display.screen.painter import Painter
from leggio_display.screen.screen import Key, NoScreenError, Screen, Touch
from leggio_display.screen.theme import DARK, LIGHT
from leggio_display.screen.windows import DirectWindow
from leggio_display.view import CheckRow, CheckView, MenuView, PedalHints, View, lay_out
from tests.support.follower import Follower
from tests.support.servers import wait_until, x_server
from tests.support.songs import chart_text


def view_of(score, geometry, **more):
    piece = lay_out(score, geometry)
    return View(piece, Follower(score, piece.pages).position, **{"levels": (0.5,)} | more)


def painted(view, painter=None):
    painter = painter or Painter(Geometry())
    wait_until(lambda: painter.paint(view) and painter.is_complete, "the page")
    return Image.frombytes("RGB", painter.surface.get_size(), pygame.image.tobytes(painter.surface, "RGB"))


@pytest.fixture(scope="module")
def display_name():
    with x_server() as name:
        yield name


@pytest.fixture
def display(display_name, monkeypatch):
    monkeypatch.setenv("DISPLAY", display_name)
    monkeypatch.setenv("SDL_VIDEODRIVER", "x11")
    return display_name


def test_every_state_looks_different_even_without_colour(chart):
    view = view_of(chart(chart_text()), Geometry())
    views = [replace(view, position=replace(view.position, state=state)) for state in State]
    views += [replace(view, position=replace(view.position, chord=1)), replace(view, levels=(0.9,))]
    views += [replace(view, notice="Hello"), replace(view, menu=MenuView("Menu", ("One", "Two"), 1))]
    assert len({painted(each).convert("L").tobytes() for each in views}) == len(views)


@pytest.mark.parametrize(("is_dark", "theme"), [(False, LIGHT), (True, DARK)])
def test_light_and_dark(chart, is_dark, theme):
    assert painted(view_of(chart("[C]la"), Geometry(), is_dark=is_dark)).getpixel((790, 470)) == theme.paper


def test_redrawing_only_the_level_gives_the_same_picture(chart):
    painter, view = Painter(Geometry()), view_of(chart(chart_text()), Geometry())
    painter.paint(view)
    louder = replace(view, levels=(1.0,))
    assert painted(louder, painter).tobytes() == painted(louder).tobytes()


def test_pictures_of_pages_stand_upright_and_turn_by_halves(write):
    folder = write(json.dumps({"score": [[["C", "G", "F"], [1, 2, 2]]]}), "tune/tune.json").parent
    sideways = Image.Exif()
    sideways[0x0112] = 6
    Image.new("RGB", (400, 100), (0, 0, 255)).save(folder / "1.png", exif=sideways)
    Image.new("RGB", (100, 400), (255, 0, 0)).save(folder / "2.png")
    view = view_of(load_score(folder), Geometry())
    picture = painted(replace(view, position=replace(view.position, page=1, chord=1, is_half_turned=True)))
    assert [picture.getpixel(at) for at in ((400, 60), (400, 470), (100, 300))] == [
        (255, 0, 0),
        (0, 0, 255),
        LIGHT.paper,
    ]


def test_a_picture_whose_print_ends_high_keeps_it_during_the_half_turn(write):
    folder = write(json.dumps({"score": [[["C", "G", "F"], [1, 2, 2]]]}), "tune/tune.json").parent
    short = Image.new("RGB", (100, 400), "white")
    short.paste((0, 0, 255), (0, 0, 100, 120))
    short.save(folder / "1.png")
    Image.new("RGB", (100, 400), (255, 0, 0)).save(folder / "2.png")
    view = view_of(load_score(folder), Geometry())
    picture = painted(replace(view, position=replace(view.position, page=1, chord=1, is_half_turned=True)))
    assert [picture.getpixel((400, y)) for y in (150, 300)] == [(0, 0, 255), (255, 0, 0)]


@pytest.mark.parametrize("rotation", [0, 90, 180, 270])
def test_the_picture_is_rotated_clockwise(chart, display, rotation):
    with closing(Screen(rotation=rotation)) as screen:
        view = view_of(chart(chart_text()), screen.geometry)
        screen.show(view)
        louder = replace(view, levels=(1.0,))
        screen.show(louder)
        expected = painted(louder, Painter(screen.geometry)).rotate(-rotation, expand=True).tobytes()
        wait_until(lambda: [*screen.poll(), ImageGrab.grab(xdisplay=display).tobytes()][-1] == expected, "the picture")


@pytest.mark.parametrize("rotation", [0, 90, 180, 270])
@pytest.mark.parametrize("touch_rotation", [None, 0, 90, 180, 270])
@pytest.mark.usefixtures("display")
def test_touches_in_the_corners(rotation, touch_rotation):
    clockwise = [(0.02, 0.02), (0.98, 0.02), (0.98, 0.98), (0.02, 0.98)]
    quarter_turns = (rotation if touch_rotation is None else touch_rotation) // 90
    with closing(Screen(rotation=rotation, touch_rotation=touch_rotation)) as screen:
        for x, y in clockwise[quarter_turns:] + clockwise[:quarter_turns]:
            pygame.event.post(pygame.Event(pygame.FINGERDOWN, x=x, y=y))
        assert list(screen.poll()) == [Touch("header"), Touch("header"), Touch("right"), Touch("left")]


@pytest.mark.usefixtures("display")
def test_keys_have_the_names_that_bindings_use():
    keys = {pygame.K_PAGEDOWN: "pagedown", pygame.K_LEFT: "left", pygame.K_SPACE: "space", pygame.K_RETURN: "return"}
    with closing(Screen()) as screen:
        for key in keys:
            pygame.event.post(pygame.Event(pygame.KEYDOWN, key=key, scancode=0, mod=0))
        assert list(screen.poll()) == [Key(name, is_down=True) for name in keys.values()]


def test_a_driver_that_shows_nothing_is_no_screen():
    with pytest.raises(NoScreenError, match="dummy"):
        Screen()


@pytest.fixture
def direct(display, monkeypatch):
    """As through KMSDRM, but for the renderer."""
    monkeypatch.setattr(pygame.display, "get_driver", lambda: "KMSDRM")
    monkeypatch.setenv("SDL_FRAMEBUFFER_ACCELERATION", "0")
    monkeypatch.setattr("leggio_display.screen.screen.DirectWindow", lambda size_px: DirectWindow(size_px, "software"))
    return display


@pytest.mark.parametrize("rotation", [0, 270])
def test_with_no_desktop_the_picture_and_its_changes_reach_the_screen(chart, direct, rotation):
    with closing(Screen(rotation=rotation)) as screen:
        view = view_of(chart(chart_text()), screen.geometry)
        screen.show(view)
        screen.show(louder := replace(view, levels=(1.0,)))
        expected = painted(louder, Painter(screen.geometry)).rotate(-rotation, expand=True).tobytes()
        wait_until(lambda: [*screen.poll(), ImageGrab.grab(xdisplay=direct).tobytes()][-1] == expected, "the picture")


@pytest.mark.usefixtures("direct")
def test_a_screen_that_stays_black_is_an_error(monkeypatch):
    monkeypatch.setattr(DirectWindow, "put", lambda *_: None)
    with pytest.raises(NoScreenError, match=r"does not show what is drawn.*libgles2"):
        Screen()


@pytest.mark.parametrize("size_px", [(800, 480), (480, 800), (1920, 1080)])
def test_a_check_that_is_full_of_faults_fits_above_its_hint(size_px):
    fault = "there is no GPIO driver. Install it with: sudo apt install python3-lgpio"
    check = CheckView(tuple(CheckRow("SoundFont", False, fault) for _ in range(10)), "Last pressed: gpio:17", "")
    geometry = Geometry(*size_px)
    picture = painted(View(check=check), Painter(geometry))
    assert LIGHT.chord in {colour for _, colour in picture.getcolors(1 << 16)}
    assert len(picture.crop((0, size_px[1] - geometry.unit_px, *size_px)).getcolors(1 << 16)) == 1


@pytest.mark.parametrize("geometry", [Geometry(), Geometry(480, 800), Geometry(1920, 1080)])
@pytest.mark.parametrize("pedals", [None, PedalHints("marking", "marking", "stop")])
def test_a_short_notice_covers_no_music(write, geometry, pedals):
    view = view_of(load_score(write(chart_text())), geometry, pedals=pedals)
    plain, noticed = (painted(replace(view, notice=text), Painter(geometry)) for text in ("", "Clean. Now 75%."))
    assert 0 < ImageChops.difference(plain, noticed).getbbox()[3] <= geometry.header_px


def test_namesakes_differ_in_a_narrow_list():
    title = "A Very Long Title That No Narrow Screen Can Hold"
    assert fitted_label(f"{title}  (carols)  · recent", 13) != fitted_label(f"{title}  · recent", 13)
    assert "(carols)" in fitted_label(f"{title}  (carols)  · recent", 13)
