"""A piece made ready to be accompanied on the stand. Making one reads the disk and takes a moment."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from leggio.follow.sequence import EventSequence
from leggio.library.places import layers_in_library

if TYPE_CHECKING:
    from leggio.accompany.partner import PartnerMusic


@dataclass(frozen=True, slots=True, eq=False)
class ReadyPartner:
    solo: EventSequence
    music: "PartnerMusic"


def ready_partner(sequence: EventSequence, staff: int | None, path: Path, library: Path) -> ReadyPartner:
    """With what the piece's takes teach. Raises `LeggioError`."""
    # A stand that never accompanies starts sooner and smaller without these.
    from leggio.accompany.earlier_takes import followed_in_takes  # noqa: PLC0415
    from leggio.accompany.partner import prepare  # noqa: PLC0415

    solo, music = prepare(sequence, staff)
    if not sequence.part.by_chords:
        music = music.taught_by(followed_in_takes(layers_in_library(path, library), solo))
    return ReadyPartner(solo, music)
