"""The `leggio` command. Each subcommand is imported only when it is run."""

import gc
import logging
import os
import unicodedata
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from typing import TYPE_CHECKING

import click

from leggio import __version__
from leggio.base.console import prepare_streams
from leggio.base.errors import BadFileError, LeggioError

if TYPE_CHECKING:
    from leggio.score.key_choice import KeyChoice

_PACKAGES = ("leggio_device.commands", "leggio_host.commands")


class _AnyPath(click.Path):
    """Readers check their own paths, so that every bad file gets the same kind of message."""

    def coerce_path_result(self, value: str | os.PathLike[str]) -> Path:
        """A file from a Mac has its accents as separate letters, which nobody types."""
        path = Path()
        for part in Path(value).parts:
            spellings = (part, *(unicodedata.normalize(form, part) for form in ("NFC", "NFD")))
            path /= next((each for each in spellings if part.isascii() or os.path.lexists(path / each)), part)
        return path


ANY_PATH = _AnyPath(readable=False)


def _key_choice(_context: click.Context, _parameter: click.Parameter, text: str | None) -> "KeyChoice | None":
    if text is None:
        return None
    from leggio.score.key_choice import parse_key_choice  # noqa: PLC0415 - most commands start without it

    try:
        return parse_key_choice(text)
    except LeggioError as error:
        raise click.BadParameter(str(error)) from error


transpose_option = click.option(
    "--transpose",
    "key",
    metavar="N",
    callback=_key_choice,
    help="Move the piece by N semitones, such as -2. It also takes words such as G, 'capo 3' or 'for Bb'.",
)


def refuse_key_for_set(path: Path, key: "KeyChoice | None") -> None:
    if key:
        raise BadFileError(path, "it is a set, whose pieces have their own keys", "Leave out --transpose")


def _commands_in(package: str) -> set[str]:
    """Each module but `options` holds the command of its name."""
    return {module.name for module in iter_modules(import_module(package).__path__)} - {"options"}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:  # noqa: ARG002
        return sorted(name for package in _PACKAGES for name in _commands_in(package))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:  # noqa: ARG002
        package = next((package for package in _PACKAGES if cmd_name in _commands_in(package)), None)
        return getattr(import_module(f"{package}.{cmd_name}"), cmd_name) if package else None

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except LeggioError as error:
            raise click.ClickException(str(error)) from error


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="leggio")
def leggio() -> None:
    """A practice stand that listens and turns the pages."""


def report_warnings(path: Path, warnings: Iterable[str]) -> None:
    for warning in warnings:
        click.echo(f"Warning: {path}: {warning}", err=True)


def main() -> None:
    # The matrices are small: more threads would only spin, and take a core from the screen.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(20_000)  # imports and scores make many objects and little garbage
    logging.basicConfig(format="%(message)s")
    logging.getLogger("leggio_device").setLevel(logging.INFO)
    prepare_streams()
    leggio(prog_name="leggio")
