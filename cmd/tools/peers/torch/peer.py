"""Run one of sda's networks in PyTorch, check it against sda's results, and time it.

cmd/tools/bench writes the jobs, which are ways to do the same work. Each is
checked and tried, and the fastest is run in full. The answer is a line of JSON.

Usage: peer.py JOBS.json ARRAYS.npy THREADS
"""

import json
import statistics
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import Tensor

from network import Network, Node, cut

TRIAL_ROUNDS = 2


class Job:
    """Rounds of a forward pass, each followed by vector-Jacobian products or by a step of training."""

    def __init__(self, description: dict[str, Any], arrays: Tensor) -> None:
        nodes = [Node(**n) for n in description["nodes"]]
        self.network = Network(nodes, arrays)
        self.by = [self.network.leaves[i].requires_grad_() for i in description["by"]]
        self.cotangent = cut(arrays, description["cotangent"], nodes[-1].shape)
        shapes = [nodes[i].shape for i in [-1, *description["by"]]]
        self.expected = [cut(arrays, at, shape) for at, shape in zip(description["expected"], shapes, strict=True)]
        self.rounds: int = description["rounds"]
        self.products: int = description["products"]
        self.optimiser = None if self.products >= 0 else torch.optim.AdamW(self.by, lr=1e-5, fused=True)

    def difference(self) -> float:
        """Return the relative root mean square error of the output or of the gradient, whichever is larger."""
        y = self.network()
        gradients = torch.autograd.grad(y, self.by, self.cotangent)
        errors = []
        for ours, theirs in (([y.detach()], self.expected[:1]), (list(gradients), self.expected[1:])):
            got, want = (torch.cat([t.flatten() for t in side]) for side in (ours, theirs))
            errors.append((got - want).norm() / want.norm())
        return float(torch.stack(errors).max())

    def round(self) -> float:
        """Run one round and return its seconds."""
        began = time.perf_counter()
        with torch.set_grad_enabled(self.products != 0):
            y = self.network()
        for left in reversed(range(self.products)):
            torch.autograd.grad(y, self.by, self.cotangent, retain_graph=left > 0)
        if self.optimiser is not None:
            self.optimiser.zero_grad()
            torch.nn.functional.mse_loss(y, self.cotangent).backward()
            self.optimiser.step()
        return time.perf_counter() - began

    def forecast(self) -> float:
        """Return the seconds that all rounds would take, at the best of a few."""
        return self.rounds * min(self.round() for _ in range(TRIAL_ROUNDS))


def main(jobs_path: str, arrays_path: str, threads: str) -> None:
    torch.set_num_threads(int(threads))
    torch.set_flush_denormal(True)
    arrays = torch.from_numpy(np.load(arrays_path))
    jobs = [Job(description, arrays) for description in json.loads(Path(jobs_path).read_text())]
    difference = float(np.max([job.difference() for job in jobs]))
    fastest = min(jobs, key=Job.forecast)
    seconds = [fastest.round() for _ in range(fastest.rounds)]
    answer = {
        "version": torch.__version__,
        "difference": difference,
        "seconds": sum(seconds),
        "median": statistics.median(seconds),
    }
    print(json.dumps(answer, allow_nan=False))


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(*sys.argv[1:])
