"""Finds a shape for any chord: the usual one, or the easiest that a search finds."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import product

from leggio.score.chords import Chord
from leggio.score.shapes import Frets, Fretted, Shape
from leggio.score.usual_shapes import usual_shape

_FINGERS = 4
_REACH = 3  # frets from the first finger to the last
_HIGHEST_POSITION = 12
_BASS_STRINGS = 3
_NINTH, _THIRD, _ELEVENTH, _FIFTH, _THIRTEENTH, _SEVENTH = 2, 4, 5, 7, 9, 10

# What counts against a shape. A fret further up the neck is 1.
_MUTED, _MUTED_INSIDE, _BARRE, _FINGER, _STRETCH, _OPEN_UP_THE_NECK = 1.2, 1.0, 1.0, 0.5, 3.0, 2.5
_NO_FIFTH, _NO_INNER_TONE, _NO_ROOT, _NO_ESSENTIAL_TONE = 2.0, 3.0, 7.0, 40.0


@lru_cache(maxsize=512)
def shape_for(chord: Chord, instrument: Fretted) -> Shape | None:
    """A ukulele has no bass string, so it plays the chord above a slash."""
    if instrument is Fretted.UKULELE:
        chord = replace(chord, bass=chord.root)
    return usual_shape(chord, instrument) or _easiest(chord, instrument)


def fingering(frets: Frets) -> tuple[str, ...] | None:
    """None if one hand cannot hold these frets. The first finger lies across the strings only when it must."""
    held = sorted((fret, string) for string, fret in enumerate(frets) if fret)
    fingers, finger = [""] * len(frets), 0
    if not held:
        return tuple(fingers)
    lowest = held[0][0]
    if held[-1][0] - lowest > _REACH:
        return None
    barred = [string for fret, string in held if fret == lowest]
    can_barre = all(frets[barred[0] : barred[-1]]) and 0 not in frets[barred[0] :]
    if can_barre and len(barred) > 1 and len(held) >= _FINGERS:
        for string in barred:
            fingers[string] = "1"
        held, finger = held[len(barred) :], 1
    if finger + len(held) > _FINGERS:
        return None
    for count, (fret, string) in enumerate(held):
        finger = min(max(finger + 1, fret - lowest + 1), _FINGERS - (len(held) - count - 1))
        fingers[string] = str(finger)
    return tuple(fingers)


def _easiest(chord: Chord, instrument: Fretted) -> Shape | None:
    omissions = _omission_costs(chord)
    best_cost, best = float("inf"), None
    for position in range(1, _HIGHEST_POSITION + 1):
        if position >= best_cost:
            break
        for frets in _voicings(chord, instrument, position):
            sounded = {pitch % 12 for pitch in Shape(frets).pitches(instrument)}
            cost = sum(cost for tone, cost in omissions.items() if tone not in sounded)
            if cost + position < best_cost and (fingers := fingering(frets)) is not None:
                shape = Shape(frets, fingers)
                if (cost := cost + _effort(shape)) < best_cost and _has_its_bass(shape, chord, instrument):
                    best_cost, best = cost, shape
    return best


def _voicings(chord: Chord, instrument: Fretted, position: int) -> Iterator[Frets]:
    """With the hand at this fret. A guitar may leave out the strings below its bass, the next one, and the top one."""

    def frets_for(open_pitch: int, tones: frozenset[int]) -> list[int | None]:
        return [fret for fret in (0, *range(position, position + _REACH + 1)) if (open_pitch + fret) % 12 in tones]

    strings = [frets_for(pitch, chord.pitch_classes) for pitch in instrument.open_pitches]
    if instrument is Fretted.UKULELE:
        yield from product(*strings)
        return
    for bass, open_pitch in enumerate(instrument.open_pitches[:_BASS_STRINGS]):
        beside, *inner, top = strings[bass + 1 :]
        for bass_fret in frets_for(open_pitch, frozenset([chord.bass])):
            # Only a finger on the bass string can damp its neighbour.
            for upper in product([*beside, None] if bass_fret else beside, *inner, [*top, None]):
                yield (*[None] * bass, bass_fret, *upper)


def _has_its_bass(shape: Shape, chord: Chord, instrument: Fretted) -> bool:
    return instrument is Fretted.UKULELE or min(shape.pitches(instrument)) % 12 == chord.bass


def _omission_costs(chord: Chord) -> dict[int, float]:
    """Players drop the fifth first, then what lies under a higher extension, and then the root."""
    intervals = chord.intervals
    costs = dict.fromkeys(intervals, _NO_ESSENTIAL_TONE)
    if len(intervals) > 3:
        costs[_FIFTH] = _NO_FIFTH
    if len(intervals) > 4:
        costs[0] = _NO_ROOT
        if intervals & {_ELEVENTH, _THIRTEENTH} and intervals & {_SEVENTH, _SEVENTH + 1}:
            costs[_NINTH] = _NO_INNER_TONE
        if {_THIRD, _ELEVENTH} <= intervals:
            costs[_THIRD] = 0.0  # it clashes with the eleventh
    return {(chord.root + interval) % 12: costs[interval] for interval in intervals}


def _effort(shape: Shape) -> float:
    held = [fret for fret in shape.frets if fret] or [1]
    played = [string for string, fret in enumerate(shape.frets) if fret is not None]
    effort = (min(held) + max(held)) / 2 + _FINGER * len(set(shape.fingers) - {""}) + _BARRE * len(shape.barres)
    effort += _MUTED * shape.frets.count(None) + _MUTED_INSIDE * shape.frets[played[0] : played[-1]].count(None)
    if max(held) - min(held) == _REACH:
        effort += _STRETCH
    if 0 in shape.frets and max(held) > _REACH + 1:
        effort += _OPEN_UP_THE_NECK
    return effort
