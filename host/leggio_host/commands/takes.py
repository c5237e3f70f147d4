"""`leggio takes`"""

import json
from pathlib import Path

import click

from leggio.base.files import visible_entries
from leggio.cli import ANY_PATH
from leggio.library.takes import Take, find_takes
from leggio_host.commands.options import library_option
from leggio_host.sync_console import printable
from leggio_host.text.wording import clock, columns, counted


@click.command()
@click.argument("folders", metavar="[FOLDER]...", type=ANY_PATH, nargs=-1)
@library_option
@click.option("--starred", is_flag=True, help="Only those that the player starred.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
def takes(folders: tuple[Path, ...], library: Path, starred: bool, as_json: bool) -> None:
    """List the takes in a folder that they were pulled into, or else in your own library.

    Example: leggio takes takes/room1 --starred
    """
    for folder in folders:
        visible_entries(folder)  # which says what is wrong with it
    found = [
        take
        for folder in folders or (library,)
        for take in find_takes(folder, lambda fault: click.echo(printable(f"Warning: {fault}"), err=True))
        if take.is_starred or not starred
    ]
    found.sort(key=lambda take: (take.layers.parent, take.facts.number))
    if as_json:
        click.echo(json.dumps(list(map(_as_data, found)), ensure_ascii=False, indent=1))
    elif found:
        click.echo(columns([["take", "piece", "length", "has", "notes", "folder"], *map(_cells, found)]))
    else:
        click.echo(
            f"There is no {'starred take' if starred else 'take'} in {', '.join(map(str, folders or (library,)))}."
        )


def _as_data(take: Take) -> dict[str, object]:
    facts = take.facts
    paths = {"folder": take.folder, "score": take.score, "audio": take.audio, "keys": take.keys}
    return {
        "number": facts.number,
        "title": facts.title,
        "part": facts.part,
        "key": facts.key,
        "length_s": facts.length_s,
        "starred": take.is_starred,
        "recovered": facts.is_recovered,
        "dropouts": len(facts.dropouts),
    } | {name: path and str(path) for name, path in paths.items()}


def _cells(take: Take) -> list[str]:
    facts = take.facts
    kinds = [kind for kind, path in (("audio", take.audio), ("MIDI", take.keys)) if path]
    notes = [note for note, applies in (("starred", take.is_starred), ("recovered", facts.is_recovered)) if applies]
    if facts.key:
        notes.append(f"transposed {facts.key}")
    if facts.dropouts:
        notes.append(counted(len(facts.dropouts), "dropout"))
    cells = [facts.number, facts.title or "(no piece)", clock(facts.length_s), "+".join(kinds), ", ".join(notes)]
    return [printable(str(cell)) for cell in (*cells, take.folder)]
