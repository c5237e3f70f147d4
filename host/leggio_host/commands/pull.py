"""`leggio pull`"""

import os
from pathlib import Path

import click

from leggio.base.errors import BadFileError
from leggio.cli import ANY_PATH
from leggio_host.commands.options import dry_run_option
from leggio_host.sync.jobs import StandJob
from leggio_host.sync.pulling import Pull
from leggio_host.sync.rooms import assign_rooms
from leggio_host.sync.stands import Stands
from leggio_host.sync.store import Store
from leggio_host.sync_console import exit_if_any_failed, run_and_print


@click.command()
@click.option(
    "--from",
    "names",
    metavar="TARGET",
    multiple=True,
    required=True,
    help="A saved stand, a group, all, user@host[:folder], or a folder.",
)
@click.option("--into", type=ANY_PATH, metavar="FOLDER", required=True, help="Each stand gets a folder in it.")
@click.option("--free", is_flag=True, help="Delete each take from the stand, once its copy here is verified.")
@dry_run_option
def pull(names: tuple[str, ...], into: Path, free: bool, dry_run: bool) -> None:
    """Fetch the new takes from stands, with the scores that they were played from.

    No file here is overwritten.

    Example: leggio pull --from all --into takes
    """
    if os.path.lexists(into) and not os.path.isdir(into):  # noqa: PTH112 - Path's raises without permission
        raise BadFileError(into, "it is not a folder", "Name a folder")
    stands = Stands()
    rooms, pulled = assign_rooms(stands.resolve(names), into), {}

    def work(job: StandJob, store: Store) -> None:
        pulling = Pull(job, store, rooms[job.target], frees=free)
        if dry_run:
            pulling.preview()
            return
        pulling.run()
        if job.target.is_saved:
            pulled[job.target.name] = rooms[job.target].folder.resolve()

    jobs = run_and_print(list(rooms), work, is_dry=dry_run)
    stands.note_pulls(pulled)
    exit_if_any_failed(jobs)
