"""Write a file of training scenes: python -m benchmarks.training.make_scenes OUT.npz SOUNDFONT..."""

import argparse

import numpy as np

from .scenes import Stage


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out")
    parser.add_argument("soundfonts", nargs="+")
    parser.add_argument("--count", type=int, default=4000)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    stage = Stage(np.random.default_rng(options.seed), options.soundfonts)
    traits, labels = zip(*(stage.scene() for _ in range(options.count)), strict=True)
    np.savez(options.out, traits=np.array(traits), labels=np.array(labels))


if __name__ == "__main__":
    main()
