"""Measures and rasterises text, taking each character from a font that has it."""

import os
import subprocess
import threading
import unicodedata
from contextlib import suppress
from functools import cache, lru_cache
from itertools import groupby
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

_FOLDER = Path(__file__).parents[1] / "fonts"
_REGULAR, _BOLD = str(_FOLDER / "DejaVuSansCondensed.ttf"), str(_FOLDER / "DejaVuSansCondensed-Bold.ttf")
_JAPANESE = str(_FOLDER / "Mplus2-Medium.otf")
# Those that Windows and macOS have for other scripts. Pillow knows where each system keeps its fonts.
_WINDOWS_FONTS = ("segoeui.ttf", "msyh.ttc", "malgun.ttf", "Nirmala.ttf", "Nirmala.ttc", "LeelawUI.ttf", "seguisym.ttf")
_MAC_FONTS = ("Arial Unicode.ttf", "AppleSDGothicNeo.ttc", "Hiragino Sans GB.ttc", "Apple Symbols.ttf")
_MEASURING_PX = 64
_BASELINE = 0.98  # below the top of a row, in units of the text's size
ROW_HEIGHT = 1.25

_lock = threading.Lock()  # FreeType faces are shared by the threads that lay out and draw


@lru_cache(maxsize=8192)
def text_width(text: str, *, bold: bool = False) -> float:
    """In units of the text's size."""
    with _lock:
        runs = _runs(text, bold=bold)
        return sum(_font(path, _MEASURING_PX).getlength(run) for path, run in runs) / _MEASURING_PX


def text_mask(text: str, exact_size_px: float, *, bold: bool = False) -> Image.Image:
    """Hinting changes a text's width, so it is stretched back to what `text_width` promised."""
    size_px, promised_px = max(round(exact_size_px), 4), text_width(text, bold=bold) * exact_size_px
    with _lock:
        runs = [(_font(path, size_px), run) for path, run in _runs(text, bold=bold)]
        width_px = sum(font.getlength(run) for font, run in runs)
        mask = Image.new("L", (int(width_px) + 3, int(size_px * (ROW_HEIGHT + 0.1)) + 1))
        pen, x = ImageDraw.Draw(mask), 0.0
        for font, run in runs:
            pen.text((x, round(size_px * _BASELINE)), run, fill=255, font=font, anchor="ls")
            x += font.getlength(run)
    stretched_px = max(round(mask.width * promised_px / width_px), 1) if width_px else mask.width
    return mask.resize((stretched_px, mask.height), Image.Resampling.BICUBIC)


def letter_mask(letter: str, size_px: int, *, bold: bool = False) -> tuple[Image.Image, int]:
    """One letter in its row, and how far the mask begins to the left of the letter's place."""
    size_px = max(size_px, 4)
    overhang_px = size_px // 8 + 1
    with _lock:
        font = _font(_font_for(letter, _BOLD if bold else _REGULAR), size_px)
        mask = Image.new("L", (int(font.getlength(letter)) + 2 * overhang_px, int(size_px * (ROW_HEIGHT + 0.1)) + 1))
        ImageDraw.Draw(mask).text((overhang_px, round(size_px * _BASELINE)), letter, fill=255, font=font, anchor="ls")
    return mask, overhang_px


def shortened(text: str, width: float, *, bold: bool = False) -> str:
    """Cut text to a width, given in units of its size."""
    if text_width(text, bold=bold) <= width:
        return text
    kept = text[: int(len(text) * width / text_width(text, bold=bold)) + 2]
    while kept and text_width(f"{kept}…", bold=bold) > width:
        kept = kept[:-1]
    return f"{kept.rstrip()}…"


def _runs(text: str, *, bold: bool) -> list[tuple[str, str]]:
    usual = _BOLD if bold else _REGULAR
    if text.isascii():
        return [(usual, text)]
    return [(path, "".join(run)) for path, run in groupby(text, lambda character: _font_for(character, usual))]


@cache
def _font_for(character: str, usual: str) -> str:
    if character.isascii():
        return usual
    for path in (usual, _JAPANESE):
        if _has(path, character):
            return path
    script = unicodedata.name(character, "?").split()[0]
    found = _system_fonts.get(script)
    if not found or not _has(found, character):
        found = _system_fonts[script] = _ask_fontconfig(character) or _try_usual_fonts(character) or usual
    return found


_system_fonts: dict[str, str] = {}


def _ask_fontconfig(character: str) -> str | None:
    command = ["fc-match", "--format=%{file}", f":charset={ord(character):x}:scalable=true:color=false"]
    try:
        path = os.fsdecode(subprocess.run(command, capture_output=True, timeout=5, check=True).stdout)
        return path if _has(path, character) else None
    except (OSError, subprocess.SubprocessError):
        return None


def _try_usual_fonts(character: str) -> str | None:
    return next((path for path in _usual_fonts() if _has(path, character)), None)


@cache
def _usual_fonts() -> list[str]:
    paths = []
    for name in (*_WINDOWS_FONTS, *_MAC_FONTS):
        with suppress(OSError):
            paths.append(str(ImageFont.truetype(name).path))
    return paths


def _has(path: str, character: str) -> bool:
    font = _font(path, 16)
    return bytes(font.getmask(character)) != bytes(font.getmask("\U0010fffd"))


@lru_cache(maxsize=48)
def _font(path: str, size_px: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(path, size_px)
