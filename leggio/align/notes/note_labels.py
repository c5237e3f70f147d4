"""Turns a run into an attempt: what was matched, what was missed and what was added."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from leggio.align.notes.additions import explain
from leggio.align.notes.attempt import Attempt
from leggio.align.notes.pairing import UNPAIRED
from leggio.align.notes.passage import NotesAndKeys
from leggio.align.notes.runs import PathRun
from leggio.align.notes.state_space import struck_notes
from leggio.base.arrays import Ints
from leggio.performance.fitting import fit_tempo_map
from leggio.performance.performance import KeyPress
from leggio.score.model import Score
from leggio.score.unrolled import SAME_QUARTER, PlayedNote, Unrolled

Matcher = Callable[[NotesAndKeys], Ints]
_DOUBLED_WITHIN_S = 0.02
_IDLE_HAND_SHARE = 0.1
_FEWEST_IDLE_NOTES = 4


def label_notes(
    score: Score, parts: Sequence[int], run: PathRun, presses: Mapping[int, KeyPress], match: Matcher
) -> Attempt | None:
    """`presses` are the run's, by key. None if nothing matches."""
    unrolled, keys = Unrolled(score, run.bars), list(presses)
    written = _reached(struck_notes(unrolled, parts), run)
    sounds = _sounds(written)
    quarters = np.interp(np.arange(run.keys[0], run.keys[-1] + 1), run.keys, run.quarters)
    notes = [voices[0] for voices in sounds]
    paired = match(NotesAndKeys(notes, list(presses.values()), quarters, _followed(sounds, run))).tolist()
    found = [(voices, keys[index]) for voices, index in zip(sounds, paired, strict=True) if index != UNPAIRED]
    if not found:
        return None
    extra = dict(presses)
    for _, key in found:
        del extra[key]
    matches, unisons = _share_out(found, presses, extra)

    first, last = matches[0][0].played_quarter - SAME_QUARTER, matches[-1][0].played_quarter + SAME_QUARTER
    missed = [
        played
        for voices, index in zip(sounds, paired, strict=True)
        if index == UNPAIRED
        for played in voices
        if first <= played.played_quarter <= last and not played.note.is_tied_over
    ]
    staff = _lone_staff([played for played, _ in matches], missed)
    missed = [played for played in missed if staff in (None, played.note.staff)]
    on_beat = [(played, key) for played, key in matches if not played.note.is_grace] or matches
    timeline = fit_tempo_map(
        np.array([played.played_quarter for played, _ in on_beat]), np.array([presses[k].start_s for _, k in on_beat])
    )
    additions = explain(extra, written, missed, timeline)
    span = range(keys[0], keys[-1] + 1)
    return Attempt(unrolled, tuple(matches), tuple(missed), tuple(unisons), additions, span, timeline, staff)


def _reached(written: list[PlayedNote], run: PathRun) -> list[PlayedNote]:
    """Those that the path passes, and a moment more at each end. The rest of those bars was not attempted."""
    quarters = np.array([played.played_quarter for played in written])
    first = quarters[quarters < run.quarters[0] - 1e-5].max(initial=quarters[0]) - SAME_QUARTER
    last = quarters[quarters > run.quarters[-1] + 1e-5].min(initial=quarters[-1]) + SAME_QUARTER
    return [played for played in written if first <= played.played_quarter <= last]


def _sounds(written: Sequence[PlayedNote]) -> list[list[PlayedNote]]:
    """The notes that one key sounds: a pitch that several voices of a part have at once, the main one first."""
    sounds: dict[tuple[int, int, float, int], list[PlayedNote]] = {}
    for index, played in enumerate(written):
        sound = (played.part, played.note.pitch, round(played.played_quarter, 6), index if played.note.is_grace else -1)
        sounds.setdefault(sound, []).append(played)
    for voices in sounds.values():
        if len(voices) > 1:
            voices.sort(key=lambda played: (played.note.is_cue, -played.quarters))
    return list(sounds.values())


def _followed(sounds: Sequence[Sequence[PlayedNote]], run: PathRun) -> list[bool]:
    """Whether the path, when it next placed a key, was listening to each sound's hand."""
    nexts = np.searchsorted(run.quarters, [voices[0].played_quarter - 1e-5 for voices in sounds])
    hands = [run.hands[index] for index in nexts.clip(max=len(run.hands) - 1).tolist()]
    return [
        hand is None or any((played.part, played.note.staff) == hand for played in voices)
        for hand, voices in zip(hands, sounds, strict=True)
    ]


def _share_out(
    found: Sequence[tuple[list[PlayedNote], int]], presses: Mapping[int, KeyPress], extra: dict[int, KeyPress]
) -> tuple[list[tuple[PlayedNote, int]], list[tuple[PlayedNote, int]]]:
    """The matches and the unisons. A sequencer plays both notes of a unison: the second is taken out of `extra`."""
    matches, unisons = [], []
    for voices, key in found:
        matches.append((voices[0], key))
        for played in voices[1:]:
            press = presses[key]
            doubles = (
                other
                for other in range(key - 16, key + 17)
                if other in extra
                and extra[other].pitch == press.pitch
                and abs(extra[other].start_s - press.start_s) < _DOUBLED_WITHIN_S
            )
            if (double := next(doubles, None)) is None:
                unisons.append((played, key))
            else:
                matches.append((played, double))
                del extra[double]
    return matches, unisons


def _lone_staff(matched: Sequence[PlayedNote], missed: Sequence[PlayedNote]) -> int | None:
    """The staff that has nearly all the matches, if nearly all of the others' notes are left out."""
    ((staff, count),) = Counter(played.note.staff for played in matched).most_common(1)
    others_missed = sum(played.note.staff != staff for played in missed)
    is_alone = len(matched) - count <= _IDLE_HAND_SHARE * min(others_missed, count)
    return staff if is_alone and others_missed >= _FEWEST_IDLE_NOTES else None
