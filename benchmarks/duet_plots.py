"""Draws what the accompanist played over what the real partner did, and below that how late each note was."""

import numpy as np
from PIL import Image, ImageDraw

from benchmarks.duets import TOGETHER_S

_WIDTH, _ROLL_HEIGHT, _LATENESS_HEIGHT = 2400, 420, 240
_SHOWN_S, _REACH_S = 60.0, 0.3


def plot_duet(duet, path):
    picture = Image.new("RGB", (_WIDTH, _ROLL_HEIGHT + _LATENESS_HEIGHT), "white")
    pen, pitches = ImageDraw.Draw(picture), [pitch for _, pitch in duet.truth]
    end_s, middle = min(duet.truth[-1][0] + 1, _SHOWN_S), _ROLL_HEIGHT + _LATENESS_HEIGHT / 2

    def place(time_s, pitch):
        return _WIDTH * time_s / end_s, np.interp(pitch, [min(pitches), max(pitches)], [_ROLL_HEIGHT - 10, 40])

    def height(lateness_s):
        return middle - lateness_s / _REACH_S * _LATENESS_HEIGHT / 2

    pen.text(
        (8, 4), f"{duet.name}: rings are the partner, dots the accompanist. Below, up is late.", "black", font_size=22
    )
    for lateness_s in (-TOGETHER_S, 0, TOGETHER_S):
        pen.line([(0, height(lateness_s)), (_WIDTH, height(lateness_s))], "silver")
    for (time_s, pitch), lateness_s in zip(duet.truth, duet.lateness_s(duet.played, _REACH_S), strict=True):
        colour = "green" if abs(lateness_s) <= TOGETHER_S else "red"
        pen.circle(place(time_s, pitch), 7, outline=colour, width=2)
        if np.isfinite(lateness_s):
            pen.circle((place(time_s, pitch)[0], height(lateness_s)), 3, colour)
    for time_s, pitch, _ in duet.played.notes:
        pen.circle(place(time_s, pitch), 3, "black")
    picture.save(path)
