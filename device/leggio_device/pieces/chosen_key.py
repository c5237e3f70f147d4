"""Puts a piece that is being opened in the key that is asked for, or else in the one that it remembers."""

from dataclasses import replace
from pathlib import Path

from leggio.base.errors import BadFileError, LeggioError
from leggio.formats.transposing import transposed, why_not_transposable
from leggio.library.piece_keys import remembered_key
from leggio.score.key_choice import KeyChoice
from leggio.score.model import Score
from leggio.score.parts import PartChoice


def in_chosen_key(score: Score, part: PartChoice, asked: KeyChoice | None, piece: Path, library: Path | None) -> Score:
    """Only a key that was `asked` for can raise `LeggioError`. A fault in the remembered one is a warning."""
    if asked:
        try:
            return transposed(score, asked, part)
        except LeggioError as error:
            raise BadFileError.about(piece, error) from error
    if not library or why_not_transposable(score):
        return score
    try:
        return transposed(score, remembered_key(piece, library), part)
    except BadFileError as error:
        warning = f"it is shown as written, because the key that it remembers is of no use: {error.cause}"
        return replace(score, warnings=(warning, *score.warnings))
