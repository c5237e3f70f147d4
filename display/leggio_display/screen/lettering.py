"""Puts text on a surface."""

from functools import lru_cache

import pygame
from PIL import Image

from leggio_display.layout.typeface import text_mask
from leggio_display.screen.theme import Colour


@lru_cache(maxsize=400)
def lettered(text: str, size_px: float, colour: Colour, bold: bool) -> pygame.Surface:
    mask = text_mask(text, size_px, bold=bold)
    image = Image.new("RGBA", mask.size, colour)
    image.putalpha(mask)
    return pygame.image.frombytes(image.tobytes(), image.size, "RGBA")


def write(
    surface: pygame.Surface, text: str, at: tuple[float, float], size_px: float, colour: Colour, *, bold: bool = False
) -> pygame.Rect:
    """`at` is the top left of the text's row."""
    return surface.blit(lettered(text, size_px, colour, bold), (round(at[0]), round(at[1])))
