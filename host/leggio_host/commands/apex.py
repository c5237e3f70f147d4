"""`leggio apex`"""

import json
from pathlib import Path

import click

from leggio.base.errors import BadFileError, LeggioError
from leggio.cli import ANY_PATH, report_warnings
from leggio.expression.phrase_text import phrase_over
from leggio.expression.phrasing import Phrasing
from leggio.formats.load import load_score
from leggio.score.parts import choose_part
from leggio_host.commands.options import count_repeats_option, harmony_option, part_option


@click.command()
@click.argument("path", metavar="SCORE", type=ANY_PATH)
@click.option("--bars", required=True, metavar="15-18", help="The phrase, by its printed bar numbers.")
@part_option
@harmony_option
@count_repeats_option
@click.option("--json", "as_json", is_flag=True, help="Print a list of {bar, beat, points}.")
@click.option("--why", is_flag=True, help="Add each candidate's reasons to the JSON.")
def apex(path: Path, bars: str, part: str | None, harmony: bool, count_repeats: bool, as_json: bool, why: bool) -> None:
    """Say where a phrase's apex probably lies, and why.

    Example: leggio apex largo.musicxml --bars 15-18
    """
    score = load_score(path)
    report_warnings(path, score.warnings)
    try:
        phrasing = Phrasing(score, choose_part(score, part).index)
        phrase = phrase_over(phrasing, bars, counts_repeats=count_repeats)
    except LeggioError as error:
        raise BadFileError.about(path, error) from error
    melody = phrasing.melody
    runs = melody.passes(phrase.first, phrase.last)
    run = runs[phrase.pass_number - 1] if phrase.pass_number else max(runs, key=len)
    if len(run) < 3:
        raise BadFileError(path, f"bars {bars} have fewer than three notes, so none lies inside", "Take in more bars")
    rows = []
    for candidate in phrasing.candidates(run, weighs_harmony=harmony):
        anchor, points = melody.anchors[candidate.index], round(candidate.points, 3)
        label, beat = phrasing.labels[anchor.bar], phrasing.beat_of(anchor)
        if count_repeats:
            played = phrasing.unrolled.bar_at(melody.notes[candidate.index].played_quarter)
            label = str(phrasing.unrolled.bars.index(played) + (0 if phrasing.labels[0] == "0" else 1))
        reasons = [{"points": _plain(round(reason.points, 3)), "reason": reason.text} for reason in candidate.reasons]
        row = {"bar": int(label) if label.isdecimal() else label, "beat": _plain(beat), "points": _plain(points)}
        rows.append(row | {"reasons": reasons} if why else row)
        if not as_json:
            click.echo(f"bar {label}, beat {beat:g}: {points:g} points")
            for reason in candidate.reasons:
                click.echo(f"  +{reason.points:<5.2g} {reason.text}")
    if as_json:
        click.echo(json.dumps(rows))


def _plain(number: float) -> float:
    return int(number) if number == int(number) else number
