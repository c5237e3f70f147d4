"""What several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from leggio.base.errors import BadFileError
from leggio.cli import ANY_PATH, report_warnings
from leggio.library.places import layers_of, users_library

if TYPE_CHECKING:
    from leggio.expression.interpretation import Interpretation


def report_warning(path: Path, warning: str) -> None:
    report_warnings(path, [warning])


def saved_interpretation(path: Path, library: Path) -> "Interpretation":
    from leggio.library.interpretations import InterpretationFile  # noqa: PLC0415 - most commands start without it

    if not (history := InterpretationFile(layers_of(path, library)).load()):
        remedy = "Make one in `leggio studio`, or leave out --saved"
        raise BadFileError(path, "no interpretation of it is saved", remedy)
    return history.present


def _library(_context: click.Context, _parameter: click.Parameter, path: Path | None) -> Path:
    return path or users_library()


library_option = click.option(
    "--library", type=ANY_PATH, metavar="FOLDER", callback=_library, help="By default, the one that the stand opens."
)
part_option = click.option("--part", help="The part that has the melody, by name or number. By default, the first.")
saved_option = click.option(
    "--saved", is_flag=True, help="Start from the interpretation that the studio or the stand saved."
)
harmony_option = click.option(
    "--harmony", is_flag=True, help="Let appoggiaturas, suspensions and resolving dominants count towards the apex."
)
count_repeats_option = click.option(
    "--count-repeats", is_flag=True, help="Number the bars as if the repeats were written out."
)
soundfont_option = click.option(
    "--soundfont", type=ANY_PATH, metavar="SF2", help="The sounds to play with. By default, the system's."
)
dry_run_option = click.option("--dry-run", "-n", is_flag=True, help="Say what would happen, and change nothing.")
parts_option = click.option(
    "--part", "part_names", multiple=True, help="A part that was played, by name or number. By default, worked out."
)
