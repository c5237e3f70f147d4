"""What the sound process needs to know of a piece or a take, beside its notes."""

from pathlib import Path
from typing import NamedTuple

CLICK_PITCH = 77  # a wood block


class Loop(NamedTuple):
    from_s: float
    to_s: float
    pause_s: float  # before it comes round


class Clip(NamedTuple):
    """A recording that sounds beside a sequence, from the same second."""

    path: Path
    gain: float
