"""Colours. No sign depends on colour alone."""

from dataclasses import dataclass

Colour = tuple[int, int, int]


@dataclass(frozen=True, slots=True)
class Theme:
    paper: Colour
    panel: Colour
    ink: Colour
    faint: Colour
    rule: Colour
    chord: Colour
    present_line: Colour
    present_bar: Colour
    marker: Colour
    on_marker: Colour
    listening: Colour
    unsure: Colour
    clipping: Colour


LIGHT = Theme(
    paper=(253, 251, 245),
    panel=(233, 229, 219),
    ink=(22, 22, 26),
    faint=(96, 96, 102),
    rule=(176, 172, 163),
    chord=(12, 66, 160),
    present_line=(255, 243, 200),
    present_bar=(255, 228, 140),
    marker=(12, 66, 160),
    on_marker=(255, 255, 255),
    listening=(16, 118, 58),
    unsure=(178, 82, 0),
    clipping=(200, 24, 24),
)
DARK = Theme(
    paper=(12, 13, 16),
    panel=(34, 36, 42),
    ink=(240, 238, 232),
    faint=(164, 166, 172),
    rule=(84, 87, 96),
    chord=(255, 204, 84),
    present_line=(32, 39, 56),
    present_bar=(44, 66, 120),
    marker=(255, 204, 84),
    on_marker=(12, 13, 16),
    listening=(96, 214, 134),
    unsure=(255, 150, 70),
    clipping=(255, 88, 88),
)
