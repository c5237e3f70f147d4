"""Fit the chord network: python -m benchmarks.training.train OUT.npz SCENES.npz..."""

import argparse

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from leggio.audio.chord_network import QUALITIES, ROOT_VIEWS, VIEW_WIDTH
from leggio.audio.partials import TRAIT_COUNT

from .fitting import load_tensors, prepare_torch, save_weights
from .scenes import BASS, CHANGE, CHORD, MUSIC, SINGING

SEEN, MEMORY = 160, 80
BATCH = 16
LOSS_WEIGHTS = {"music": 2, "chord": 0.7, "root": 0.5, "bass": 0.15, "change": 1.5, "singing": 0.5}


class Network(nn.Module):
    """The trainable twin of leggio.audio.chord_network.ChordNetwork."""

    def __init__(self):
        super().__init__()
        self.see = nn.Linear(VIEW_WIDTH * TRAIT_COUNT, SEEN)
        self.mix = nn.Linear(SEEN, MEMORY)
        self.pool = nn.Linear(SEEN, MEMORY)
        self.gru = nn.GRU(MEMORY, MEMORY)
        self.judge = nn.Linear(MEMORY, len(QUALITIES) + 1)
        self.sum_up = nn.Linear(MEMORY, 3)

    def forward(self, traits, memory):
        """`traits` is indexed by frame, scene, semitone and trait."""
        padded = functional.pad(traits.bfloat16(), (0, 0, 11, 11)).flatten(2)
        width = VIEW_WIDTH * TRAIT_COUNT
        views = torch.stack([padded[..., first : first + width] for first in ROOT_VIEWS[:, 0] * TRAIT_COUNT], dim=2)
        with torch.autocast("cpu"):
            seen = self.see(views).relu()
            mixed = (self.mix(seen) + self.pool(seen.amax(dim=2, keepdim=True))).relu()
        states, memory = self.gru(mixed.float().flatten(1, 2), memory)
        states = states.unflatten(1, (-1, 12))
        judged = self.judge(states)
        return self.sum_up(states.amax(dim=2)), judged[..., :-1].flatten(2), judged[..., -1], memory.detach()

    def save(self, path, quality_shares):
        save_weights(path, self._layers(), log_quality_share=np.log(quality_shares))

    def load(self, path):
        arrays = np.load(path)
        for name, (weight, bias) in self._layers().items():
            weight.data[:], bias.data[:] = torch.tensor(arrays[name].T), torch.tensor(arrays[f"{name}_bias"])

    def _layers(self):
        layers = {name: (m.weight, m.bias) for name, m in self.named_children() if m is not self.gru}
        layers["enter"] = self.gru.weight_ih_l0, self.gru.bias_ih_l0
        layers["recall"] = self.gru.weight_hh_l0, self.gru.bias_hh_l0
        return layers


def _losses(summary, chords, basses, wanted):
    music, change, singing = summary.flatten(0, 1).unbind(dim=1)
    chords = chords.flatten(0, 1)
    roots = chords.unflatten(1, (12, -1)).logsumexp(dim=2)
    wanted_roots = torch.where(wanted[:, CHORD] < 0, wanted[:, CHORD], wanted[:, CHORD] // len(QUALITIES))
    return {
        "music": functional.binary_cross_entropy_with_logits(music, wanted[:, MUSIC].float()),
        "chord": functional.cross_entropy(chords, wanted[:, CHORD]),
        "root": functional.cross_entropy(roots, wanted_roots),
        "bass": functional.cross_entropy(basses.flatten(0, 1), wanted[:, BASS]),
        "change": functional.binary_cross_entropy_with_logits(change, wanted[:, CHANGE].float()),
        "singing": functional.binary_cross_entropy_with_logits(singing, wanted[:, SINGING].float()),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out")
    parser.add_argument("scenes", nargs="+")
    parser.add_argument("--epochs", type=int, default=8)
    parser.add_argument("--start", help="a network to train further, in smaller steps")
    options = parser.parse_args()
    prepare_torch()
    traits, labels = load_tensors(options.scenes, "traits", "labels")
    qualities = labels[..., CHORD][labels[..., MUSIC] > 0] % len(QUALITIES)
    quality_shares = np.bincount(qualities) / len(qualities)
    network = Network()
    if options.start:
        network.load(options.start)
    highest_rate = 2e-3 if options.start else 5e-3
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.05)
    halves = (slice(0, traits.shape[1] // 2), slice(traits.shape[1] // 2, None))
    batch_count = len(traits) // BATCH
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, highest_rate, total_steps=options.epochs * batch_count * len(halves), pct_start=0.1
    )
    memory = torch.zeros(1, BATCH * 12, MEMORY)
    for epoch in range(options.epochs):
        losses = []
        for batch in torch.randperm(len(traits))[: batch_count * BATCH].view(-1, BATCH):
            # Half the scenes inherit another's memory, as a stand that has listened for hours does.
            memory = memory * (torch.rand(BATCH) < 0.5).repeat_interleave(12)[None, :, None]
            for half in halves:
                wanted = labels[batch, half].transpose(0, 1).flatten(0, 1).long()
                *judged, memory = network(traits[batch, half].transpose(0, 1) / 127, memory)
                parts = _losses(*judged, wanted)
                optimiser.zero_grad()
                sum(LOSS_WEIGHTS[name] * loss for name, loss in parts.items()).backward()
                nn.utils.clip_grad_norm_(network.parameters(), 1.0)
                optimiser.step()
                schedule.step()
                losses.append([part.item() for part in parts.values()])
        print(f"epoch {epoch + 1}:", *LOSS_WEIGHTS, np.mean(losses, axis=0).round(3), flush=True)
        network.save(options.out, quality_shares)


if __name__ == "__main__":
    main()
