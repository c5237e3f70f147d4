"""A synthesised flautist for the demo, who takes liberties, and what the accompanist plays along with that."""

import math
from contextlib import closing
from itertools import accumulate
from pathlib import Path

import numpy as np

from leggio.accompany.export import write_duet
from leggio.accompany.manner import Manner
from leggio.accompany.partner import prepare
from leggio.accompany.rehearsal import Rehearsal, recorded_sounds
from leggio.audio.sound_files import open_sound_file
from leggio.base.atomic import writing_output
from leggio.base.midi_numbers import NOTE_OFF, NOTE_ON, PROGRAM
from leggio.base.progress import no_progress
from leggio.follow.sequence import make_sequence
from leggio.playback.synth import Synth
from leggio.score.model import Score

SCORE_NAME = "Ode to Joy, flute and piano.musicxml"
STORY = "The flute is synthesised. It slows at the end of each phrase, stops in bar 11, and goes back to bar 9."
_ATTEMPTS = (range(42), range(32, 64))  # in quarters
_RATE_HZ, _FLUTE = 22050, 73
_QUARTER_S, _PHRASE_QUARTERS = 0.55, 16
_START_S, _STOP_S, _TONGUING_S = 1.0, 3.5, 0.06


def write_flute(score: Score, path: Path, soundfont: Path) -> None:
    messages, start_s = [(0.0, bytes((PROGRAM, _FLUTE)))], _START_S
    for attempt in _ATTEMPTS:
        quarters = np.arange(attempt.start, attempt.stop + 1)
        times_s = list(accumulate(map(_length_s, attempt), initial=start_s))
        for note in (n for n in score.parts[0].notes if attempt.start <= n.quarter < attempt.stop):
            at_s, end_s = np.interp([note.quarter, note.quarter + note.quarters], quarters, times_s).tolist()
            velocity = round(72 + 22 * math.sin(math.pi * note.quarter / _PHRASE_QUARTERS) ** 2)
            messages += [
                (at_s, bytes((NOTE_ON, note.pitch, velocity))),
                (end_s - _TONGUING_S, bytes((NOTE_OFF, note.pitch, 0))),
            ]
        start_s = times_s[-1] + _STOP_S
    with closing(Synth(soundfont, _RATE_HZ)) as synth, open_sound_file(path, "w", _RATE_HZ, 1) as sound:
        for at_s, message in (*sorted(messages), (start_s, b"")):
            sound.write(synth.render(max(round(at_s * _RATE_HZ) - sound.tell(), 0)).mean(axis=1))
            if message:
                synth.send(message)


def write_accompanied(score: Score, flute: Path, path: Path, soundfont: Path) -> int:
    """Return how many notes the accompanist played."""
    rehearsal = Rehearsal(*prepare(make_sequence(score)), Manner())
    rehearsal.hear_all(recorded_sounds(flute, []))
    rehearsal.finish()
    with writing_output(path) as file:
        write_duet(file, rehearsal.messages, flute, _FLUTE, soundfont, no_progress)
    return len(rehearsal.notes)


def _length_s(quarter: int) -> float:
    """A phrase presses on towards its middle, and broadens at its end."""
    share = quarter % _PHRASE_QUARTERS / _PHRASE_QUARTERS
    return _QUARTER_S * (1 - 0.1 * math.sin(math.pi * share) + 0.3 * share**4)
