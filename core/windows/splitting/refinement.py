"""Splitting the nodes that keep well-trodden edges from covering."""

from __future__ import annotations

import numpy as np

from core.events import Monitor
from core.windows.splitting.algebra import Mask, leaders
from core.windows.splitting.network import recurrent
from core.windows.splitting.partition import Partition
from core.windows.splitting.shapes import shaped
from core.windows.splitting.sizes import Charts, Inequalities, measured_spreads

ROUNDS = 150
SIZING_STEPS = 20  # are enough to see which edges fail
INFLATED = 2.0  # a window this many times larger than its points owes its size to a neighbour
CURVED = 0.3  # of the distortion that an edge can bear, above which its own node is too long
BLAME_STEPS = 30


class Refinement:
    """A partition with the sizes of its windows."""

    def __init__(self, partition: Partition, monitor: Monitor) -> None:
        self.partition, self.system, self.monitor = partition, partition.system, monitor
        n = self.system.dimension
        self.spreads, self.limits = np.zeros((partition.count, 4, n, n)), np.zeros(partition.count)
        self._size()

    def _size(self) -> None:
        partition = self.partition
        self.spreads, self.limits = self.spreads[partition.origins], self.limits[partition.origins]
        changed = partition.chart()
        sources, targets, counts = partition.edges()
        kept = recurrent(sources, targets, partition.count)
        self.sources, self.targets, self.counts = sources[kept], targets[kept], counts[kept]
        frames, self.hulls = shaped(partition, self.sources, self.targets, self.counts)
        u = partition.unstable
        self.charts = Charts(u, partition.centres, partition.images, partition.jacobians, frames)
        nodes = np.flatnonzero(changed) if frames is partition.frames else np.unique(self.sources)
        self.monitor.check()
        self.spreads[nodes], self.limits[nodes] = measured_spreads(
            self.system, self.charts, nodes, self.hulls[nodes]
        )
        self.monitor.check()
        self.inequalities = Inequalities(self.system, self.charts, self.spreads, self.sources, self.targets)
        self.radii, self.holds, self.asked = self.inequalities.solved(self.limits, SIZING_STEPS)

    def refine(self, lightest: float, most_nodes: int) -> None:
        """Split for the sake of nodes whose failing edges hold at least `lightest` of the sample's points."""
        partition = self.partition
        for _ in range(ROUNDS):
            before = partition.count
            lost = np.bincount(self.sources, self.counts * ~self.holds, before)
            # The heaviest go first, so that the budget is not spent on light ones.
            affordable = (most_nodes - before) // 6
            if affordable < 1:
                return
            threshold = max(lightest, np.sort(lost)[-min(affordable, before)])
            long, thick = self._blamed(lost >= threshold)
            partition.shorten(long)
            partition.narrow(thick)
            if partition.count == before:
                return
            self._size()

    def _blamed(self, failing: Mask) -> tuple[Mask, Mask]:
        """The nodes that are too long, and those too thick, for the failing nodes' edges to cover."""
        count, sources, targets, rules = len(failing), self.sources, self.targets, self.inequalities
        length, thickness = np.maximum(self.radii, self.hulls).T
        bent, own = rules.bent, thickness[sources]
        across = (bent[1] + bent[4] * own) * own
        along = rules.pull * length[targets] + rules.miss
        worst = leaders(sources, np.where(self.holds, 0, self.counts), count)[failing]
        nodes = sources[worst]
        curvature = 4 * bent[2, worst]
        from_thickness = 2 * bent[3, worst] * own[worst] + curvature * across[worst]
        from_length = curvature * np.maximum(along[worst], length[nodes])
        curved = ~(curvature * self.hulls[nodes, 0] < CURVED)
        cramped = np.fmin(self.limits, rules.longest(thickness))[nodes] < INFLATED * self.hulls[nodes, 0]
        flat = (from_thickness > from_length) & ~curved | (across[worst] > along[worst])
        long, thick = np.zeros((2, count), dtype=bool)
        outgrown = along[worst] > INFLATED * self.hulls[nodes, 0]
        long[nodes[curved | cramped | ~flat & ~outgrown]] = True
        thick[nodes[flat | (from_thickness > 1) | cramped & (own[worst] > length[nodes])]] = True
        long[targets[worst[~flat & outgrown]]] = True

        ahead = leaders(sources, np.where(self.holds, self.asked, 0), count)
        needed = np.nan_to_num(rules.thickness_needed(self.radii))
        behind = leaders(targets, np.where(self.holds, needed, 0), count)
        passes_on = (np.bincount(sources, minlength=count) == 1) | (length > INFLATED * self.hulls[:, 0])
        passes_back = (np.bincount(targets, minlength=count) == 1) | (thickness > INFLATED * self.hulls[:, 1])
        inherited = (rules.wide[1] + rules.wide[4] * own) * own + rules.drift > needed / 2
        for _ in range(BLAME_STEPS):
            total = long.sum() + thick.sum()
            edges = ahead[long & passes_on & (ahead >= 0)]
            sideways = across[edges] > along[edges]
            thick[sources[edges[sideways]]] = long[targets[edges[~sideways]]] = True
            edges = behind[thick & passes_back & (behind >= 0)]
            thick[sources[edges[inherited[edges]]]] = long[sources[edges[~inherited[edges]]]] = True
            if long.sum() + thick.sum() == total:
                break
        return long, thick & (self.partition.unstable < self.system.dimension)

    def forget_failures(self, lightest: float) -> None:
        failed = ~self.holds & (self.counts < lightest)
        self.partition.unlink(self.sources[failed], self.targets[failed])
        self._size()
