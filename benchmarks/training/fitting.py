"""What the three networks' recipes share."""

import numpy as np
import torch


def prepare_torch():
    torch.manual_seed(1)
    torch.set_flush_denormal(True)


def load_tensors(paths, *names):
    return [torch.from_numpy(np.concatenate([np.load(path)[name] for path in paths])) for name in names]


def save_weights(path, layers, **others):
    """As `Layers` reads them. `layers` has a weight and a bias by name, and an array in `others` may replace either."""
    arrays = {}
    for name, (weight, bias) in layers.items():
        arrays[name], arrays[f"{name}_bias"] = weight.detach().numpy().T, bias.detach().numpy()
    np.savez(path, **{name: np.ascontiguousarray(array, np.float16) for name, array in (arrays | others).items()})
