"""Invents funk and jazz comping: sparse voicings, muted strokes, substitutions, bass lines and riffs."""

from dataclasses import replace

from leggio.audio.chord_network import QUALITIES

_STYLES = ("stabs", "stabs", "shells", "shells", "walking", "riff", "riff", "double-stops")
# What a player may sound for a quality, in semitones above its root.
_GRIPS = {
    "maj": ((0, 4, 7), (0, 4, 7), (4, 7), (0, 4), (0, 7), (0, 4, 7, 9), (4, 7, 9, 2)),
    "maj7": ((0, 4, 11), (0, 4, 7, 11), (4, 7, 11), (4, 7, 11, 2), (0, 4, 11, 2), (4, 9, 11, 2), (0, 4, 9, 2)),
    "7": (
        (0, 4, 10), (0, 4, 7, 10), (4, 10), (4, 7, 10), (4, 10, 2, 7), (0, 4, 10, 2), (10, 2, 7), (10, 4, 9),
        (0, 10, 4, 9), (10, 4, 9, 2), (0, 4, 10, 3), (4, 10, 3), (4, 10, 1, 7), (0, 10, 4, 8), (10, 4, 8, 1),
        (0, 10, 2, 5),
    ),
    "m": ((0, 3, 7), (0, 3, 7), (3, 7), (0, 3), (0, 7), (0, 3, 7, 2)),
    "m7": ((0, 3, 10), (0, 3, 7, 10), (3, 7, 10), (3, 10), (3, 7, 10, 2), (0, 3, 10, 2), (0, 10, 3, 5), (5, 10, 3, 7)),
    "m7b5": ((0, 3, 6, 10), (0, 3, 6, 10), (3, 6, 10), (0, 3, 10), (0, 10, 5, 6), (0, 3, 6)),
}  # fmt: skip
_DOMINANTS = ("maj", "7")


def comp(rng, track, harmonies, beat_s):
    """Return the harmonies as they were timed, since a player may come in early."""
    player, timed = _Player(rng, track, beat_s), []
    pushes = rng.choice([0, 0, 0.3, 0.7])
    for harmony in harmonies:
        is_early = bool(timed) and timed[-1].end_s - timed[-1].start_s > 1.5 * beat_s and rng.random() < pushes
        timed.append(replace(harmony, start_s=harmony.start_s - player.step_s if is_early else harmony.start_s))
        if is_early:
            timed[-2].end_s = timed[-1].start_s
    for harmony, following in zip(timed, [*timed[1:], timed[0]], strict=True):
        player.play(harmony, following)
    return timed


class _Player:
    """Keeps one rhythm, one riff and one place on the neck for a while, as people do."""

    def __init__(self, rng, track, beat_s):
        self._rng, self._track, self._beat_s = rng, track, beat_s
        self._steps_per_beat = 4 if beat_s > 0.45 and rng.random() < 0.7 else 2
        self.step_s = beat_s / self._steps_per_beat
        self._swing = rng.choice([0, 0, 0.15, 0.33])
        self._freedom = rng.choice([0.03, 0.1, 0.2, 0.35])
        self._choose_manner()

    def _choose_manner(self):
        rng, count = self._rng, 4 * self._steps_per_beat
        self._style = rng.choice(_STYLES)
        self._rhythm = rng.random(count) < rng.uniform(1.5, 7) / count + (0.25 if self._style == "riff" else 0)
        self._rhythm[0] = rng.random() < 0.8
        self._riff = [0, *rng.choice(7, count - 1, p=[0.34, 0.04, 0.14, 0.08, 0.2, 0.06, 0.14])]
        self._is_chord = rng.random(count) < rng.choice([0, 0.2, 0.5])  # within a riff
        self._lowest = int(rng.integers(50, 66) if self._style in ("stabs", "double-stops") else rng.integers(46, 58))
        self._note_steps = rng.choice([0.5, 0.8, 1.5, 4]) * self._steps_per_beat / 3
        self._has_bass = rng.random() < (0.7 if self._style == "shells" else 0.35)
        self._scratches, self._is_bluesy = rng.choice([0, 0.3, 0.8]), rng.random() < 0.3

    def play(self, harmony, following):
        rng = self._rng
        if rng.random() < 0.1:
            self._choose_manner()
        grip = self._grip(harmony.root, harmony.quality)
        first, last = round(harmony.start_s / self.step_s), round(harmony.end_s / self.step_s)
        leading_steps = rng.integers(1, 3) * self._steps_per_beat // 2 if rng.random() < 2 * self._freedom else 0
        for step in range(first, last):
            at_s = harmony.start_s + (step - first + self._swing * (step % 2)) * self.step_s + rng.normal(0, 0.012)
            until_s = min(at_s + self._note_steps * self.step_s * rng.lognormal(0, 0.3), harmony.end_s + 0.05)
            place = step % len(self._rhythm)
            is_struck = self._rhythm[place] != (rng.random() < self._freedom / 2)
            if self._style == "walking" and step % self._steps_per_beat == 0:
                self._walk(harmony, following, at_s, is_first=step - first < self._steps_per_beat)
            elif self._has_bass and (step == first or (place == len(self._rhythm) // 2 and rng.random() < 0.5)):
                self._bass(harmony.root + (0 if step == first else rng.choice([0, 7])), at_s, self._beat_s)
            if step >= last - leading_steps and step - first >= 2 * self._steps_per_beat:
                self._lead_into(following, at_s)
            elif is_struck or (step == first and step % self._steps_per_beat):
                if rng.random() < self._freedom:
                    grip = self._grip(harmony.root, harmony.quality)
                self._strike(harmony, grip, place, (at_s, until_s))
            elif rng.random() < self._scratches and self._style in ("stabs", "double-stops"):
                self._track.scratch(at_s)

    def _strike(self, harmony, grip, place, between_s):
        rng, (at_s, until_s) = self._rng, between_s
        liberty = rng.random() / self._freedom
        if (self._style == "riff" and not self._is_chord[place]) or liberty < 0.4:
            degree = self._riff[place] if self._style == "riff" else rng.integers(7)
            lowest = 40 + self._lowest % 8 if self._style == "riff" else grip[-1] - 5
            pitch = lowest + (harmony.root + self._scale(harmony.quality)[degree] - lowest) % 12
            self._track.strum([pitch, pitch + 12] if self._lowest % 5 == 0 else [pitch], at_s, until_s)
        elif liberty < 0.7:  # slides in from the fret below
            self._track.strum([pitch - 1 for pitch in grip], at_s - 0.09, at_s)
            self._track.strum(grip, at_s, until_s)
        elif liberty < 1 and place:  # touches a neighbouring chord
            interval, quality = ((5, "maj"), (2, "m"), (10, "maj"), (7, "m7"), (1, "dim7"))[rng.integers(5)]
            self._track.strum(self._grip(harmony.root + interval, quality), at_s, until_s)
        else:
            self._track.strum(grip[-2:] if self._style == "double-stops" else grip, at_s, until_s)

    def _lead_into(self, following, at_s):
        """By a chord a fret away, by its dominant or that one's tritone substitute, or by a single note."""
        rng = self._rng
        interval, quality = ((1, following.quality), (11, following.quality), (7, "7"), (1, "7"))[rng.integers(4)]
        grip = self._grip(following.root + interval, quality)
        self._track.strum(grip if rng.random() < 0.5 else grip[:1], at_s, at_s + self.step_s)

    def _walk(self, harmony, following, at_s, *, is_first):
        rng = self._rng
        if is_first and rng.random() < 0.9:
            pitch_class = harmony.root
        elif at_s > harmony.end_s - 1.2 * self._beat_s:
            pitch_class = following.root + rng.choice([-1, 1, 7, 2])
        else:
            pitch_class = harmony.root + rng.choice(self._scale(harmony.quality))
        self._bass(pitch_class, at_s, self._beat_s)

    def _bass(self, pitch_class, at_s, length_s):
        self._track.pluck(0, 40 + (pitch_class - 40) % 12, at_s, at_s + length_s * self._rng.uniform(0.3, 1.1), 1.2)

    def _scale(self, quality):
        tones = QUALITIES[quality]
        is_blue = self._is_bluesy and quality in _DOMINANTS
        third = 3 if 3 in tones or (is_blue and self._rng.random() < 0.6) else 4
        seventh = 10 if 10 in tones or third == 3 or is_blue else self._rng.choice([9, 11])
        return 0, 2, third, 5, 6 if 6 in tones else 7, 9, seventh

    def _grip(self, root, quality):
        rng = self._rng
        grips = _GRIPS.get(quality, (QUALITIES[quality],))
        lowest = self._lowest + int(rng.integers(-2, 3))
        pitches = sorted(lowest + (root + interval - lowest) % 12 for interval in grips[rng.integers(len(grips))])
        if len(pitches) > 2 and rng.random() < 0.5:  # an open voicing
            pitches[1] += 12
        elif len(pitches) < 4 and rng.random() < 0.4:
            pitches.append(pitches[0] + 12)
        return sorted(pitches)
