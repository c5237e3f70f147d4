"""The public face of alignment and the norm. What it names must keep working; docs/api.md describes it."""

import warnings
from collections.abc import Iterable
from functools import cached_property
from os import PathLike
from pathlib import Path

from leggio.align.norm.average import KEPT_SHARE, compute_norm
from leggio.align.norm.curves import STEPS, Reading, Step, tempo_and_loudness
from leggio.align.notes.aligned_notes import AlignedNote, aligned_notes
from leggio.align.notes.alignment import METHODS, align
from leggio.align.notes.attempt import Alignment, NoteTake
from leggio.base.atomic import write_output
from leggio.base.errors import BadFileError, LeggioError, require_instance
from leggio.crestmuse.deviation_writer import write_deviation
from leggio.crestmuse.document import refuse_to_replace_score
from leggio.formats.midi.timed_song import TimedSong
from leggio.formats.midi.writer import song_bytes
from leggio.library.performances import read_keys
from leggio.library.piece_keys import key_of_take
from leggio.library.takes import is_take, read_take
from leggio.performance.performance import Performance
from leggio.score.model import Score
from leggio.score.parts import part_index


class AlignedTake:
    """A performance with its place in a score. `align_take` and `norm_of` make one."""

    def __init__(self, performance: Performance, alignment: Alignment) -> None:
        self._performance, self._alignment = performance, alignment

    def __repr__(self) -> str:
        return f"<AlignedTake of {self.score.title!r}, {len(self._performance.notes)} keys>"

    @property
    def score(self) -> Score:
        return self._alignment.score

    @property
    def performance(self) -> Performance:
        return self._performance

    @cached_property
    def notes(self) -> tuple[AlignedNote, ...]:
        """Every key, and every written note that an attempt came to, in order of time."""
        return tuple(aligned_notes(self._alignment, self._performance))

    @property
    def attempts(self) -> tuple[tuple[int, ...], ...]:
        """The bars of each unbroken run, in the order played, as indices into `score.bars`."""
        return tuple(tuple(bar.bar for bar in attempt.unrolled.bars) for attempt in self._alignment.attempts)

    def readings(self, *, by: Step = "bar", along: "AlignedTake | None" = None) -> list[Reading]:
        """Local tempo and loudness. Takes that are read `along` the same norm or take agree row for row."""
        if by not in STEPS:
            raise LeggioError(f"Tempo cannot be read by {by!r}. Choose from: {', '.join(STEPS)}.")
        if along is not None:
            require_instance(along, AlignedTake, made_by="norm_of")
            if along.score != self.score:
                raise LeggioError("The two takes are of different scores. Align each to the same score.")
        return tempo_and_loudness((along or self)._as_norm, (self._performance, self._alignment), by)

    def write_midi(self, path: str | PathLike[str]) -> None:
        refuse_to_replace_score(Path(path))
        write_output(Path(path), song_bytes(TimedSong.of(self._performance, self.score.title).as_midi()))

    def write_deviation(self, path: str | PathLike[str], *, score_path: str | PathLike[str] | None = None) -> Path:
        """Write DeviationInstanceXML, and return the score that it points at.

        That is `score_path` if it lies beside `path` and the toolkit can use it for this take; otherwise it is a
        copy, written out beside `path`.
        """
        own = Path(score_path) if score_path else None
        return write_deviation(Path(path), self._performance, self._alignment, own) or Path(own or path)

    @cached_property
    def _as_norm(self) -> NoteTake:
        attempts = self._alignment.attempts
        if len(attempts) == 1:
            return NoteTake(self._performance, self._alignment)
        return compute_norm([(self._performance, self._alignment)])


def load_performance(path: str | PathLike[str], *, score_path: str | PathLike[str] | None = None) -> Performance:
    """Read MIDI, DeviationInstanceXML, SCCXML, MIDI XML, or the MIDI in the folder of a take.

    `score_path` stands in for the score that a deviation file names. Raises `LeggioError`, and gives a `UserWarning`
    for a pointer that matches nothing.
    """
    faults: list[str] = []
    performance = read_keys(Path(path), faults.append, Path(score_path) if score_path else None)
    for fault in faults:
        warnings.warn(f"{path}: {fault}", stacklevel=2)
    return performance


def align_take(
    score: Score,
    take: Performance | str | PathLike[str],
    *,
    parts: Iterable[int | str] | int = (),
    method: str = METHODS[0],
) -> AlignedTake:
    """Match a performance, or a file that `load_performance` reads, to a score.

    `parts` are indices or names, and are worked out if not given. `method="spline"` is Hoshishiba and Horiguchi's.
    A take that was transposed on the stand is moved back to the score's key.
    Raises `LeggioError` if the take is of another piece.
    """
    require_instance(score, Score, made_by="load_score")
    indices = [part_index(score, part) for part in ([parts] if isinstance(parts, int | str) else parts)]
    performance = take if isinstance(take, Performance) else load_performance(take)
    if not isinstance(take, Performance) and is_take(Path(take)):
        performance = performance.transposed(-key_of_take(read_take(Path(take))).semitones)
    try:
        return AlignedTake(performance, align(score, performance, indices or None, method))
    except LeggioError as error:
        if isinstance(take, Performance):
            raise
        raise BadFileError.about(take, error) from error


def norm_of(takes: Iterable[AlignedTake], *, kept_share: float = KEPT_SHARE) -> AlignedTake:
    """The normative performance. A note is kept if `kept_share` of the takes that came to it played it."""
    takes = list(takes)
    for take in takes:
        require_instance(take, AlignedTake, made_by="align_take")
    norm = compute_norm([(take._performance, take._alignment) for take in takes], kept_share=kept_share)
    return AlignedTake(norm.performance, norm.alignment)
