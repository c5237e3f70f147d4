"""Invents accompaniments: strummed and picked, with the liberties that players take."""

import numpy as np

from leggio.audio.chord_network import QUALITIES

_OPEN_STRINGS = np.array([40, 45, 50, 55, 59, 64])
_COLOURS = {"maj7": (2, 9), "7": (2, 2, 9, 9, 1, 3, 8), "6": (2,), "m7": (2, 5), "m": (2,), "7sus4": (2,)}
_STYLES = ("strum", "strum", "strum", "strum", "pick", "pick", "comp", "boom-chick", "ring", "riff")


def play(rng, track, harmonies, beat_s, style=None):
    """With no `style`, the player changes theirs now and then."""
    step_s = beat_s / rng.choice([2, 4] if beat_s > 0.5 else [1, 2])
    keeps_style, style = bool(style), style or rng.choice(_STYLES)
    capo = rng.choice([0, 0, 0, 0, -2, -1, 1, 2, 3, 4, 5])
    density, freedom = rng.uniform(0.35, 1), rng.choice([0, 0, 0, 0.1, 0.25, 0.4])
    clipped, lets_ring = rng.random() < 0.3, rng.random() < 0.25
    for harmony in harmonies:
        now_s, end_s, root, quality = harmony.start_s, harmony.end_s, harmony.root, harmony.quality
        voicing = _voice(rng, root, quality, capo, is_jazz=style == "comp")
        if not keeps_style and rng.random() < 0.08:
            style = rng.choice(_STYLES)
        steps = np.arange(now_s, max(end_s - step_s / 2, now_s + 0.01), step_s)
        fill_from_s = end_s - beat_s * rng.uniform(0.5, 2) if rng.random() < freedom + 0.05 else end_s
        for index, step_at_s in enumerate(steps):
            if index and (rng.random() > density or (style == "ring" and rng.random() < 0.92)):
                continue
            at_s = step_at_s + rng.normal(0, 0.012)
            until_s = at_s + step_s * rng.uniform(0.4, 1.6) if clipped else end_s + rng.uniform(-0.1, 0.08)
            if index and rng.random() < freedom / 2:  # the same chord in another place on the neck
                voicing = _voice(rng, root, quality, capo, is_jazz=style == "comp")
            if index and rng.random() < freedom / 4:  # a neighbouring chord, touched in passing
                distance = rng.choice([-2, -1, 1, 2, 5])
                _sound(rng, track, "strum", [p + distance for p in voicing], 0, (at_s, at_s + step_s))
            elif index and (step_at_s >= fill_from_s or rng.random() < freedom / 2):
                passing = _passing_note(rng, root, quality, voicing)
                track.pluck(-1, passing, at_s, at_s + step_s * rng.uniform(0.8, 2), 1.0)
            elif index and clipped and rng.random() < 0.25:
                track.scratch(at_s)
            else:
                _sound(rng, track, style, voicing, index, (at_s, until_s))
        if lets_ring:  # a string left ringing into the next chord
            track.pluck(-2, rng.choice(voicing), (now_s + end_s) / 2, end_s + rng.uniform(0.2, 1.5), 0.8)
        if rng.random() < 0.12:  # open strings ring while the hand moves
            for string in (3, 4, 5):
                track.pluck(string, _OPEN_STRINGS[string] + capo, end_s - 0.13, end_s, 0.4)


def _voice(rng, root, quality, capo, *, is_jazz):
    """Pitches from low to high, as a hand in one position would find them."""
    intervals = list(QUALITIES[quality])
    bass = (root + (rng.choice(intervals) if rng.random() < 0.2 else 0)) % 12
    if rng.random() < 0.02:
        bass = (root + rng.choice([2, 10, 11])) % 12
    if quality in _COLOURS and rng.random() < (0.4 if is_jazz else 0.05):
        intervals.append(rng.choice(_COLOURS[quality]))
    if len(intervals) > 3 and 7 in intervals and rng.random() < 0.4:
        intervals.remove(7)
    classes = {(root + interval) % 12 for interval in intervals}
    best, best_cover = None, -1
    for _ in range(12):
        strings = _OPEN_STRINGS[rng.choice([0, 0, 0, 1, 1, 1, 2]) :] + capo
        fret = (bass - strings[0]) % 12
        frets = range(max(0, fret - rng.integers(4)), fret + 4)
        pitches = [strings[0] + fret]
        for string in strings[1:]:
            options = [string + f for f in frets if (string + f) % 12 in classes]
            unused = [p for p in options if p % 12 not in {q % 12 for q in pitches}]
            if options and not (is_jazz and (len(pitches) >= 5 or not unused)):
                pitches.append(rng.choice(unused or options))
        cover = len(classes & {p % 12 for p in pitches}) - (fret > 8) * 0.5
        if cover > best_cover:
            best, best_cover = pitches, cover
    if quality == "5":
        best = [best[0], best[0] + (7 if bass == root else 5), best[0] + 12]
    if len(best) > 3 and rng.random() < 0.12:
        best = best[rng.integers(1, len(best) - 2) :]
    if len(best) > 4 and rng.random() < 0.15:  # a string that the finger deadens
        best.pop(rng.integers(1, len(best)))
    if rng.random() < 0.05:  # an open string that should have stayed quiet
        best.append(rng.choice(_OPEN_STRINGS[[0, 1, 5]]) + capo)
    return sorted(int(pitch) for pitch in best)


def _passing_note(rng, root, quality, voicing):
    scale = (0, 2, 3, 5, 7, 9, 10) if 3 in QUALITIES[quality] else (0, 2, 4, 5, 7, 9, 11)
    interval = rng.integers(12) if rng.random() < 0.2 else rng.choice(scale)
    around = rng.choice([voicing[0] - 4, voicing[-1] - 3, voicing[-1]])
    return int(around + (root + interval - around) % 12)


def _sound(rng, track, style, voicing, index, between_s):
    at_s, until_s = between_s
    strings = list(range(len(voicing)))
    pitches = list(voicing)
    if style == "pick":
        strings = [0] * (index % 4 == 0 and rng.random() < 0.85) + [*rng.choice(strings, rng.choice([1, 1, 2]))]
    elif style in ("comp", "boom-chick") and rng.random() < 0.8:
        with_chord = index % 2 or (style == "comp" and rng.random() < 0.5)
        strings = [0] * (index % 2 == 0) + strings[1:] * bool(with_chord)
        if index % 4 == 2 and rng.random() < 0.5:
            pitches[0] += -5 if pitches[0] >= 45 else 7
    elif style == "riff":
        strings = strings[: rng.integers(2, 5)]
        if index % 4 >= 2 and len(pitches) > 1 and pitches[1] - pitches[0] == 7:
            pitches[1] += rng.choice([0, 2, 2, 3])
    elif index % 2:
        strings = strings[::-1][: rng.integers(3, 7)]
    elif rng.random() < 0.3:
        strings = strings[: rng.integers(3, 7)]
    spread_s, force = rng.uniform(0.002, 0.035 if style == "ring" else 0.015), rng.lognormal(0, 0.3)
    for order, string in enumerate(strings):
        track.pluck(string, pitches[string], at_s + order * spread_s, until_s, force)
