"""Finds a take's way through its chart: first the key, then the tempo, and then each chord."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from leggio.align.chords.changes import ChordAttempt, ChordTake
from leggio.align.chords.chord_labels import label_chords
from leggio.align.chords.decoding import ChordSpan, Decoder, DurationModel, FrameCosts
from leggio.align.chords.features import FRAME_S, ChordFeatures
from leggio.align.notes.alignment import OtherPieceError
from leggio.base.arrays import Floats
from leggio.base.progress import Progress, no_progress, stage
from leggio.follow.listeners.chord_table import ChordTable
from leggio.follow.sequence import make_sequence
from leggio.follow.tracking.transitions import TransitionModel
from leggio.score.chords import Chord
from leggio.score.model import Score
from leggio.score.parts import CHORDS, PartChoice

_FRAME_WEIGHT = 0.5  # frames overlap, so each is only part of an observation
_UNKNOWN_FIT = 0.5
_SILENT_CHORD, _STRAY_MUSIC = 0.35, 0.55  # what a frame costs as a chord without sound, and as a pause with it
_SHIFTS_TRIED = 3
_OTHER_KEY = 6.0
_FIRST_SPREAD, _TIMED_SPREAD, _UNTIMED_SPREAD = 0.7, 0.15, 0.4
_TEMPO_CHORDS = 9
_EXCERPT_FRAMES = 1500
_LEAST_LIKENESS, _LEAST_LIKENESS_IN_OTHER_KEY = 0.55, 0.75
_SURE_CHORDS = 16


class ChartAnalysis:
    """`table` and `distinct_steps` say what to listen for; `follow` then takes what was heard."""

    def __init__(self, score: Score) -> None:
        self._score, self._sequence = score, make_sequence(score, part=PartChoice(CHORDS, 0, by_chords=True))
        self.table = ChordTable(self._sequence)
        self._printed = printed = [score.chords[index] for index in self._sequence.order]
        firsts = {(item.chord, item.capo): step for step, item in reversed(list(enumerate(printed)))}
        self.distinct_steps = np.array(sorted(step for (chord, _), step in firsts.items() if chord), int)
        columns = {step: column for column, step in enumerate(self.distinct_steps.tolist())}
        self._rows = np.array([columns.get(firsts[item.chord, item.capo], len(columns)) for item in printed])
        self._decoder = Decoder(TransitionModel(self._sequence), self._rows)
        self._written_frames = np.array(self._sequence.lengths_s) / FRAME_S

    @property
    def sounding_chords(self) -> list[Chord]:
        """For each of `distinct_steps`, with the capo."""
        items = [self._printed[step] for step in self.distinct_steps]
        return [
            replace(chord, root=(chord.root + item.capo) % 12, bass=(chord.bass + item.capo) % 12)
            for item in items
            if (chord := item.chord)
        ]

    def follow(self, features: ChordFeatures, progress: Progress = no_progress) -> ChordTake:
        """Raises `OtherPieceError`."""
        shift = self._shift(features)
        frames = _costs(features, shift)
        _, played = self._decoder.decode(frames, self._loose_lengths(frames), stage(progress, 0, 0.5))
        lengths = self._lengths_after(played, len(frames.pause))
        _, played = self._decoder.decode(frames, lengths, stage(progress, 0.5, 1))
        runs = label_chords(self._score, self._sequence, features, frames, self._rows, played, shift)
        if not self._is_convincing(runs, features, _LEAST_LIKENESS_IN_OTHER_KEY if shift else _LEAST_LIKENESS):
            raise OtherPieceError(self._score.title)
        return ChordTake(tuple(runs), (shift + 5) % 12 - 5)

    def _shift(self, features: ChordFeatures) -> int:
        """The semitones above the chart in which the fullest few minutes go best."""
        fullness = np.convolve(features.music, np.ones(min(_EXCERPT_FRAMES, len(features.music))), "valid")
        span = slice(int(fullness.argmax()), int(fullness.argmax()) + _EXCERPT_FRAMES)
        likeness = features.music[span] @ np.log(features.fits[span].max(axis=1))
        costs = {}
        for shift in sorted({0, *np.argsort(-likeness)[:_SHIFTS_TRIED].tolist()}):
            frames = FrameCosts(*(costs[span] for costs in _costs(features, shift)))
            cost, _ = self._decoder.decode(frames, self._loose_lengths(frames), no_progress)
            costs[shift] = cost + _OTHER_KEY if shift else cost
        return min(costs, key=costs.__getitem__)

    def _loose_lengths(self, frames: FrameCosts) -> DurationModel:
        return DurationModel(self._written_frames, np.full(len(self._rows), _FIRST_SPREAD), np.zeros(len(frames.pause)))

    def _lengths_after(self, played: list[ChordSpan], frame_count: int) -> DurationModel:
        """With the tempo that the player kept around each moment."""
        whole = [chord for chord, following in pairwise(played) if not following.follows_pause]
        log_stretch: Floats = np.zeros(frame_count)
        spread = _FIRST_SPREAD
        if whole:
            stretches = np.log([(chord.stop - chord.first) / self._written_frames[chord.step] for chord in whole])
            mirrored = np.pad(stretches, _TEMPO_CHORDS // 2, "symmetric")  # the stand has no scipy
            smooth = np.median(sliding_window_view(mirrored, _TEMPO_CHORDS), axis=1)
            log_stretch = np.interp(np.arange(frame_count), [chord.stop for chord in whole], smooth)
            spread = max(float(np.std(stretches - smooth)), _UNTIMED_SPREAD)
        return DurationModel(
            self._written_frames, np.where(self._sequence.is_timed, _TIMED_SPREAD, spread), log_stretch
        )

    def _is_convincing(self, runs: list[ChordAttempt], features: ChordFeatures, least_likeness: float) -> bool:
        """Most of the playing follows the chart, or else one long stretch of it surely does."""
        right_s, merits = 0.0, []
        for run in runs:
            right_s += sum(change.end_s - change.start_s for change in run.changes if not change.heard)
            right = sum(not change.heard for change in run.changes)
            merits.append((right, len(run.changes) + len(run.missed)))
        if not runs:
            return False
        # Any chords can be pieced together from scraps, so each attempt but the first counts against it.
        in_order = (sum(right for right, _ in merits) - len(runs) + 1) / sum(count for _, count in merits)
        covered = min(right_s / max(FRAME_S * features.music.sum(), FRAME_S), 1)
        is_sure = any(right >= max(_SURE_CHORDS, 0.9 * count) for right, count in merits)
        return is_sure or (in_order * covered >= least_likeness and max(merits)[0] >= min(3, len(self._rows)))


def _costs(features: ChordFeatures, shift: int) -> FrameCosts:
    music = features.music[:, None]
    fits = np.column_stack([features.fits[:, :, shift], np.full(len(music), _UNKNOWN_FIT)])
    chords, triads = (
        -_FRAME_WEIGHT * music * np.log(f) + _SILENT_CHORD * (1 - music) for f in (fits, features.triad_fits)
    )
    chords[:, -1] *= features.music  # N.C. may be silence
    return FrameCosts(chords, triads, _STRAY_MUSIC * features.music, -np.log(np.maximum(features.change, 0.02)))
