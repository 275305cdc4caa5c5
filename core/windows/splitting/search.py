"""The search by splitting: ever larger samples of orbits, each turned into a graph of windows."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from core.events import Monitor
from core.windows.graph import WindowGraph
from core.windows.splitting.cloud import first_cloud
from core.windows.splitting.partition import Partition, grid
from core.windows.splitting.proposal import proposal
from core.windows.splitting.refinement import Refinement
from core.windows.splitting.sample import sampled
from core.windows.system import System


def proposals(system: System, budget: int, monitor: Monitor) -> Iterator[WindowGraph | None]:
    """After each round, a graph of at most `budget` distinct windows that beats all before it, or None."""
    random, best = np.random.default_rng(0), 0.0
    for size in (10_000, 40_000, 160_000, 640_000):
        with np.errstate(all="ignore"):
            cloud = first_cloud(system, max(500, size // 100), 60, random, monitor)
            if cloud is None:
                return
            sample = sampled(system, cloud, size, random, monitor)
            refinement = Refinement(Partition(system, sample, grid(system, sample.points, 16)), monitor)
            refinement.refine(8, min(size // 8, 4 * budget))
            graph = proposal(refinement, budget)
        if graph is not None and graph.bound > best:
            best = graph.bound
            yield graph
        else:
            yield None
