"""Splitting the cells whose failing edges carry the most paths.

Paths that are hard to cover count for less. So the splits gather first on a small, strongly hyperbolic part
of the chaos, and spread from there: at every size the graph has much entropy for its windows.
"""

from __future__ import annotations

import numpy as np

from core.windows.splitting.blame import blamed
from core.windows.splitting.cells import Cells
from core.windows.splitting.charts import widened
from core.windows.splitting.contraction import distortions
from core.windows.splitting.network import parry

SIZING_STEPS = 50  # are enough to see which edges fail
SETTLING = 2  # steps of Newton's method after each split
MARGIN = 1.15  # on the spreads, so that an edge that holds here still holds at the last
HOPE = 0.9  # what a path is worth for each of its edges that does not yet cover
EASY, EASY_SEVERAL = 0.1, 0.03  # distortion above which it is worth less, with one unstable direction or more
TILT = 0.5  # the power of that distortion by which it is then divided
BATCH = (0.15, 0.06)  # of the cells, the most and the fewest for whose sake others are split at once
CUT = (0.02, 0.25)  # of a typical claim: below the first a cell always waits, and above the second seldom
FATIGUE = 0.3  # on a cell's claim, for each round in which it was chosen and not split
LEAST = 1e-8  # claim that is worth a split
ROUNDS = 14  # of splits in one call


class Growth:
    """Cells, with the sizes of their windows."""

    def __init__(self, cells: Cells) -> None:
        self.cells = cells
        self._assess()

    @property
    def promise(self) -> float:
        """About the entropy of the edges that hold, before diamonds are removed."""
        cells = self.cells
        return parry(cells.sources, cells.targets, len(cells), self.sizes.holds.astype(float))[0]

    def grow(self, most: int) -> None:
        """Split until there are about so many cells, or it is of no use."""
        cells = self.cells
        for _ in range(ROUNDS):
            count = len(cells)
            claims = (
                np.bincount(cells.sources, cells.weights * ~self.sizes.holds, count) * FATIGUE**cells.tries
            )
            if count >= most or not claims.max(initial=0) > LEAST:
                return
            typical = (claims**2).sum() / claims.sum()
            many, few = np.sort(claims)[-1 - (count * np.array(BATCH)).astype(int)]
            chosen = claims >= max(many, np.clip(few, *(typical * np.array(CUT))))
            cells.tries += chosen
            cells.split(self.sizes.rules, *blamed(self.sizes, cells.hulls, cells.weights, chosen))
            self._assess()

    def _assess(self) -> None:
        """Settle the cells, size their windows, and weigh the edges by the paths that take them."""
        cells = self.cells
        for _ in range(SETTLING):
            cells.settle()
        cells.measure()
        rules = cells.rules(widened(cells.spreads, MARGIN))
        self.sizes = rules.solved(rules.caps(cells.hulls, cells.limits), SIZING_STEPS)
        distortion = np.maximum(distortions(rules, cells.hulls), cells.limits == 0)
        hardness = np.clip(distortion / (EASY if cells.unstable == 1 else EASY_SEVERAL), 1, 1e3)
        worths = np.where(self.sizes.holds, 1, HOPE * hardness[cells.sources] ** -TILT)
        cells.weights = parry(cells.sources, cells.targets, len(cells), worths)[1]
