"""Options that several commands share."""

from collections.abc import Callable
from typing import TypeVar

import click

from leggio.cli import ANY_PATH
from leggio.follow.score_follower import METHODS
from leggio_device.config.settings import parse_size

_Command = TypeVar("_Command", bound=Callable[..., None])


def _size(_context: click.Context, _parameter: click.Parameter, text: str | None) -> tuple[int, int] | None:
    try:
        return None if text is None else parse_size(text)
    except ValueError as wanted:
        raise click.BadParameter(f"it must be {wanted}.") from None


def size_option(help_text: str) -> Callable[[_Command], _Command]:
    return click.option("--size", metavar="WxH", callback=_size, help=help_text)


method_option = click.option(
    "--method", type=click.Choice(METHODS), default=METHODS[0], help="dp is Suzuki and Noda's method as published."
)
channel_option = click.option(
    "--channel", type=click.IntRange(1, 64), help="Listen to this audio channel alone. By default, to all."
)
settings_option = click.option(
    "--settings", "settings_path", type=ANY_PATH, metavar="TOML", help="Use this settings file."
)
jsonl_option = click.option("--jsonl", is_flag=True, help="Print a line of JSON whenever the position changes.")
part_option = click.option(
    "--part", help="The part to read, by name or number. `chords` follows a lead sheet's chords."
)
