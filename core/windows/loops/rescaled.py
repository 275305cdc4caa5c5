"""A system in units of its domain's widths, so that lengths and tolerances mean the same for any map."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from core.windows.graph import Floats, WindowGraph
from core.windows.splitting.algebra import Mask
from core.windows.system import System


class Rescaled(System):
    def __init__(self, system: System) -> None:
        super().__init__(system.map)
        self.original, self.units = system, system.high - system.low
        self.low, self.high, self.periods = (x / self.units for x in (self.low, self.high, self.periods))
        self.error, self.cost = system.error / float(self.units.min()), system.cost

    def linearise(self, points: Floats) -> tuple[Floats, Floats]:
        images, jacobians = self.original.linearise(points * self.units)
        return images / self.units, jacobians * (self.units / self.units[:, None])

    def orbits(self, starts: Floats, length: int) -> Floats:
        return self.original.orbits(starts * self.units, length) / self.units

    def spread(self, centres: Floats, axes: Floats) -> Floats:
        return self.original.spread(centres * self.units, axes * self.units) / self.units[:, None]

    def doubt(self, centres: Floats, axes: Floats, unstable: int) -> tuple[Floats, Floats]:
        frames, radii = self.original.doubt(centres * self.units, axes * self.units, unstable)
        return frames / self.units[:, None], radii

    def blur(self, points: Floats) -> Floats:
        return self.original.blur(points * self.units) / self.units

    def holds(self, points: Floats, reach: Floats | float = 0.0) -> Mask:
        """Whether the boxes of this reach lie in the domain, and go only a small way round any circle."""
        between = (points - reach > self.low) & (points + reach < self.high)
        return np.asarray(
            np.where(self.periods > 0, np.isfinite(points) & (reach < 0.2), between).all(axis=1)
        )

    def boxed(self, points: Floats) -> Floats:
        """The points as a `tree` needs them."""
        return np.where(self.periods > 0, (points - self.low) % 1 % 1, np.clip(points - self.low, 0, 1))

    def tree(self, points: Floats) -> KDTree:
        return KDTree(self.boxed(points), boxsize=np.where(self.periods > 0, 1.0, 4.0))

    def restored(self, graph: WindowGraph) -> WindowGraph:
        return replace(graph, centres=graph.centres * self.units, axes=graph.axes * self.units)
