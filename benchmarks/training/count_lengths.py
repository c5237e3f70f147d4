"""Count how long real songs' chords last: python -m benchmarks.training.count_lengths OUT.json TRAINING"""

import argparse
import json
from pathlib import Path

import numpy as np

from leggio.follow.charts.lengths import LENGTHS_BARS, MOST_IN_A_LINE, place_in_line

from .billboard import read_songs
from .charts import as_triads

_SCALES = (0.5, 1, 2)  # what one song calls a bar, another calls two
_ROUNDS = 6
_SMOOTHING = 15  # chords' worth of the overall shares, added to every row


def _chords(song):
    """The place in its line and the length in bars of each chord."""
    for line in as_triads(song):
        sounding = [harmony for harmony in line.harmonies if harmony.root is not None]
        for index, harmony in enumerate(sounding):
            yield place_in_line(index, len(sounding)), (harmony.end_s - harmony.start_s) / line.bar_s


def _nearest(lengths_bars):
    return np.abs(np.log(np.array(lengths_bars)[:, None] / LENGTHS_BARS)).argmin(axis=1)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("training", type=Path, help="the folder with billboard.txt")
    options = parser.parse_args()
    rows = [list(_chords(song)) for song in read_songs(options.training) if not song.is_left_out]
    songs = [tuple(map(np.array, zip(*chords, strict=True))) for chords in rows if chords]
    scales = [1.0] * len(songs)
    for _ in range(_ROUNDS):
        counts = np.zeros((place_in_line(MOST_IN_A_LINE, MOST_IN_A_LINE + 1) + 1, len(LENGTHS_BARS)))
        for (places, lengths_bars), scale in zip(songs, scales, strict=True):
            np.add.at(counts, (places, _nearest(scale * lengths_bars)), 1)
        counts += _SMOOTHING * counts.sum(axis=0) / counts.sum()
        shares = counts / counts.sum(axis=1, keepdims=True)
        scales = [
            max((np.log(shares[places, _nearest(scale * lengths_bars)]).sum(), scale) for scale in _SCALES)[1]
            for places, lengths_bars in songs
        ]
    options.out.write_text("[\n" + ",\n".join(json.dumps(row) for row in shares.round(4).tolist()) + "\n]\n")


if __name__ == "__main__":
    main()
