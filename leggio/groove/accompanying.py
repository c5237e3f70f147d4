"""A take on the stand, with the piece's other parts grooved to it.

    accompaniment = accompany(score, part, take_folder)  # slow: keep it off the loop
    sequence = accompaniment.sequence(0.5)

Times are seconds from the start of the take, so its audio can be played alongside.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from leggio.align.notes.attempt import NoteTake
from leggio.align.take import MismatchError, TakeOptions, analyse_take
from leggio.audio.spectral_flux import SpectralFlux
from leggio.base.errors import LeggioError
from leggio.base.midi_numbers import CONTROL, DRUM_CHANNEL, PROGRAM
from leggio.formats.midi.reader import read_performance
from leggio.groove.followed import TimedPosition, followed_runs
from leggio.groove.grid import TooFewNotesError
from leggio.groove.notated_part import part_from_score
from leggio.groove.runs import Run, aligned_runs
from leggio.groove.transfer import Choices, Transfer
from leggio.library.take_path import read_path
from leggio.library.takes import Take, read_take
from leggio.performance.note_sequence import Channel, NoteSequence, one_at_a_time, split_curves
from leggio.performance.performance import Performance
from leggio.performance.tempo_map import TempoMap
from leggio.performance.timed_note import TimedNote
from leggio.score.model import Score
from leggio.score.parts import PartChoice
from leggio.score.unrolled import SAME_QUARTER, Unrolled

_CHOICES = Choices(follows_tempo=True, note_ends=True, instrument=True)


class _AccompaniedRun(NamedTuple):
    run: Run
    transfer: Transfer
    from_s: float
    until_s: float


class Accompaniment:
    """`unrolled` has the bars as the take went through them, restarts and all. A sequence's clock counts in those."""

    def __init__(self, score: Score, part: int, keys: Performance, passages: Sequence[_AccompaniedRun]) -> None:
        self._passages = passages
        self.unrolled = Unrolled(score, [bar.bar for each in passages for bar in each.run.unrolled.bars])
        self._plain = _sequence_of_keys(score, part, keys, _clock(passages))

    def sequence(self, strength: float) -> NoteSequence:
        """At 0 the other parts keep the take's tempo and are otherwise as written. At 1 they follow every note."""
        plain = self._plain
        tones, controls, channels = list(plain.tones), list(plain.controls), dict(plain.channels)
        for run, transfer, from_s, until_s in self._passages:
            part, grooved = transfer.part, transfer.at(strength, strength)
            first, end = run.quarters.min() - SAME_QUARTER, run.end_quarter - SAME_QUARTER
            sounds = (each.tolist() for each in (grooved.starts_s.clip(0), grooved.ends_s, grooved.velocities))
            tones += [
                TimedNote(start_s, min(end_s, until_s), note.channel, note.pitch, velocity, note.part)
                for note, start_s, end_s, velocity in zip(part.notes, *sounds, strict=True)
                if first <= note.start < end and start_s < until_s
            ]
            for (quarter, track, data), at_s in zip(part.events, grooved.events_s.tolist(), strict=True):
                if data[0] & 0xF0 == PROGRAM:
                    channels.setdefault(data[0] & 15, Channel(part.track_names[track], track, data[1]))
                elif data[0] & 0xF0 == CONTROL and first <= quarter < end and at_s < until_s:
                    controls += [(max(at_s, from_s), data)]
            pedals = {event.data[:2] for event in part.events if event.data[0] & 0xF0 == CONTROL}
            end_s = min(transfer.played_s(np.array([end])).item(), until_s)
            controls += [(end_s, pedal + b"\0") for pedal in sorted(pedals)]
        controls.sort(key=lambda timed: timed[0])
        return NoteSequence(plain.clock, one_at_a_time(tones), channels, controls, plain.breath, plain.expression)


def accompany(score: Score, part: PartChoice, folder: Path) -> Accompaniment:
    """`part` is the player's. Raises `LeggioError` with a sentence for the screen."""
    others = [i for i, each in enumerate(score.parts) if each.notes and (part.by_chords or i not in part.indices)]
    if not others:
        raise LeggioError("This piece has no accompaniment.")
    take = read_take(folder)
    keys = _keys(take)
    runs = _runs(score, part, take, keys)
    passages = list(_passages(runs, others, {key.channel for key in keys.notes}))
    if not passages:
        raise LeggioError("The other parts rest in those bars." if runs else "The take does not fit this piece.")
    return Accompaniment(score, part.index, keys, passages)


def _keys(take: Take) -> Performance:
    """A keyboard that was connected may not have been played."""
    try:
        return read_performance(take.keys) if take.keys else Performance(())
    except LeggioError:
        if not take.audio:
            raise LeggioError("The take has no notes.") from None
        return Performance(())


def _runs(score: Score, part: PartChoice, take: Take, keys: Performance) -> list[Run]:
    if take.keys and keys.notes and not part.by_chords:
        with suppress(MismatchError):
            if isinstance(found := analyse_take(score, take.keys, keys, TakeOptions([part])), NoteTake):
                return aligned_runs(keys, found.alignment)
    seen = (each for each in read_path(take) if each.state != "paused")
    path = [TimedPosition(s.time_s, s.bar - 1, s.quarter) for s in seen if s.bar is not None and s.quarter is not None]
    if keys.notes and part.by_chords:
        return followed_runs(score, part, path, SpectralFlux.of_keys(keys.notes))
    return followed_runs(score, part, path, SpectralFlux.of_audio(take.audio, take.facts.a4_hz)) if take.audio else []


def _passages(runs: Sequence[Run], parts: list[int], taken_channels: set[int]) -> Iterator[_AccompaniedRun]:
    starts_s = [min(key.start_s for key in run.keys) for run in runs]
    for run, from_s, until_s in zip(runs, starts_s, [*starts_s[1:], math.inf], strict=False):
        part = part_from_score(run.unrolled, parts, taken_channels)
        if any(run.quarters.min() <= note.start < run.end_quarter for note in part.notes):
            try:
                yield _AccompaniedRun(run, Transfer(part, run.feel(), _CHOICES), from_s, until_s)
            except TooFewNotesError:
                continue


def _clock(passages: Sequence[_AccompaniedRun]) -> TempoMap:
    points, reached = list[tuple[float, float]](), 0.0
    for run, transfer, _, until_s in passages:
        end = run.end_quarter - 0.01  # so that the place stays in the last bar until the next run
        quarters = np.append(transfer.feel.quarters, end)
        for quarter, at_s in zip(quarters.tolist(), transfer.played_s(quarters).tolist(), strict=True):
            if not points or (reached + quarter > points[-1][0] and points[-1][1] < at_s < until_s):
                points.append((reached + quarter, at_s))
        reached += run.unrolled.quarters
    quarter_s = passages[0].transfer.feel.quarter_s
    return TempoMap([quarter for quarter, _ in points], [at_s for _, at_s in points], (quarter_s, quarter_s))


def _sequence_of_keys(score: Score, part: int, keys: Performance, clock: TempoMap) -> NoteSequence:
    """The player's notes sound as their part does. A keyboard's own drums stay drums."""
    name, program = score.parts[part].name, score.parts[part].program
    channels = {key.channel: Channel(name, part, 0 if key.channel == DRUM_CHANNEL else program) for key in keys.notes}
    sent = ((at_s, data) for at_s, data in keys.controls if data[0] & 15 in channels and data[0] & 0xF0 != PROGRAM)
    return NoteSequence(clock, [TimedNote.of(key, part) for key in keys.notes], channels, *split_curves(sent))
