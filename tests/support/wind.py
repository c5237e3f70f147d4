"""A wind instrument for tests, and a performer who plays a score's bars in any order."""

import numpy as np

from leggio.score.order import bar_starts

RATE_HZ = 16000


def perform(score, bars, quarter_s=0.5, start_s=1.0, part=0):
    """Each note that is struck, as (time, length in seconds, note). Bars count from 1."""
    starts, played = bar_starts(score), []
    for bar in bars:
        for note in score.parts[part].notes:
            if note.bar == bar - 1 and not note.is_tied_over and not note.is_grace:
                played.append((start_s + (note.quarter - starts[bar - 1]) * quarter_s, note.quarters * quarter_s, note))
        start_s += score.bars[bar - 1].quarters * quarter_s
    return played


def blow(played, *, pitches=None, cents=0, vibrato_cents=0, tongue_db=12, end_s=None):
    """`pitches` replaces the pitch of some notes, by their index."""
    time_s = np.arange(int((end_s or played[-1][0] + played[-1][1] + 0.5) * RATE_HZ)) / RATE_HZ
    pitch, gain = np.full(len(time_s), 60.0), np.zeros(len(time_s))
    for index, (at_s, length_s, note) in enumerate(played):
        span = slice(int(at_s * RATE_HZ), int((at_s + length_s) * RATE_HZ))
        pitch[span], gain[span] = (pitches or {}).get(index, note.pitch), 1.0
        gain[span][: RATE_HZ // 33] = 10 ** (-tongue_db / 20)
    wobble = np.sin(2 * np.pi * 5.5 * time_s)
    phase = np.cumsum(440 * 2 ** ((pitch - 69 + (cents + vibrato_cents * wobble) / 100) / 12)) * 2 * np.pi / RATE_HZ
    wave = sum(share * np.sin(number * phase) for number, share in ((1, 1), (2, 0.2), (3, 0.6), (4, 0.1), (5, 0.3)))
    gain = np.convolve(gain, np.hanning(200) / 100, "same") * (1 + vibrato_cents / 400 * wobble)
    return (0.1 * gain * wave + np.random.default_rng(0).normal(0, 1e-3, len(time_s))).astype(np.float32)
