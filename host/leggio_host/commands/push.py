"""`leggio push`"""

import sys
from pathlib import Path

import click

from leggio.base.errors import LeggioError
from leggio.cli import ANY_PATH
from leggio_host.commands.options import dry_run_option, library_option
from leggio_host.sync.jobs import exit_if_any_failed, printable, visit_all
from leggio_host.sync.push_manifest import pack
from leggio_host.sync.pushing import Push
from leggio_host.sync.stands import Stands


@click.command()
@click.argument("paths", metavar="FILE...", type=ANY_PATH, nargs=-1, required=True)
@click.option(
    "--to",
    "names",
    metavar="TARGET",
    multiple=True,
    required=True,
    help="A saved stand, a group, all, user@host[:folder], or a folder.",
)
@library_option
@dry_run_option
def push(paths: tuple[Path, ...], names: tuple[str, ...], library: Path, dry_run: bool) -> None:
    """Send scores, or folders of them, to stands, each with its interpretation.

    A score that does not open is named and left out. Whatever was changed on a stand is kept.

    Example: leggio push week12/ etude.musicxml --to all
    """
    targets, faults = Stands().resolve(names), list[LeggioError]()
    parcels = pack(paths, library, faults.append)
    for fault in faults:
        click.echo(printable(f"Error: {fault}"), err=True)
    if parcels:
        exit_if_any_failed(visit_all(targets, lambda visit, store: Push(visit, store, parcels).run(is_dry=dry_run)))
    sys.exit(bool(faults))
