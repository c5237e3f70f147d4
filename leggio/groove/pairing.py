"""From the files that the user names to a part and the feel that the take lends it."""

import math
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from leggio.base.errors import BadFileError, LeggioError, Option, Sentence
from leggio.base.extras import host_extra
from leggio.base.progress import Progress, no_progress
from leggio.formats.load import is_midi, load_score
from leggio.groove.estimate import METHODS, estimate_grid
from leggio.groove.feel import Feel
from leggio.groove.grid import FASTEST_BPM, FEWEST_ONSETS, SLOWEST_BPM, NoPulseError, TooFewNotesError
from leggio.groove.midi_part import read_midi_part
from leggio.groove.part import WrittenPart
from leggio.groove.placing import Place, feel_for
from leggio.library.performances import is_recording, played_files, read_keys
from leggio.library.piece_keys import as_played
from leggio.library.takes import read_take
from leggio.performance.performance import Performance
from leggio.score.model import Score
from leggio.score.parts import choose_part
from leggio.score.unrolled import Unrolled

Warn = Callable[[Path, Sequence[str]], None]


@dataclass(frozen=True, slots=True)
class Request:
    part_path: Path
    take_paths: tuple[Path, ...]  # several are averaged into their norm
    score_path: Path | None = None
    part_names: tuple[str, ...] = ()
    played_names: tuple[str, ...] = ()
    bpm: float | None = None
    method: str = METHODS[0]
    start: Place | None = None
    loops: bool = False


class Pairing(NamedTuple):
    part: WrittenPart
    feel: Feel
    keys: Performance | None  # the take is one of these two
    recording: Path | None
    attempt_count: int = 1
    part_names: tuple[str, ...] = ()  # those that `Request.part_names` may choose from

    def remarks(self) -> list[str]:
        """What was found, for the user to check."""
        feel, part, (bar, beat) = self.feel, self.part, Place.at(self.part, self.feel.quarters[0])
        unit = f" ({feel.metre.beat_name})" if feel.metre.beat_quarters != 1 else ""
        remarks = [f"The take is at {feel.bpm:.1f} bpm{unit}, and starts on beat {beat:g} of the part's bar {bar}."]
        spare_bars = int((feel.quarters[-1] - part.notes[-1].start) / feel.metre.bar_quarters)
        if self.attempt_count > 1:
            remarks.append(f"It has {self.attempt_count} attempts, and the part starts again with each.")
        if spare_bars:
            outcome = "The part ends first." if spare_bars > 0 else "Its feel comes round again for the rest."
            length = "1 bar" if abs(spare_bars) == 1 else f"{abs(spare_bars)} bars"
            remarks.append(f"It is {length} {'longer' if spare_bars > 0 else 'shorter'} than the part. {outcome}")
        return remarks


def pair(request: Request, warn: Warn, progress: Progress = no_progress) -> Pairing:
    """Raises `LeggioError` with a message that names the file and the option that would help."""
    if request.bpm is not None and not SLOWEST_BPM <= request.bpm <= FASTEST_BPM:
        remedy: str = Sentence("Give ", Option.BPM, f" from {SLOWEST_BPM} to {FASTEST_BPM}")
        raise LeggioError(f"A tempo of {request.bpm:g} is out of range", remedy)
    if not request.score_path and (len(request.take_paths) > 1 or request.played_names):
        cause = "A norm is made by the score"
        if request.played_names:
            cause = Sentence(Option.PLAYED, " names a part of the take's score")
        raise LeggioError(cause, Sentence("Give that with ", Option.SCORE))
    if request.score_path and (request.bpm or request.method != METHODS[0]):
        warning = Sentence("it replaces the estimate, so ", Option.BPM, " and ", Option.METHOD, " have no effect")
        warn(request.score_path, [warning])
    written = _read_written(request, warn)
    try:
        if request.score_path:
            pairing = _by_score(request, request.score_path, written, warn, progress)
        else:
            pairing = _by_estimate(request, _part_of(request, written), warn, progress)
    except TooFewNotesError as error:
        remedy = "Play a bar or two more"
        if error.onset_count >= FEWEST_ONSETS and not (request.bpm or request.score_path):
            remedy = Sentence(remedy, ", or give its tempo with ", Option.BPM, " or its score with ", Option.SCORE)
        cause = f"it has too few notes for a groove ({error.onset_count}, counting a chord as one)"
        raise BadFileError(request.take_paths[0], cause, remedy) from error
    except NoPulseError as error:
        verb = "Check " if request.bpm else "Give its tempo with "
        remedy = Sentence(verb, Option.BPM, ", or give its score with ", Option.SCORE)
        raise BadFileError(request.take_paths[0], "no pulse can be found in it", remedy) from error
    return pairing._replace(part_names=tuple(part.name for part in written.parts) if isinstance(written, Score) else ())


def _read_written(request: Request, warn: Warn) -> WrittenPart | Score:
    if not os.path.isfile(request.part_path) or not is_midi(request.part_path):  # noqa: PTH113 - Path's may raise
        score = load_score(request.part_path)
        warn(request.part_path, score.warnings)
        return score
    if request.part_names:
        raise BadFileError(
            request.part_path, "it is MIDI, and all its tracks are grooved", Sentence("Leave out ", Option.PART)
        )
    return read_midi_part(request.part_path)


def _part_of(request: Request, written: WrittenPart | Score, played: Sequence[int] = ()) -> WrittenPart:
    """Of notation, the parts that are named, or else those that the take does not play itself."""
    if isinstance(written, WrittenPart):
        return written
    from leggio.groove.notated_part import part_from_score  # noqa: PLC0415 - MIDI is grooved sooner without it

    sounding = [index for index, part in enumerate(written.parts) if part.notes]
    named = sorted({index for name in request.part_names for index in choose_part(written, name).indices})
    chosen = named or [index for index in sounding if index not in played] or sounding
    if not chosen or not (part := part_from_score(Unrolled(written), chosen)).notes:
        cause = "that part has no notes" if named else "it has no notes to groove"
        raise BadFileError(request.part_path, cause, "Choose a part that is written out, in MIDI or MusicXML")
    return part


def _by_estimate(request: Request, part: WrittenPart, warn: Warn, progress: Progress) -> Pairing:
    path = _played_file(request.take_paths[0])
    if is_recorded := is_recording(path):
        with host_extra():
            from leggio.groove.strokes import hear_strokes  # noqa: PLC0415 - librosa is slow to load

        take = hear_strokes(path, lambda warning: warn(path, [warning]), progress)
    else:
        take = read_keys(path, lambda warning: warn(path, [warning]))
    expected_bpm = part.tempo_qpm and part.tempo_qpm / part.metre.beat_quarters
    feel = feel_for(
        part, take, estimate_grid(take, part.metre, request.bpm, request.method, expected_bpm), request.start
    )
    part = part.looped(math.nextafter(feel.quarters[-1], math.inf)) if request.loops else part
    return Pairing(part, feel, *((None, path) if is_recorded else (take, None)))


def _played_file(path: Path) -> Path:
    """Of a take of the stand, its keys if they were played, and otherwise its recording."""
    if not os.path.isdir(path):  # noqa: PTH112 - Path's raises without permission
        return path
    first, *others = played_files(read_take(path))
    try:
        if others:
            read_keys(first, lambda _: None)
    except BadFileError:
        return others[0]
    return first


def _by_score(
    request: Request, score_path: Path, written: WrittenPart | Score, warn: Warn, progress: Progress
) -> Pairing:
    from leggio.groove.routing import routed  # noqa: PLC0415 - a take with no score is done sooner without these
    from leggio.groove.scored import align_takes  # noqa: PLC0415

    score = load_score(score_path)
    if written != score:
        warn(score_path, score.warnings)
    paths = [_played_file(path) for path in request.take_paths]
    scores = [as_played(score, path) for path in request.take_paths]
    found = align_takes(scores, score_path, paths, request.played_names, progress, lambda at, text: warn(at, [text]))
    band = as_played(written, request.take_paths[0]) if isinstance(written, Score) else written
    whole = _part_of(request, band, found.parts if written == score else ())
    part, feel = routed(whole, found.runs, request.start, loops=request.loops)
    if not part.notes:
        raise BadFileError(request.part_path, "it rests in all the bars of the take", "Choose another part")
    return Pairing(part, feel, found.keys, None if found.keys else paths[0], len(found.runs))
