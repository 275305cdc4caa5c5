"""A graph of cells, which is split with no sample: every path that an orbit may take is kept.

A cell is shaped like a window, and holds about all the orbits that pass through its node.
"""

from __future__ import annotations

import numpy as np

from core.events import Monitor
from core.windows.graph import Floats, Integers
from core.windows.splitting.algebra import Mask, applied, inverses, lengths, mean_stretches
from core.windows.splitting.charts import Charts, Spreads, measured
from core.windows.splitting.contraction import contracted, preimages
from core.windows.splitting.forks import Copies
from core.windows.splitting.frames import shaped, turned
from core.windows.splitting.network import compact, recurrent
from core.windows.splitting.partition import THINNEST
from core.windows.splitting.refinement import Refinement
from core.windows.splitting.sizes import Inequalities

UNSEEN = 1.15  # how far a node's orbits may reach beyond those that were sampled
STILL = 0.03  # of its radius, within which a centre is not worth moving
STALE = (1.6, 4.0)  # factors by which U and S may change before the spread is measured again
FREED = 0.8  # the same, for a cell that had little room
BATCH = 2048  # cells that are measured between two looks at the monitor
TURN = 0.1  # likewise, the change in a frame

_OF_NODES = (
    "centres",
    "images",
    "jacobians",
    "frames",
    "hulls",
    "bends",
    "spreads",
    "limits",
    "gauges",
    "gauged",
    "tries",
)


class Cells:
    """The charts, radii (`hulls`) and spreads of the nodes, and the edges with their `weights`.

    `gauges` and `gauged` are the radii and the frames with which the spreads were measured.
    """

    def __init__(self, refinement: Refinement, monitor: Monitor) -> None:
        self.system, self.monitor, charts = refinement.system, monitor, refinement.charts
        self.unstable = charts.unstable
        self.centres, self.images, self.jacobians = charts.centres, charts.images, charts.jacobians
        self.frames = self.gauged = charts.frames
        self.hulls, self.gauges = UNSEEN * refinement.hulls, refinement.hulls
        self.bends, self.spreads, self.limits = refinement.bends, refinement.spreads, refinement.limits
        self.sources, self.targets, self.weights = (
            refinement.sources,
            refinement.targets,
            refinement.counts * 1.0,
        )
        self.tries = np.zeros(len(self), dtype=np.int64)
        self.keep(np.ones(len(self.sources), dtype=bool))

    def __len__(self) -> int:
        return len(self.centres)

    @property
    def charts(self) -> Charts:
        return Charts(self.unstable, self.centres, self.images, self.jacobians, self.frames)

    def rules(self, spreads: Spreads) -> Inequalities:
        self.monitor.check()
        return Inequalities(self.system, self.charts, spreads, self.sources, self.targets)

    def keep(self, edges: Mask) -> None:
        """Keep those of these edges that lie on cycles, and their nodes."""
        kept = np.flatnonzero(edges)
        kept = kept[recurrent(self.sources[kept], self.targets[kept], len(self))]
        kept = kept[np.argsort(self.sources[kept], kind="stable")]
        nodes, (self.sources, self.targets) = compact(self.sources[kept], self.targets[kept])
        self.weights = self.weights[kept]
        self._copy(nodes)

    def _copy(self, nodes: Integers) -> None:
        for name in _OF_NODES:
            setattr(self, name, getattr(self, name)[nodes])

    def split(self, rules: Inequalities, long: Mask, thick: Mask) -> None:
        """Split the long cells by their futures, and the thick ones by their pasts."""
        u, copies = self.unstable, Copies(self.sources, self.targets, len(self))
        copies.by_future(long, preimages(rules), rules.back)
        copies.by_past(thick, rules.offsets[:, u:], rules.blocks[:, u:, u:])
        self.sources, self.targets, self.weights = copies.sources, copies.targets, self.weights[copies.edges]
        self.tries = np.maximum(self.tries - (np.bincount(copies.nodes) > 1), 0)
        self._copy(copies.nodes)

    def settle(self) -> None:
        """One step of Newton's method for the centres, and one of the power method for the frames."""
        rules, u = self.rules(self.bends), self.unstable
        moves, hulls, real = contracted(rules, self.hulls, self.limits)
        steps = np.stack([lengths(moves[:, :u]), lengths(moves[:, u:])], axis=1)
        moving = np.asarray((steps > STILL * hulls).any(axis=1))
        self.hulls = hulls + steps * ~moving[:, None]
        self._move(np.flatnonzero(moving), applied(self.frames[moving], moves[moving]))
        old, weights = self.frames, np.sqrt(self.weights) * real + 1e-100
        self.frames = shaped(old, rules, self.hulls, weights)
        self.frames = turned(self.charts, self.sources, self.targets, weights)
        change = inverses(self.frames) @ old
        self.hulls *= np.stack([mean_stretches(change[:, :u, :u]), mean_stretches(change[:, u:, u:])], axis=1)
        self.hulls += THINNEST * (self.system.high - self.system.low).max()
        defined = np.isfinite(self.images.sum(axis=1) + self.jacobians.sum(axis=(1, 2)))
        self.keep(real & defined[self.sources])

    def _move(self, nodes: Integers, steps: Floats) -> None:
        self.centres[nodes] = self.system.wrapped(self.centres[nodes] + steps)
        if len(nodes):
            self.images[nodes], self.jacobians[nodes] = self.system.linearise(self.centres[nodes])

    def measure(self) -> None:
        """Measure again the spreads of the cells that have changed much."""
        resized = (np.abs(np.log(self.hulls / self.gauges)) > np.log(STALE)).any(axis=1)
        changed = np.abs(self.frames - self.gauged).max(axis=1) > TURN * np.abs(self.frames).max(axis=1)
        freed = np.isfinite(self.limits) & (self.hulls < FREED * self.gauges).any(axis=1)
        nodes = np.flatnonzero(resized | changed.any(axis=1) | freed)
        for start in range(0, len(nodes), BATCH):
            self.monitor.check()
            self._measure(nodes[start : start + BATCH])

    def _measure(self, nodes: Integers) -> None:
        self.gauges[nodes], self.gauged[nodes] = self.hulls[nodes], self.frames[nodes]
        found = measured(self.system, self.charts, nodes, self.hulls[nodes])
        self.bends[nodes], self.spreads[nodes], self.limits[nodes] = found
