"""The training loop."""

from __future__ import annotations

import copy
import time
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from clips import Studio
from examples import Pool
from muon import Muon
from network import FRAME, ONSET, RELEASE, SHIFT, VELOCITY, Network

MUON_RATE = 0.008
ADAM_RATE = 0.003
WARM_UP_STEPS = 100
FALLING_SHARE = 0.65  # the last part of the run, over which the rates fall to zero
AVERAGING_STEPS = 300
FIRST_CLIPS = 60
STEPS_PER_CLIP = 6
STEPS_PER_CHECKPOINT = 500


def losses(output: Tensor, wanted: Tensor) -> Tensor:
    """One for each head, weighted. Timing and velocity count only at onsets."""
    got, want = (x.permute(3, 0, 1, 2).contiguous().unbind() for x in (output, wanted))

    def entropy(head: int, positive: float) -> Tensor:
        weight = want[head] * (positive - 1) + 1
        return functional.binary_cross_entropy_with_logits(got[head], want[head], weight)

    def distance(head: int) -> Tensor:
        return (want[ONSET] * (got[head] - want[head]).abs()).mean()

    decisions = [3 * entropy(ONSET, 2), 0.7 * entropy(FRAME, 1), 0.5 * entropy(RELEASE, 1)]
    return 100 * torch.stack([*decisions, distance(SHIFT), distance(VELOCITY)])


def fit(studio: Studio, steps: int, checkpoint: Path) -> Network:
    """Returns the running average of the weights. Goes on from `checkpoint` if that exists."""
    torch.manual_seed(0)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    network = Network()
    average = copy.deepcopy(network)
    matrices = [p for name, p in network.named_parameters() if p.dim() == 4 and not name.startswith("heads")]
    muon = Muon(list(matrices))
    adam = torch.optim.Adam([p for p in network.parameters() if not any(p is m for m in matrices)], betas=(0.9, 0.99))
    parts: dict[str, Network | torch.optim.Adam] = {"network": network, "average": average, "adam": adam}
    done = 0
    if checkpoint.exists():
        saved = torch.load(checkpoint)
        done = saved["step"]
        for name, part in parts.items():
            part.load_state_dict(saved[name])
    pool, recent = Pool(studio, np.random.default_rng([0, done])), []
    for _ in range(FIRST_CLIPS):
        pool.renew()
    for step in range(done + 1, steps + 1):
        if step % STEPS_PER_CLIP == 0:
            pool.renew()
        features, soloist, wanted = pool.batch()
        loss = losses(network(features, soloist), wanted)
        network.zero_grad(set_to_none=True)
        loss.sum().backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 20, error_if_nonfinite=True)
        pace = min(1, step / WARM_UP_STEPS, (steps - step + 1) / (FALLING_SHARE * steps))
        adam.param_groups[0]["lr"] = ADAM_RATE * pace
        adam.step()
        muon.step(MUON_RATE * pace)
        for mean, weight in zip(average.parameters(), network.parameters()):
            mean.data.lerp_(weight.data, max(1 / AVERAGING_STEPS, min(1, 10 / step)))
        recent.append(loss.detach().numpy())
        if step % STEPS_PER_CHECKPOINT == 0 or step == steps:
            torch.save({"step": step} | {name: part.state_dict() for name, part in parts.items()}, checkpoint)
            print(f"step {step}, {time.process_time():.0f} s, losses {np.mean(recent, axis=0).round(3)}", flush=True)
            recent.clear()
    return average
