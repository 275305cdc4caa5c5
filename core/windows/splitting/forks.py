"""Splitting a graph's nodes so that its paths stay the same."""

from __future__ import annotations

import numpy as np

from core.windows.graph import Floats, Integers
from core.windows.splitting.algebra import Mask, applied, largest, midranges

CHAIN = 40  # passes in which a split may travel along a chain of nodes


class Copies:
    """A graph whose `nodes` and `edges` are copies of those of a first one."""

    def __init__(self, sources: Integers, targets: Integers, count: int) -> None:
        self.sources, self.targets = sources.copy(), targets.copy()
        self.nodes, self.edges = np.arange(count), np.arange(len(sources))

    def by_future(self, chosen: Mask, places: Floats, slopes: Floats) -> None:
        """Part each chosen node's successors in two. A node with only one waits until that has been split.

        The place z of an edge's target lies at `places + slopes·z` in its source. All are of the first graph.
        """
        waiting, centres = chosen[self.nodes], np.zeros((len(self.nodes), places.shape[1]))
        for _ in range(CHAIN):
            count = len(self.nodes)
            ready = waiting & (np.bincount(self.sources, minlength=count) > 1)
            rows = np.flatnonzero(ready[self.sources])
            if not len(rows):
                return
            own, edges = self.sources[rows], self.edges[rows]
            where = np.nan_to_num(places[edges] + applied(slopes[edges], centres[self.targets[rows]]))
            widths = np.stack([largest(own, z, count) + largest(own, -z, count) for z in where.T])
            along = where[np.arange(len(rows)), widths.argmax(axis=0)[own]]
            moving = along > midranges(own, along, count)[own]
            twins = self._twins(np.bincount(own[moving], minlength=count) > 0)
            self.sources[rows[moving]] = twins[own[moving]]
            own, count = self.sources[rows], len(self.nodes)
            self._double(twins)
            waiting = np.concatenate([waiting & ~ready, np.zeros(count - len(waiting), dtype=bool)])
            centres = np.concatenate([centres, np.zeros((count - len(centres), centres.shape[1]))])
            centres[own] = np.stack([midranges(own, z, count)[own] for z in where.T], axis=1)

    def by_past(self, chosen: Mask, places: Floats, slopes: Floats) -> None:
        """The same for predecessors, with the place of an edge's source in its target."""
        self.sources, self.targets = self.targets, self.sources
        self.by_future(chosen, places, slopes)
        self.sources, self.targets = self.targets, self.sources

    def _twins(self, chosen: Mask) -> Integers:
        """Add a node for each chosen one. Returns each node's twin, or -1."""
        twins = np.where(chosen, len(self.nodes) + np.cumsum(chosen) - 1, -1)
        self.nodes = np.concatenate([self.nodes, self.nodes[chosen]])
        return np.concatenate([twins, np.full(chosen.sum(), -1)])

    def _double(self, twins: Integers) -> None:
        """Give each twin a copy of the edges that arrive at its original."""
        rows = np.flatnonzero(twins[self.targets] >= 0)
        self.sources = np.concatenate([self.sources, self.sources[rows]])
        self.targets = np.concatenate([self.targets, twins[self.targets[rows]]])
        self.edges = np.concatenate([self.edges, self.edges[rows]])
