"""Fit the attack network: python -m benchmarks.training.attacks.train OUT.npz EXAMPLES.npz..."""

import argparse
from itertools import pairwise

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from leggio.audio.attack_network import LAYERS, RELEASED

from ..fitting import load_tensors, prepare_torch, save_weights
from .scenes import TRAIT_STEPS

WIDTHS = (192, 128, 64)
BATCH = 512


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out")
    parser.add_argument("examples", nargs="+")
    parser.add_argument("--epochs", type=int, default=8)
    options = parser.parse_args()
    prepare_torch()
    traits, ages, released = load_tensors(options.examples, "traits", "ages", "released")
    layers = [nn.Linear(*sizes) for sizes in pairwise([traits.shape[1], *WIDTHS, RELEASED + 1])]
    network = nn.Sequential(*(part for layer in layers[:-1] for part in (layer, nn.ReLU())), layers[-1])
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.05, fused=True)
    batch_count = len(traits) // BATCH
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 3e-3, options.epochs * batch_count, pct_start=0.05)
    for epoch in range(options.epochs):
        history = []
        for batch in torch.randperm(len(traits))[: batch_count * BATCH].view(-1, BATCH):
            judged = network(traits[batch] / TRAIT_STEPS)
            of_age = functional.cross_entropy(judged[:, :RELEASED], ages[batch].long())
            of_release = functional.binary_cross_entropy_with_logits(judged[:, RELEASED], released[batch].float())
            optimiser.zero_grad()
            (of_age + of_release).backward()
            optimiser.step()
            schedule.step()
            history.append((of_age.item(), of_release.item()))
        print(f"epoch {epoch + 1}: age, release", np.mean(history, axis=0).round(3), flush=True)
    named = zip((*LAYERS, "judge"), layers, strict=True)
    save_weights(options.out, {name: (layer.weight, layer.bias) for name, layer in named})


if __name__ == "__main__":
    main()
