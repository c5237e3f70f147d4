"""`leggio push`"""

import sys
from pathlib import Path

import click

from leggio.base.errors import LeggioError
from leggio.cli import ANY_PATH
from leggio_host.commands.options import dry_run_option, library_option
from leggio_host.sync.push_manifest import make_manifest
from leggio_host.sync.pushing import Push
from leggio_host.sync.stands import Stands
from leggio_host.sync_console import exit_if_any_failed, printable, run_and_print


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
@click.option("--as-set", is_flag=True, help="Send with each folder a set list of its pieces, in its name.")
@library_option
@dry_run_option
def push(paths: tuple[Path, ...], names: tuple[str, ...], as_set: bool, library: Path, dry_run: bool) -> None:
    """Send scores, folders of them or set lists to stands, each piece with its interpretation.

    MuseScore, Guitar Pro and ABC files are sent as MusicXML. Every file that is left out is named. Whatever was
    changed on a stand is kept.

    Example: leggio push week12/ etude.musicxml --to all
    """
    targets, faults = Stands().resolve(names), list[LeggioError]()
    pieces = make_manifest(paths, library, faults.append, _name_left_out, folders_as_sets=as_set)
    for fault in faults:
        click.echo(printable(f"Error: {fault}"), err=True)
    if pieces:
        jobs = run_and_print(targets, lambda job, store: Push(job, store, pieces).run(is_dry=dry_run), is_dry=dry_run)
        for warning in (warning for piece in pieces for warning in piece.warnings):
            click.echo(printable(f"Warning: {warning}"), err=True)
        exit_if_any_failed(jobs)
    if faults:
        sys.exit(1)


def _name_left_out(path: Path, reason: str) -> None:
    click.echo(printable(f"Warning: {path} is left out: {reason}."), err=True)
