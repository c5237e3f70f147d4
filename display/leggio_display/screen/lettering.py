"""Puts text on a surface."""

import re
from functools import lru_cache

import pygame
from PIL import Image

from leggio_display.layout.typeface import letter_mask, text_mask, text_width
from leggio_display.screen.theme import Colour

# Latin, Greek, Cyrillic, signs, Chinese, Japanese and Korean: their letters neither join nor change places.
_SEPARATE_LETTERS = re.compile(r"[ -\u02ff\u0370-\u0482\u1e00-\u1fff\u2010-\u2027\u2190-\u26ff\u3000-\ud7a3]*")


@lru_cache(maxsize=400)
def lettered(text: str, size_px: float, colour: Colour, bold: bool) -> pygame.Surface:
    return _coloured(text_mask(text, size_px, bold=bold), colour)


def write(
    surface: pygame.Surface, text: str, at: tuple[float, float], size_px: float, colour: Colour, *, bold: bool = False
) -> pygame.Rect:
    """`at` is the top left of the text's row."""
    return surface.blit(lettered(text, size_px, colour, bold), (round(at[0]), round(at[1])))


def write_letters(
    surface: pygame.Surface, text: str, at: tuple[float, float], size_px: float, colour: Colour, *, bold: bool = False
) -> None:
    """Like `write`, for a page of words that are all new: its few letters are quicker to rasterise, and smaller."""
    if not _SEPARATE_LETTERS.fullmatch(text):
        write(surface, text, at, size_px, colour, bold=bold)
        return
    x, y = at[0], round(at[1])
    for index, letter in enumerate(text):
        if letter != " ":
            picture, overhang_px = _letter(letter, round(size_px), colour, bold)
            surface.blit(picture, (round(x) - overhang_px, y))
        pair = text[index : index + 2]
        x += (text_width(pair, bold=bold) - text_width(pair[1:], bold=bold)) * size_px


@lru_cache(maxsize=1000)
def _letter(letter: str, size_px: int, colour: Colour, bold: bool) -> tuple[pygame.Surface, int]:
    """With how far the picture begins before the letter does, since a J or a j reaches back."""
    mask, overhang_px = letter_mask(letter, size_px, bold=bold)
    return _coloured(mask, colour), overhang_px


def _coloured(mask: Image.Image, colour: Colour) -> pygame.Surface:
    image = Image.new("RGBA", mask.size, colour)
    image.putalpha(mask)
    # In the screen's own order of colours, it is blended several times faster.
    picture = pygame.Surface(image.size, pygame.SRCALPHA)
    picture.get_buffer().write(image.tobytes("raw", "BGRA"))
    return picture
