"""`leggio devices`"""

import json
from typing import Any

import click

from leggio_host.sync.jobs import StandJob, missing_library, run_jobs
from leggio_host.sync.stands import Stands, SyncTarget
from leggio_host.sync.store import Store
from leggio_host.sync_console import may_ask, printable
from leggio_host.text.wording import columns, size_in_words

_json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


@click.group(invoke_without_command=True)
@_json_option
@click.pass_context
def devices(context: click.Context, as_json: bool) -> None:
    """Name your stands, and see how each one is. Alone, it lists them.

    Example: leggio devices add room1 pi@room1.local --group school
    """
    if not context.invoked_subcommand:
        context.invoke(list_stands, as_json=as_json)


@devices.command()
@click.argument("name")
@click.argument("address")
@click.option("--group", "groups", metavar="GROUP", multiple=True, help="A name for several stands at once.")
def add(name: str, address: str, groups: tuple[str, ...]) -> None:
    """Save a stand, or change one. ADDRESS is user@host[:folder], a host of ~/.ssh/config, or a folder.

    Example: leggio devices add room1 pi@room1.local --group school
    """
    stand = Stands().add(name, address, groups)
    click.echo(printable(f"{stand.name} is {stand.written}. To see whether it answers, run: leggio devices"))


@devices.command()
@click.argument("name")
def remove(name: str) -> None:
    """Forget a stand. Nothing on it changes, and what was pulled from it stays.

    Example: leggio devices remove room1
    """
    Stands().remove(name)


@devices.command("list")
@_json_option
def list_stands(as_json: bool) -> None:
    """Show whether each stand answers, its version, its free space, and how many takes are not pulled yet.

    Example: leggio devices list --json
    """
    states: dict[SyncTarget, dict[str, Any]] = {}

    def ask(job: StandJob, store: Store) -> None:
        if not (library := store.describe())["exists"]:
            raise missing_library(library)
        pulled = Store(folder).inventory()["takes"] if (folder := job.target.pulled_into) else {}
        known = {take["facts"] for take in pulled.values()}
        new_count = sum(take["facts"] not in known for take in store.inventory()["takes"].values())
        states[job.target] = {
            "answers": True,
            "version": library["leggio"] or None,
            "free_bytes": library["free_bytes"],
            "new_takes": new_count,
        }

    jobs = [StandJob(target) for target in Stands().saved]
    run_jobs(jobs, ask, may_ask=may_ask(jobs))
    rows = [
        {"name": job.target.name, "address": job.target.written, "groups": job.target.groups}
        | (states.get(job.target) or {"answers": False, "fault": printable(str(job.faults[0]))})
        for job in jobs
    ]
    if as_json:
        click.echo(json.dumps(rows, ensure_ascii=False, indent=1))
    elif not rows:
        click.echo("No stand is saved. Add one with: leggio devices add NAME user@host")
    else:
        heading = ["stand", "address", "groups", "answers", "version", "free", "new takes"]
        click.echo(columns([heading, *([printable(str(cell)) for cell in _cells(row)] for row in rows)]))
        for row in rows:
            if "fault" in row:
                click.echo(f"{row['name']}: {row['fault']}", err=True)


def _cells(row: dict[str, Any]) -> list[object]:
    known = [row["name"], row["address"], ", ".join(row["groups"])]
    if not row["answers"]:
        return [*known, "no", "", "", ""]
    return [*known, "yes", row["version"] or "none has run", size_in_words(row["free_bytes"]), row["new_takes"]]
