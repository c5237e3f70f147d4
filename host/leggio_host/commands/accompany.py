"""`leggio accompany`"""

import json
from pathlib import Path

import click

from leggio.accompany.earlier_takes import heard_in
from leggio.accompany.manner import BALANCES_DB, Lead, Manner
from leggio.accompany.partner import PartnerMusic, prepare
from leggio.accompany.rehearsal import Rehearsal, recorded_sounds
from leggio.base.atomic import refuse_to_overwrite, writing_output
from leggio.base.errors import BadFileError, LeggioError
from leggio.cli import ANY_PATH, report_warnings, transpose_option
from leggio.expression.interpretation import Interpretation
from leggio.expression.phrase_text import read_phrases
from leggio.expression.phrasing import Phrasing
from leggio.expression.shaping import Plan
from leggio.follow.sequence import EventSequence, make_sequence
from leggio.formats.transposing import load_transposed
from leggio.library.interpretations import library_markings
from leggio.playback.synth import find_soundfont
from leggio.score.key_choice import KeyChoice
from leggio.score.parts import choose_part
from leggio_host.commands.options import library_option, saved_interpretation, saved_option, soundfont_option
from leggio_host.output_paths import asks_for_wav, is_standard_output, require_midi_or_wav
from leggio_host.progress import showing_progress
from leggio_host.text.wording import counted

_GUITAR_PROGRAM = 25
_FEWEST_NOTES = 6  # another piece may share a few by chance


@click.command()
@click.argument("path", metavar="SCORE", type=ANY_PATH)
@click.argument("recording", type=ANY_PATH)
@click.option("--jsonl", is_flag=True, help="Print a line of JSON for each note that it plays.")
@click.option("--part", help="The part that was played, by name or number. By default, the first.")
@click.option("--staff", type=click.IntRange(1, 16), metavar="N", help="Only this staff was played: 1 is the top one.")
@click.option("-o", "--output", type=ANY_PATH, metavar="OUT", help="A .mid file, or a .wav with the player mixed in.")
@click.option(
    "--lead",
    type=click.Choice([lead.value for lead in Lead]),
    default=Lead.FOLLOW.value,
    help="follow goes with every rubato, steady keeps the player's usual tempo, and strict keeps its own.",
)
@click.option("--speed", type=click.IntRange(30, 200), metavar="PERCENT", help="Its own tempo, of the written one.")
@click.option(
    "--balance",
    type=click.IntRange(BALANCES_DB[0], BALANCES_DB[-1]),
    default=0,
    metavar="DB",
    help="Make it softer or louder, such as -6.",
)
@click.option("--phrase", "phrases", multiple=True, metavar="BARS:MARKING", help="As for `leggio express`.")
@saved_option
@click.option(
    "--earlier",
    "earlier_takes",
    multiple=True,
    type=ANY_PATH,
    metavar="TAKE",
    help="Learn the player's tempo shape from this take or recording. Repeat it for each.",
)
@transpose_option
@click.option("--a4", "a4_hz", type=click.IntRange(415, 445), default=440, metavar="HZ", help="The pitch of A.")
@soundfont_option
@library_option
def accompany(
    path: Path,
    recording: Path,
    jsonl: bool,
    part: str | None,
    staff: int | None,
    output: Path | None,
    lead: str,
    speed: int | None,
    balance: int,
    phrases: tuple[str, ...],
    saved: bool,
    earlier_takes: tuple[Path, ...],
    key: KeyChoice | None,
    a4_hz: int,
    soundfont: Path | None,
    library: Path,
) -> None:
    """Play a recording of one part to the stand's accompanist, which plays the other parts along with it.

    For a chord chart it plays bass and drums.

    Example: leggio accompany sonata.musicxml take.wav --part flute -o duet.wav
    """
    if output:
        _check_output(output, jsonl, soundfont)
        refuse_to_overwrite(output, path, recording, *earlier_takes)
    score = load_transposed(path, key, part)
    chosen = choose_part(score, part)
    if chosen.by_chords and (staff or phrases or saved or earlier_takes):
        raise BadFileError(path, "it is followed by its chords", "Leave out --staff, --phrase, --saved and --earlier")
    base = saved_interpretation(path, library) if saved else Interpretation()
    try:
        solo, music = prepare(make_sequence(score, part=chosen), staff)
        plan = Plan()
        if phrases or saved:
            phrasing = Phrasing(score, chosen.index, library_markings(library))
            plan = phrasing.plan(read_phrases(phrasing, phrases, base))
    except LeggioError as error:
        raise BadFileError.about(path, error) from error
    report_warnings(path, score.warnings)

    manner = Manner(Lead(lead), speed / 100 if speed else None, balance, plan)
    rehearsal, warnings = Rehearsal(solo, _with_shape(solo, music, earlier_takes), manner, a4_hz=a4_hz), list[str]()
    with showing_progress("Accompanying") as progress:
        rehearsal.hear_all(recorded_sounds(recording, warnings, progress))
    rehearsal.finish()
    if len(rehearsal.arrivals) < min(_FEWEST_NOTES, len(solo) / 2):
        heard = "was hardly heard" if rehearsal.arrivals else "was not heard"
        warnings.append(
            f"{chosen.name} of {score.title} {heard} in it. Check the piece, the octave, --part and --staff"
        )
    report_warnings(recording, warnings)

    if output:
        program = _GUITAR_PROGRAM if chosen.by_chords else score.parts[chosen.index].program
        _write(output, rehearsal, music, recording, score.title, program, soundfont)
    if jsonl:
        for time_s, pitch, velocity in rehearsal.notes:
            click.echo(json.dumps({"time": round(time_s, 4), "pitch": pitch, "velocity": velocity}))
    else:
        hint = "" if output else " Add -o duet.wav to hear them."
        played = f"The accompanist played {counted(len(rehearsal.notes), 'note')} along with {chosen.name}.{hint}"
        click.echo(played, err=bool(output and is_standard_output(output)))


def _check_output(output: Path, jsonl: bool, soundfont: Path | None) -> None:
    """Before the work, which may be long."""
    require_midi_or_wav(output)
    if jsonl and is_standard_output(output):
        raise BadFileError(output, "--jsonl prints there too", "Name a file")
    if asks_for_wav(output):
        find_soundfont(soundfont)


def _with_shape(solo: EventSequence, music: PartnerMusic, paths: tuple[Path, ...]) -> PartnerMusic:
    takes = []
    for path in paths:
        warnings: list[str] = []
        takes.append(heard_in(path, solo, music, warnings))
        if not music.taught_by(takes[-1:]).shape.take_count:
            warnings.append("too little of this part was heard in it to learn from")
        report_warnings(path, warnings)
    return music.taught_by(takes)


def _write(
    output: Path,
    rehearsal: Rehearsal,
    music: PartnerMusic,
    recording: Path,
    title: str,
    program: int,
    soundfont: Path | None,
) -> None:
    from leggio.accompany.export import accompaniment_midi, write_duet  # noqa: PLC0415 - it loads both kinds of reader

    with writing_output(output) as file:
        if not asks_for_wav(output):
            file.write(accompaniment_midi(title, rehearsal.messages, music.channels))
            return
        with showing_progress("Sounding") as progress:
            write_duet(file, rehearsal.messages, recording, program, find_soundfont(soundfont), progress)
