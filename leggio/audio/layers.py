"""The layers that the listening networks are made of."""

from functools import cache
from importlib.resources import files

import numpy as np

from leggio.base.arrays import Floats

_ZERO = np.zeros(1, np.float32)


class Layers:
    def __init__(self, file_name: str) -> None:
        self.weights = _load_weights(file_name)

    def apply(self, name: str, values: Floats) -> Floats:
        sums: Floats = values @ self.weights[name]
        sums += self.weights[f"{name}_bias"]
        return sums

    def rectified(self, name: str, values: Floats) -> Floats:
        sums = self.apply(name, values)
        return np.maximum(sums, _ZERO, out=sums)


@cache
def _load_weights(file_name: str) -> dict[str, Floats]:
    with files("leggio.audio").joinpath(file_name).open("rb") as file:
        return {name: array.astype(np.float32) for name, array in np.load(file).items()}


def sigmoid(values: Floats) -> Floats:
    squashed: Floats = 0.5 + 0.5 * np.tanh(0.5 * values)
    return squashed
