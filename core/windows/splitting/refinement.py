"""Splitting the nodes that keep well-trodden edges from covering."""

from __future__ import annotations

import numpy as np

from core.events import Monitor
from core.windows.splitting.blame import blamed
from core.windows.splitting.charts import Charts, measured
from core.windows.splitting.network import recurrent
from core.windows.splitting.partition import Partition
from core.windows.splitting.sizes import Inequalities

ROUNDS = 150
STUCK = 0.01  # share of the sample that one node must lose, to be cut when nothing else helps
SIZING_STEPS = 20  # are enough to see which edges fail


class Refinement:
    """A partition with the sizes of its windows."""

    def __init__(self, partition: Partition, monitor: Monitor) -> None:
        self.partition, self.system, self.monitor = partition, partition.system, monitor
        n = self.system.dimension
        self.bends = self.spreads = np.zeros((partition.count, 4, n, n))
        self.limits = np.zeros(partition.count)
        self._size()

    def _size(self) -> None:
        partition = self.partition
        self.bends, self.spreads, self.limits = (
            x[partition.origins] for x in (self.bends, self.spreads, self.limits)
        )
        changed = partition.chart()
        sources, targets, counts = partition.edges()
        kept = recurrent(sources, targets, partition.count)
        self.sources, self.targets, self.counts = sources[kept], targets[kept], counts[kept]
        self.charts = Charts(
            partition.unstable, partition.centres, partition.images, partition.jacobians, partition.frames
        )
        self.hulls, nodes = partition.hulls, np.flatnonzero(changed)
        self.bends[nodes], self.spreads[nodes], self.limits[nodes] = measured(
            self.system, self.charts, nodes, self.hulls[nodes]
        )
        self.monitor.check()
        rules = Inequalities(self.system, self.charts, self.spreads, self.sources, self.targets)
        self.sizes = rules.solved(rules.caps(self.hulls, self.limits), SIZING_STEPS)

    def refine(self, lightest: float, most_nodes: int) -> None:
        """Split for the sake of nodes whose failing edges hold at least `lightest` of the sample's points."""
        partition = self.partition
        for _ in range(ROUNDS):
            before = partition.count
            lost = np.bincount(self.sources, self.counts * ~self.sizes.holds, before)
            # The heaviest go first, so that the budget is not spent on light ones.
            affordable = (most_nodes - before) // 6
            if affordable < 1:
                return
            threshold = max(lightest, np.sort(lost)[-min(affordable, before)])
            long, thick = blamed(self.sizes, self.hulls, self.counts, lost >= threshold)
            partition.shorten(long)
            partition.narrow(thick)
            if partition.count == before:
                partition.cut(long & (lost > STUCK * self.counts.sum()))
            if partition.count == before:
                return
            self._size()
