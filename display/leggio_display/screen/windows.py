"""The two ways in which a picture reaches the glass: a desktop's window, or OpenGL ES where there is no desktop."""

import os
from typing import Protocol

import pygame
from pygame._sdl2 import video

_TITLE = "Leggio"


class Window(Protocol):
    size_px: tuple[int, int]

    def put(self, picture: pygame.Surface, area: pygame.Rect) -> None: ...

    def refresh(self) -> None: ...

    def read_back(self) -> pygame.Surface | None:
        """What is really being shown, where that can be had."""

    def close(self) -> None: ...


class DesktopWindow:
    def __init__(self, size_px: tuple[int, int], *, fullscreen: bool) -> None:
        self._surface = pygame.display.set_mode(size_px, pygame.FULLSCREEN if fullscreen else 0)
        self.size_px = self._surface.get_size()
        pygame.display.set_caption(_TITLE)

    def put(self, picture: pygame.Surface, area: pygame.Rect) -> None:
        pygame.display.update(self._surface.blit(picture, area))

    def refresh(self) -> None:
        pygame.display.flip()

    def read_back(self) -> pygame.Surface | None:
        """Only X lets a program see the screen without asking the user."""
        from PIL import ImageGrab  # noqa: PLC0415 - only a check needs it

        if pygame.display.get_driver() != "x11":
            return None
        box = pygame.Rect(pygame.display.get_window_position(), self.size_px)
        try:
            seen = ImageGrab.grab((*box.topleft, *box.bottomright), xdisplay=os.environ.get("DISPLAY"))
        except OSError:
            return None
        return pygame.image.frombytes(seen.convert("RGB").tobytes(), seen.size, "RGB")

    def close(self) -> None:
        pass


class DirectWindow:
    """The whole screen, through KMSDRM.

    The renderer is named because SDL would pick desktop OpenGL, which draws black where only OpenGL ES is installed.
    Flips wait for the vertical blank, since others garble the picture on a Pi 5 and on the official touch screen.
    """

    def __init__(self, size_px: tuple[int, int], renderer_name: str = "opengles2") -> None:
        names = [driver.name for driver in video.get_drivers()]
        if renderer_name not in names:
            raise pygame.error(f"SDL has no {renderer_name} renderer")
        self._window = pygame.Window(_TITLE, size_px, fullscreen=True)
        try:
            self._renderer = video.Renderer(self._window, index=names.index(renderer_name), vsync=True)
            self.size_px = self._window.size
            self._texture = video.Texture(self._renderer, self.size_px, streaming=True)
        except RuntimeError as error:  # that module has an error of its own
            self._window.destroy()
            raise pygame.error(str(error)) from error
        self._texture.blend_mode = pygame.BLENDMODE_NONE

    def put(self, picture: pygame.Surface, area: pygame.Rect) -> None:
        self._texture.update(picture, area)
        self.refresh()

    def refresh(self) -> None:
        self._texture.draw()
        self._renderer.present()

    def read_back(self) -> pygame.Surface:
        self._texture.draw()
        return self._renderer.to_surface()

    def close(self) -> None:
        """In this order, or SDL frees them twice."""
        del self._texture, self._renderer
        self._window.destroy()
