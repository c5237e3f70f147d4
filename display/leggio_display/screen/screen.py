"""The pygame display: shows snapshots, rotated to suit the stand, and reports keys and touches.

Use it from the main thread only.
"""

import os
from collections.abc import Iterator
from dataclasses import dataclass

import pygame

from leggio.base.errors import LeggioError
from leggio_display.layout.geometry import Geometry, turned_size, upright_point
from leggio_display.screen.chrome import menu_rows
from leggio_display.screen.painter import Painter
from leggio_display.screen.windows import DesktopWindow, DirectWindow, Window
from leggio_display.view import View

_BLIND_DRIVERS = ("dummy", "offscreen", "evdev")
_WINDOW_PX = (1024, 640)
_DIRECT_REMEDY = "Install the packages libgbm1, libegl1, libgles2 and libgl1-mesa-dri"
_MOST_COLOUR_ERROR = 12  # of 255, which allows for a panel of 16 bits


class NoScreenError(LeggioError):
    pass


@dataclass(frozen=True, slots=True)
class Key:
    name: str
    is_down: bool


@dataclass(frozen=True, slots=True)
class Touch:
    """`zone` is `left`, `right`, `header` or `blank`, or the index of a menu item or of a place that is chosen."""

    zone: str | int


class Closed:
    pass


def start_display() -> str:
    """Return the name of the video driver."""
    os.environ.setdefault("SDL_NO_SIGNAL_HANDLERS", "1")
    remedy = "Connect one, or set DISPLAY. On Pi OS Lite, run the stand's installer and join the group video"
    try:
        pygame.display.init()
    except pygame.error as error:
        raise NoScreenError(f"there is no screen ({error}). {remedy}.") from error
    driver = pygame.display.get_driver()
    if driver in _BLIND_DRIVERS:
        pygame.display.quit()
        raise NoScreenError(f"there is no screen (the video driver is {driver}). {remedy}.")
    if driver == "x11":  # or SDL copies each picture through OpenGL, which may be emulated: slow, and 100 MB
        os.environ.setdefault("SDL_FRAMEBUFFER_ACCELERATION", "0")
    return driver


class Screen:
    def __init__(
        self,
        *,
        size_px: tuple[int, int] | None = None,
        fullscreen: bool = False,
        rotation: int = 0,
        touch_rotation: int | None = None,
        text_scale: float = 1.0,
    ) -> None:
        self.driver = start_display()
        desktop_px = pygame.display.get_desktop_sizes()[0]
        is_small = desktop_px[0] <= _WINDOW_PX[0] or desktop_px[1] <= _WINDOW_PX[1]
        self.is_direct = self.driver.lower() == "kmsdrm"
        fullscreen |= self.is_direct or (is_small and not size_px)
        size_px = desktop_px if fullscreen else size_px or _WINDOW_PX
        try:
            self._window: Window = (
                DirectWindow(size_px) if self.is_direct else DesktopWindow(size_px, fullscreen=fullscreen)
            )
        except pygame.error as error:
            pygame.display.quit()
            remedy = _DIRECT_REMEDY if self.is_direct else "Check its size in the settings"
            raise NoScreenError(f"the screen does not open ({error}). {remedy}.") from error
        pygame.display.set_allow_screensaver(False)
        pygame.mouse.set_visible(not fullscreen)
        pygame.key.stop_text_input()  # or an input method would swallow a pedal's keys
        self._rotation = rotation
        self._touch_rotation = rotation if touch_rotation is None else touch_rotation
        self.geometry = Geometry(*turned_size(self._window.size_px, rotation), text_scale)
        self._painter = Painter(self.geometry)
        self._view = View()
        if self.is_direct:
            self.show(self._view)
            if not self.shows_what_was_drawn():
                self.close()
                raise NoScreenError(f"the screen opens, but does not show what is drawn. {_DIRECT_REMEDY}.")

    @property
    def description(self) -> str:
        return f"{self.geometry.width_px}x{self.geometry.height_px} through {self.driver}"

    def shows_what_was_drawn(self) -> bool | None:
        """Reads the picture back. None where the system does not allow that."""
        if (seen := self._window.read_back()) is None:
            return None
        drawn = pygame.transform.rotate(self._painter.surface, -self._rotation)
        if seen.get_size() != drawn.get_size():
            return False
        seen_colours, drawn_colours = (pygame.surfarray.array3d(each)[::7, ::7].astype(int) for each in (seen, drawn))
        return bool(abs(seen_colours - drawn_colours).max() <= _MOST_COLOUR_ERROR)

    def show(self, view: View) -> None:
        self._view = view
        changed = self._painter.paint(view)
        if changed is None:
            return
        picture = self._painter.surface.subsurface(changed)
        turned = pygame.transform.rotate(picture, -self._rotation) if self._rotation else picture
        # What changed always starts at the picture's top left, and this is where that corner goes.
        corner = {0: "topleft", 90: "topright", 180: "bottomright", 270: "bottomleft"}[self._rotation]
        area = turned.get_rect(**{corner: getattr(pygame.Rect((0, 0), self._window.size_px), corner)})
        self._window.put(turned, area)

    def poll(self) -> Iterator[Key | Touch | Closed]:
        for event in pygame.event.get():
            is_quit_key = event.type == pygame.KEYDOWN and event.key == pygame.K_q and event.mod & pygame.KMOD_CTRL
            if event.type == pygame.QUIT or is_quit_key:
                yield Closed()
            elif event.type in (pygame.KEYDOWN, pygame.KEYUP):
                name = pygame.key.name(event.key, use_compat=False).lower().replace(" ", "")
                yield Key(name or f"scan{event.scancode}", event.type == pygame.KEYDOWN)
            elif event.type == pygame.MOUSEWHEEL and event.y:
                name = "wheelup" if event.y > 0 else "wheeldown"
                yield from (Key(name, is_down=True), Key(name, is_down=False))
            elif event.type == pygame.FINGERDOWN:
                yield self._touch(*upright_point(event.x, event.y, self._touch_rotation))
            elif event.type == pygame.MOUSEBUTTONDOWN and event.button == 1 and not event.touch:
                width_px, height_px = self._window.size_px
                yield self._touch(*upright_point(event.pos[0] / width_px, event.pos[1] / height_px, self._rotation))
            elif event.type == pygame.WINDOWEXPOSED:
                self._window.refresh()

    def close(self) -> None:
        self._window.close()
        pygame.display.quit()

    def _touch(self, x: float, y: float) -> Touch:
        body_y_px = y * self.geometry.height_px - self.geometry.header_px
        if self._view.menu and not self._view.check:
            rows = menu_rows(self.geometry, self._view.menu)
            return Touch(next((i for i, box in rows.items() if box.top <= body_y_px < box.bottom), "header"))
        if self._view.prompt:
            if body_y_px < 0:
                return Touch("left" if x < 1 / 3 else "header" if x < 2 / 3 else "right")
            place = self._painter.place_at(x * self.geometry.width_px, body_y_px)
            return Touch("blank" if place is None else place)
        return Touch("header" if body_y_px < 0 else "left" if x < 1 / 3 else "right")
