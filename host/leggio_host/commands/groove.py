"""`leggio groove`"""

from contextlib import ExitStack
from pathlib import Path

import click
import numpy as np

from leggio.base.atomic import refuse_to_overwrite, writing_output
from leggio.base.errors import BadFileError
from leggio.cli import ANY_PATH, report_warnings
from leggio.groove.estimate import METHODS
from leggio.groove.pairing import Request, pair
from leggio.groove.placing import Place
from leggio.groove.transfer import Choices, Transfer, check_weight
from leggio.groove.writing import version_of, write_sound
from leggio.library.takes import AUDIO_NAME, KEYS_NAME
from leggio_host.commands.options import soundfont_option
from leggio_host.output_paths import asks_for_wav, is_standard_output, require_midi_or_wav
from leggio_host.progress import showing_progress

_APART_S = 0.15


@click.command()
@click.argument("part_path", metavar="PART", type=ANY_PATH)
@click.option(
    "--from",
    "take_paths",
    required=True,
    multiple=True,
    type=ANY_PATH,
    metavar="TAKE",
    help="MIDI, a recording, a norm, or one of the stand's takes. With --score, several are averaged.",
)
@click.option("-o", "--output", required=True, type=ANY_PATH, metavar="OUT", help="A .mid or a .wav file.")
@click.option("--timing", type=float, default=1.0, metavar="P", help="From 0 (even) to 1 (as played, the default).")
@click.option("--dynamics", type=float, default=1.0, metavar="P", help="From 0 (as written) to 1 (the default).")
@click.option(
    "--strength",
    "strengths",
    type=float,
    multiple=True,
    metavar="P",
    help="Scale both weights, into a file of its own such as OUT-50.mid. Repeat it to compare several.",
)
@click.option("--bpm", type=float, metavar="N", help="The take's rough tempo, if the estimate is wrong.")
@click.option("--start", metavar="BAR:BEAT", help="Where in the part the take's first note falls. 0:4 is an upbeat.")
@click.option(
    "--score", "score_path", type=ANY_PATH, metavar="SCORE", help="Align the take to this, and guess nothing."
)
@click.option("--played", "played_names", multiple=True, metavar="NAME", help="The take's part in that score.")
@click.option("--part", "part_names", multiple=True, metavar="NAME", help="Of MusicXML, groove only this part.")
@click.option("--with-take", is_flag=True, help="Write the take too.")
@click.option("--loop", "loops", is_flag=True, help="Repeat a short part until the take ends.")
@click.option("--follow-tempo", is_flag=True, help="Keep to the take's changes of tempo at every weight.")
@click.option("--note-ends", is_flag=True, help="Let notes go as the player did.")
@click.option("--instrument", is_flag=True, help="Keep the kick steady, ghost notes soft and the weaker hand weaker.")
@click.option("--key-points", is_flag=True, help="Follow downbeats, accents and sections tightly, the rest loosely.")
@click.option("--method", type=click.Choice(METHODS), default=METHODS[0], help="capady is the estimate as published.")
@soundfont_option
def groove(
    part_path: Path,
    take_paths: tuple[Path, ...],
    output: Path,
    timing: float,
    dynamics: float,
    strengths: tuple[float, ...],
    bpm: float | None,
    start: str | None,
    score_path: Path | None,
    played_names: tuple[str, ...],
    part_names: tuple[str, ...],
    with_take: bool,
    loops: bool,
    follow_tempo: bool,
    note_ends: bool,
    instrument: bool,
    key_points: bool,
    method: str,
    soundfont: Path | None,
) -> None:
    """Make a written part push, drag and swell as a take does.

    The PART is MIDI or MusicXML. The take needs no score and no click.

    Example: leggio groove drums.mid --from take.mid --timing 0.7 --dynamics 0.5 -o grooved.mid
    """
    for name, weight in (("timing", timing), ("dynamics", dynamics), *(("strength", each) for each in strengths)):
        check_weight(f"--{name}", weight)
    outputs = _outputs(output, strengths, [part_path, score_path, *take_paths])
    place = Place.read(start) if start else None
    request = Request(part_path, take_paths, score_path, part_names, played_names, bpm, method, place, loops)
    with showing_progress("Listening") as progress:
        pairing = pair(request, report_warnings, progress)
    transfer = Transfer(pairing.part, pairing.feel, Choices(follow_tempo, note_ends, instrument, key_points))
    remarks, recording = pairing.remarks(), pairing.recording if with_take else None
    with ExitStack() as files:  # so that none is left if a later one fails
        for path, strength in outputs.items():
            version = version_of(pairing, transfer.at(timing * strength, dynamics * strength), with_take=with_take)
            file = files.enter_context(writing_output(path))
            if asks_for_wav(path):
                write_sound(file, version, recording, soundfont)
                continue
            file.write(version.midi_bytes())
            if recording:
                remarks.append(f"MIDI holds no recording. Start that {abs(version.zero_s):.3f} s into {path}.")
    quarters = pairing.feel.quarters
    apart_s = (1 - timing * min(outputs.values())) * np.abs(transfer.stiff_s(quarters) - pairing.feel.times_s).max()
    if with_take and not follow_tempo and apart_s > _APART_S:
        remarks.append(f"The part strays up to {apart_s:.1f} s from the take. --follow-tempo keeps them together.")
    click.echo("\n".join(remarks), err=is_standard_output(*outputs))
    click.echo(f"Wrote {', '.join(map(str, outputs))}.", err=True)


def _outputs(output: Path, strengths: tuple[float, ...], inputs: list[Path | None]) -> dict[Path, float]:
    require_midi_or_wav(output)
    if strengths and not output.suffix:
        raise BadFileError(output, "--strength names its files after this one", "End it in .mid or .wav")
    outputs = {output.with_stem(f"{output.stem}-{100 * each:g}"): each for each in strengths} or {output: 1.0}
    inside_takes = [folder / name for folder in inputs if folder for name in (KEYS_NAME, AUDIO_NAME)]
    for path in outputs:
        refuse_to_overwrite(path, *inputs, *inside_takes)
    return outputs
