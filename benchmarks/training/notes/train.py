"""Fit the note network: python -m benchmarks.training.notes.train OUT.npz SCENES.npz..."""

import argparse
import time

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from leggio.audio.note_network import (
    EARLIER_FRAMES,
    LATER_FRAMES,
    PARTIAL_SEMITONES,
    PITCH_COUNT,
    RIVAL_SEMITONES,
    SEEN_BANDS,
    SEEN_FRAMES,
)
from leggio.audio.note_spectra import BANDS_PER_SEMITONE

from ..fitting import load_tensors, prepare_torch, save_weights
from .scenes import HELD, RINGING, STRUCK

TRAITS, WIDTH, SHARED, MEMORY = 16, 48, 12, 48
BATCH = 2
_PITCH, _FRAME = 1, 2  # values are indexed by channel, pitch, frame and scene, which keeps every copy in long runs
LOSS_WEIGHTS = {"onset": 150, "held": 30, "music": 1.5}
_RINGING_TARGET = 0.4  # a note under the pedal is neither held nor gone


class _Beside(torch.autograd.Function):
    """Sets each value beside those so many places on along an axis. Slices would have a much slower gradient."""

    @staticmethod
    def forward(context, values, axis, steps, count):
        context.shape, context.axis = values.shape, axis
        joined = values.new_empty(len(steps), *values.narrow(axis, 0, count).shape)
        # For each step: where its copy begins, where that is taken from, and its length.
        context.spans = [(max(-s, 0), max(s, 0), min(count, values.shape[axis] - s) - max(-s, 0)) for s in steps]
        for piece, (first, source, length) in zip(joined, context.spans, strict=True):
            piece.narrow(axis, first, length).copy_(values.narrow(axis, source, length))
            piece.narrow(axis, 0, first).zero_()
            piece.narrow(axis, first + length, count - first - length).zero_()
        return joined.flatten(0, 1)

    @staticmethod
    def backward(context, gradient):
        total, axis = gradient.new_zeros(context.shape), context.axis
        for piece, (first, source, length) in zip(gradient.chunk(len(context.spans)), context.spans, strict=True):
            total.narrow(axis, source, length).add_(piece.narrow(axis, first, length))
        return total, None, None, None


def _over_frames(values, delays):
    return _Beside.apply(values, _FRAME, [-delay for delay in delays], values.shape[_FRAME])


def _over_pitches(values, semitones):
    return _Beside.apply(values, _PITCH, semitones, PITCH_COUNT)


def _through(layer, values, weight=None):
    weight = (layer.weight if weight is None else weight).to(values.dtype)
    judged = functional.linear(weight, values.flatten(1).T).add_(layer.bias.to(values.dtype)[:, None])
    return judged.unflatten(1, values.shape[1:])


class Network(nn.Module):
    """The trainable twin of leggio.audio.note_network.NoteNetwork."""

    def __init__(self):
        super().__init__()
        self.see = nn.Linear(len(SEEN_FRAMES) * SEEN_BANDS * 2, TRAITS)
        self.stack = nn.Linear(len(PARTIAL_SEMITONES) * TRAITS, WIDTH)
        self.register = nn.Parameter(torch.zeros(PITCH_COUNT, WIDTH))
        self.earlier = nn.Linear(len(EARLIER_FRAMES) * WIDTH, WIDTH)
        self.share = nn.Linear(WIDTH, SHARED)
        self.rivals = nn.Linear(len(RIVAL_SEMITONES) * SHARED, WIDTH)
        self.lstm = nn.LSTM(WIDTH, MEMORY)
        self.setting = nn.Linear(MEMORY, WIDTH)
        self.later = nn.Linear(len(LATER_FRAMES) * WIDTH, WIDTH)
        self.judge = nn.Linear(WIDTH, 2)
        self.sum_up = nn.Linear(MEMORY, 1)
        self.judge.bias.data[:] = torch.tensor([-5.5, -3.5])

    def forward(self, levels, state):
        """`levels` is indexed by scene, frame, band and window."""
        margin = (SEEN_BANDS - BANDS_PER_SEMITONE) // 2
        bands = functional.pad(levels.permute(2, 3, 1, 0) - 0.5, (0, 0, 0, 0, 0, 0, margin, margin), value=-0.5)
        rows = bands.unfold(0, SEEN_BANDS, BANDS_PER_SEMITONE).permute(4, 1, 0, 2, 3).flatten(0, 1)
        traits = _through(self.see, _over_frames(rows.bfloat16(), SEEN_FRAMES), self.seeing_weight()).relu()
        hidden = _through(self.stack, _over_pitches(traits, PARTIAL_SEMITONES))
        hidden = (hidden.flatten(2) + self.register.T[:, :, None].bfloat16()).relu_().view(hidden.shape)
        hidden = hidden + _through(self.earlier, _over_frames(hidden, EARLIER_FRAMES)).relu()
        memory, state = self.lstm(hidden.max(dim=_PITCH).values.permute(1, 2, 0).float().contiguous(), state)
        setting = self.setting(memory).permute(2, 0, 1)[:, None].bfloat16().contiguous()
        rivals = _through(self.rivals, _over_pitches(_through(self.share, hidden), RIVAL_SEMITONES))
        hidden = hidden + (rivals + setting).relu_()
        judged = _through(self.judge, _through(self.later, _over_frames(hidden, LATER_FRAMES)).relu())
        return judged.permute(3, 2, 1, 0).float(), self.sum_up(memory)[..., 0].T, [part.detach() for part in state]

    def seeing_weight(self):
        """Differences are small beside levels, so the first layer learns them in a basis that enlarges them."""
        mean = self.see.weight.mean(dim=1, keepdim=True)
        return 6 * (self.see.weight - mean) + 2 * mean

    def save(self, path):
        register, see = self.register.detach().numpy(), self.seeing_weight().detach().numpy().T
        save_weights(path, self._layers(), register=register, see=see)

    def load(self, path):
        arrays = np.load(path)
        for name, (weight, bias) in self._layers().items():
            weight.data[:], bias.data[:] = torch.tensor(arrays[name].T), torch.tensor(arrays[f"{name}_bias"])
        self.register.data[:] = torch.tensor(arrays["register"])
        mean = self.see.weight.data.mean(dim=1, keepdim=True)
        self.see.weight.data[:] = (self.see.weight.data - mean) / 6 + mean / 2

    def _layers(self):
        layers = {name: (m.weight, m.bias) for name, m in self.named_children() if m is not self.lstm}
        layers["enter"] = self.lstm.weight_ih_l0, self.lstm.bias_ih_l0
        layers["recall"] = self.lstm.weight_hh_l0, self.lstm.bias_hh_l0
        return layers


def losses(judged, music_logits, states, music):
    loss = functional.binary_cross_entropy_with_logits
    held = torch.where(states == RINGING, _RINGING_TARGET, (states >= HELD).float())
    return {
        "onset": loss(judged[..., 0], (states == STRUCK).float()),
        "held": loss(judged[..., 1], held),
        "music": loss(music_logits, music.float()),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out")
    parser.add_argument("scenes", nargs="+")
    parser.add_argument("--epochs", type=int, default=3)
    parser.add_argument("--start", help="a network to train further, in smaller steps")
    options = parser.parse_args()
    prepare_torch()
    levels, states, music = load_tensors(options.scenes, "levels", "states", "music")
    network = Network()
    if options.start:
        network.load(options.start)
    optimiser = torch.optim.AdamW(network.parameters(), betas=(0.9, 0.99), weight_decay=0.02, fused=True)
    batch_count = len(levels) // BATCH
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser,
        2e-3 if options.start else 4e-3,
        options.epochs * batch_count,
        pct_start=0.04,
        anneal_strategy="linear",
        cycle_momentum=False,
    )
    memory = torch.zeros(2, 1, BATCH, MEMORY)
    history, started_s = [], time.process_time()
    for _ in range(options.epochs):
        for batch in torch.randperm(len(levels))[: batch_count * BATCH].view(-1, BATCH):
            # Most scenes inherit another's memory, as a stand that has listened for hours does.
            is_inherited = (torch.rand(BATCH) < 0.7)[None, :, None]
            *judged, memory = network(levels[batch] / 255, [part * is_inherited for part in memory])
            parts = losses(*judged, states[batch], music[batch])
            optimiser.zero_grad()
            sum(LOSS_WEIGHTS[name] * loss for name, loss in parts.items()).backward()
            nn.utils.clip_grad_norm_(network.parameters(), 2.0)
            optimiser.step()
            schedule.step()
            history.append([LOSS_WEIGHTS[name] * part.item() for name, part in parts.items()])
            if len(history) % 500 == 0:
                spent_s = time.process_time() - started_s
                print(
                    f"{len(history)} steps, {spent_s:.0f} s:",
                    *parts,
                    np.mean(history[-500:], axis=0).round(3),
                    flush=True,
                )
                network.save(options.out)
    network.save(options.out)


if __name__ == "__main__":
    main()
