"""`leggio info`"""

import json
import shlex
import textwrap
from pathlib import Path

import click

from leggio.cli import ANY_PATH, refuse_key_for_set, report_warnings, transpose_option
from leggio.formats.transposing import load_transposed
from leggio.library.places import users_library
from leggio.library.set_lists import SetList, is_set, read_set
from leggio.library.set_parts import settled_set
from leggio.library.shelf import pieces_in
from leggio.score.chords import is_no_chord
from leggio.score.key_choice import KeyChoice
from leggio.score.repeats import bar_order


@click.command()
@click.argument("path", metavar="SCORE", type=ANY_PATH)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@click.option("--library", type=ANY_PATH, metavar="FOLDER", help="Look for the pieces of a set in this folder.")
@transpose_option
def info(path: Path, library: Path | None, as_json: bool, key: KeyChoice | None) -> None:
    """Say what is in a score, a set list or a folder of pieces.

    A songbook's songs are listed. Name one, here or in any other command, like 'book.cho#Its Title' or book.cho#2.

    Example: leggio info song.cho
    """
    library = library or users_library()
    if is_set(path, library):
        refuse_key_for_set(path, key)
        _describe_set(settled_set(read_set(path, library)), as_json=as_json)
        return
    score = load_transposed(path, key)
    report_warnings(path, score.warnings)
    facts = {
        "title": score.title,
        "songs": [song.title for song in pieces_in(path)[1:]],
        "parts": [part.name for part in score.parts],
        "key": score.key,
        "capo": score.capo,
        "tempo_qpm": score.tempo_qpm,
        "sections": [section.name for section in score.sections],
        "chords": score.written_chords,
        "unknown_chords": sorted({c.symbol for c in score.chords if not c.chord and not is_no_chord(c.symbol)}),
        "playing_order": [bar + 1 for bar in bar_order(score.bars)],
    }
    if as_json:
        click.echo(json.dumps(facts))
        return
    if facts["songs"]:
        _list_songs(path)
        return
    for name, value in facts.items():
        if not value:
            continue
        text = f"{value:g} quarters a minute" if name == "tempo_qpm" else str(value)
        if isinstance(value, list):
            text = (", " if name in ("parts", "sections") else " ").join(map(str, value))
        label = name.removesuffix("_qpm").replace("_", " ").capitalize()
        click.echo(textwrap.fill(text, 100, initial_indent=f"{label + ':':16}", subsequent_indent=" " * 16))


def _describe_set(set_list: SetList, *, as_json: bool) -> None:
    report_warnings(set_list.path, set_list.warnings)
    pieces = [
        {
            "title": entry.title,
            "path": entry.path and str(entry.path),
            "key": entry.options.key and str(entry.options.key),
            "part": entry.options.part,
            "remarks": entry.options.remarks,
        }
        for entry in set_list.entries
    ]
    if as_json:
        click.echo(json.dumps({"title": set_list.title, "pieces": pieces}))
        return
    click.echo(f"{set_list.title}: a set of {len(pieces)} piece{'s' if pieces[1:] else ''}.")
    for number, entry in enumerate(set_list.entries, 1):
        options = entry.options
        absence = "fits several pieces" if entry.is_ambiguous else "missing"
        facts = [entry.path.name if entry.path else absence, options.key, options.part and f"part {options.part}"]
        click.echo(f"{number:4}  {entry.title}  ({', '.join(map(str, filter(None, (*facts, *options.remarks))))})")


def _list_songs(book: Path) -> None:
    _, *songs = pieces_in(book)
    example = shlex.quote(f"{book}#1")
    click.echo(f"A songbook of {len(songs)} songs. Name one like {example}, or by its title after the #.")
    for number, song in enumerate(songs, 1):
        click.echo(f"{number:4}  {song.title}")
