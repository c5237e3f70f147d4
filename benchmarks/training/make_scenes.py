"""Write a file of training scenes: python -m benchmarks.training.make_scenes OUT.npz TRAINING SOUNDFONT..."""

import argparse
from pathlib import Path

import numpy as np

from .billboard import read_songs
from .guitarset import read_takes
from .scenes import Stage


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out")
    parser.add_argument("training", type=Path, help="the folder with billboard.txt and guitarset.jsonl")
    parser.add_argument("soundfonts", nargs="+")
    parser.add_argument("--players", nargs="+", default=[], help="GuitarSet's, such as 00; else playing is invented")
    parser.add_argument("--count", type=int, default=6000)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    songs = [song for song in read_songs(options.training) if not song.is_left_out]
    takes = [take for take in read_takes(options.training) if take.player in options.players]
    stage = Stage(np.random.default_rng(options.seed), options.soundfonts, songs, takes)
    traits, labels = zip(*(stage.scene() for _ in range(options.count)), strict=True)
    np.savez(options.out, traits=np.array(traits), labels=np.array(labels))


if __name__ == "__main__":
    main()
