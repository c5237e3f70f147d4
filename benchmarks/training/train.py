"""Fit the chord network: python -m benchmarks.training.train OUT.npz SCENES.npz..."""

import argparse

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from leggio.audio.chord_network import QUALITIES, ROOT_VIEWS, VIEW_WIDTH
from leggio.audio.partials import TRAIT_COUNT

from .playing import QUALITY_SHARES

SEEN, MEMORY = 96, 64
BATCH = 16


class Network(nn.Module):
    """The trainable twin of leggio.audio.chord_network.ChordNetwork."""

    def __init__(self):
        super().__init__()
        self.see = nn.Linear(VIEW_WIDTH * TRAIT_COUNT, SEEN)
        self.mix = nn.Linear(SEEN, MEMORY)
        self.pool = nn.Linear(SEEN, MEMORY)
        self.gru = nn.GRU(MEMORY, MEMORY)
        self.judge = nn.Linear(MEMORY, len(QUALITIES) + 1)
        self.sum_up = nn.Linear(MEMORY, 2)

    def forward(self, traits, memory):
        """`traits` is indexed by frame, scene, semitone and trait."""
        padded = functional.pad(traits, (0, 0, 11, 11))
        seen = self.see(padded[:, :, torch.from_numpy(ROOT_VIEWS)].flatten(3)).relu()
        mixed = (self.mix(seen) + self.pool(seen.max(dim=2, keepdim=True).values)).relu()
        states, memory = self.gru(mixed.flatten(1, 2), memory)
        states = states.unflatten(1, (-1, 12))
        judged = self.judge(states)
        music, change = self.sum_up(states.max(dim=2).values).unbind(dim=2)
        return music, change, judged[..., :-1].flatten(2), judged[..., -1], memory.detach()

    def save(self, path):
        arrays = {"log_quality_share": np.log(QUALITY_SHARES)}
        layers = {name: (m.weight, m.bias) for name, m in self.named_children() if m is not self.gru}
        layers["enter"] = self.gru.weight_ih_l0, self.gru.bias_ih_l0
        layers["recall"] = self.gru.weight_hh_l0, self.gru.bias_hh_l0
        for name, (weight, bias) in layers.items():
            arrays[name], arrays[f"{name}_bias"] = weight.detach().numpy().T, bias.detach().numpy()
        np.savez(path, **{name: np.ascontiguousarray(a, np.float16) for name, a in arrays.items()})


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out")
    parser.add_argument("scenes", nargs="+")
    parser.add_argument("--epochs", type=int, default=8)
    options = parser.parse_args()
    torch.manual_seed(1)
    torch.set_flush_denormal(True)
    traits, labels = (
        torch.from_numpy(np.concatenate([np.load(path)[name] for path in options.scenes]))
        for name in ("traits", "labels")
    )
    network = Network()
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.05)
    halves = (slice(0, traits.shape[1] // 2), slice(traits.shape[1] // 2, None))
    batch_count = len(traits) // BATCH
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, 5e-3, total_steps=options.epochs * batch_count * len(halves), pct_start=0.1
    )
    memory = torch.zeros(1, BATCH * 12, MEMORY)
    for epoch in range(options.epochs):
        losses = []
        for batch in torch.randperm(len(traits))[: batch_count * BATCH].view(-1, BATCH):
            # Half the scenes inherit another's memory, as a stand that has listened for hours does.
            memory = memory * (torch.rand(BATCH) < 0.5).repeat_interleave(12)[None, :, None]
            for half in halves:
                wanted = labels[batch, half].transpose(0, 1).flatten(0, 1)
                music, change, chords, basses, memory = network(traits[batch, half].transpose(0, 1) / 127, memory)
                parts = (
                    functional.binary_cross_entropy_with_logits(music.flatten(), wanted[:, 0].float()),
                    functional.cross_entropy(chords.flatten(0, 1), wanted[:, 1]),
                    functional.cross_entropy(basses.flatten(0, 1), wanted[:, 2]),
                    functional.binary_cross_entropy_with_logits(change.flatten(), wanted[:, 3].float()),
                )
                optimiser.zero_grad()
                (2 * parts[0] + parts[1] + 0.3 * parts[2] + parts[3]).backward()
                nn.utils.clip_grad_norm_(network.parameters(), 1.0)
                optimiser.step()
                schedule.step()
                losses.append([part.item() for part in parts])
        print(f"epoch {epoch + 1}: music, chord, bass and change loss", np.mean(losses, axis=0).round(3), flush=True)
        network.save(options.out)


if __name__ == "__main__":
    main()
