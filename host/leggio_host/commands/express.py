"""`leggio express`"""

from dataclasses import replace
from pathlib import Path

import click

from leggio.base.atomic import refuse_to_overwrite, writing_output
from leggio.base.errors import BadFileError, LeggioError
from leggio.cli import ANY_PATH, report_warnings, transpose_option
from leggio.expression.interpretation import Interpretation
from leggio.expression.markings import STRONGEST, read_markings
from leggio.expression.phrase_text import read_phrases
from leggio.expression.phrasing import Phrasing
from leggio.expression.shaping import Loudness, Shaping
from leggio.formats.transposing import load_transposed
from leggio.library.interpretations import library_markings
from leggio.library.places import layers_of
from leggio.playback.export import write_midi, write_wav
from leggio.playback.rendering import render
from leggio.playback.synth import find_soundfont
from leggio.score.key_choice import KeyChoice
from leggio.score.parts import choose_part
from leggio_host.commands.options import (
    count_repeats_option,
    harmony_option,
    library_option,
    part_option,
    saved_interpretation,
    saved_option,
    soundfont_option,
)
from leggio_host.output_paths import asks_for_wav, is_standard_output, require_midi_or_wav
from leggio_host.progress import showing_progress


@click.command()
@click.argument("path", metavar="SCORE", type=ANY_PATH)
@click.option(
    "--phrase",
    "phrases",
    multiple=True,
    metavar="BARS:MARKING",
    help="As in 15-18:maestoso@17:4, where @bar:beat is the apex. In full: 1-8:dolce=0.5@3:1/2 is at half "
    "strength, on the second pass alone. Repeat it for each phrase.",
)
@click.option("-o", "--output", required=True, type=ANY_PATH, metavar="OUT", help="A .mid or a .wav file.")
@part_option
@transpose_option
@click.option("--solo", is_flag=True, help="Write that part alone.")
@click.option("--from", "performance", type=ANY_PATH, metavar="MIDI", help="Shape this performance of the score.")
@saved_option
@click.option("--auto", is_flag=True, help="Phrase the rest from the score's slurs, rests and printed markings.")
@harmony_option
@click.option("--yield", "yields", is_flag=True, help="Let the accompaniment yield around each apex.")
@click.option("--give-back", is_flag=True, help="Let each phrase give back the time that it takes.")
@click.option("--strength", type=click.FloatRange(0, STRONGEST), default=1.0, help="Scale every marking.")
@click.option(
    "--loudness",
    type=click.Choice([loudness.value for loudness in Loudness]),
    help="What carries the curve besides CC2. auto is velocity on a piano and CC11 on a flute, as in a WAV.",
)
@click.option("--markings", "markings_path", type=ANY_PATH, metavar="TOML", help="By default, the library's.")
@count_repeats_option
@soundfont_option
@library_option
def express(
    path: Path,
    phrases: tuple[str, ...],
    output: Path,
    part: str | None,
    key: KeyChoice | None,
    solo: bool,
    performance: Path | None,
    saved: bool,
    auto: bool,
    harmony: bool,
    yields: bool,
    give_back: bool,
    strength: float,
    loudness: str | None,
    markings_path: Path | None,
    count_repeats: bool,
    soundfont: Path | None,
    library: Path,
) -> None:
    """Play a score with the expression that you choose, into a MIDI or a WAV file.

    The markings are cantabile, dolce, maestoso, appassionato, con brio, leggiero, tranquillo, risoluto,
    sostenuto and marcato.

    Example: leggio express largo.musicxml --phrase 15-18:maestoso@17:4 -o largo.wav
    """
    require_midi_or_wav(output)
    refuse_to_overwrite(output, path, performance)
    score = load_transposed(path, key, part)
    markings = read_markings(markings_path) if markings_path else library_markings(library)
    base = saved_interpretation(path, library) if saved else Interpretation()
    if base.performance and not performance:
        performance = layers_of(path, library) / base.performance
    base = replace(
        base,
        proposes=base.proposes or auto,
        weighs_harmony=base.weighs_harmony or harmony,
        yields=base.yields or yields,
        gives_back=base.gives_back or give_back,
    )
    try:
        phrasing = Phrasing(score, choose_part(score, part).index, markings, performance)
        interpretation = read_phrases(phrasing, phrases, base, counts_repeats=count_repeats)
    except LeggioError as error:
        raise BadFileError.about(path, error) from error
    report_warnings(path, [*score.warnings, *phrasing.warnings(interpretation)])
    plan = phrasing.plan(interpretation)
    plan = plan._replace(arcs=tuple(arc._replace(marking=arc.marking.scaled(strength)) for arc in plan.arcs))
    _write(output, phrasing, Shaping(phrasing.sequence, plan), loudness, solo, soundfont)
    _describe(phrasing, interpretation, is_aside=is_standard_output(output))


def _write(
    output: Path, phrasing: Phrasing, shaping: Shaping, loudness: str | None, solo: bool, soundfont: Path | None
) -> None:
    is_wav = asks_for_wav(output)
    carrier = Loudness(loudness) if loudness else Loudness.AUTO if is_wav else Loudness.CC2
    messages = render(phrasing.sequence, shaping, carrier, [phrasing.part] if solo else None, with_breath=not is_wav)
    if not messages:
        raise LeggioError(f"{phrasing.part_name} has no notes to play. Choose another part with --part.")
    with writing_output(output) as file:
        if not is_wav:
            write_midi(file, phrasing.score.title, phrasing.sequence, messages)
            return
        with showing_progress("Sounding") as progress:
            write_wav(file, messages, find_soundfont(soundfont), progress)


def _describe(phrasing: Phrasing, interpretation: Interpretation, *, is_aside: bool) -> None:
    for passage in phrasing.passages(interpretation):
        phrase = passage.phrase
        if phrase.part == phrasing.part_name:
            facts = [phrase.marking.name if phrase.strength == 1 else f"{phrase.marking.name} at {phrase.strength:.0%}"]
            facts.append(f"apex {phrasing.name_note(phrasing.melody.anchors[passage.apex])}")
            if passage.pass_count > 1:
                facts.append(f"pass {passage.pass_number}")
            if passage.is_proposed:
                facts.append("proposed")
            click.echo(f"bars {phrasing.name_bars(phrase)}: {', '.join(facts)}", err=is_aside)
