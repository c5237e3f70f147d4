"""`leggio info`"""

import json
import shlex
import textwrap
from pathlib import Path

import click

from leggio.cli import ANY_PATH, report_warnings
from leggio.formats.load import load_score
from leggio.library.shelf import pieces_in
from leggio.score.chords import is_no_chord
from leggio.score.repeats import bar_order


@click.command()
@click.argument("path", metavar="SCORE", type=ANY_PATH)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def info(path: Path, as_json: bool) -> None:
    """Say what is in a score.

    A songbook's songs are listed. Name one, here or in any other command, like 'book.cho#Its Title' or book.cho#2.

    Example: leggio info song.cho
    """
    score = load_score(path)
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


def _list_songs(book: Path) -> None:
    _, *songs = pieces_in(book)
    example = shlex.quote(f"{book}#1")
    click.echo(f"A songbook of {len(songs)} songs. Name one like {example}, or by its title after the #.")
    for number, song in enumerate(songs, 1):
        click.echo(f"{number:4}  {song.title}")
