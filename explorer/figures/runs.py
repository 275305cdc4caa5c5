"""Boxes as rectangles, for a page that can be zoomed and has no server to draw it again."""

from __future__ import annotations

from dataclasses import dataclass

import holoviews as hv
import numpy as np

from core.boxes.grid import runs
from core.maps.geometry import corner
from explorer.figures.boxes import Boxes
from explorer.figures.look import Drawn, Entry, Look
from explorer.figures.viewport import Viewport

_MAX_CELLS = 250_000  # a browser still pans smoothly; a larger set is drawn by its cells on a coarser level


@dataclass(frozen=True, eq=False)
class Runs:
    """Each column's unbroken runs of boxes."""

    boxes: Boxes

    @property
    def level(self) -> int:
        return sum(count <= _MAX_CELLS for count in self.boxes.tree.counts()) - 1

    @property
    def legend(self) -> list[Entry]:
        if self.level == self.boxes.tree.depth:
            return self.boxes.legend
        return [(f"Zoomed in: its cells on level {self.level}", self.boxes.role, "box")]

    def draw(self, viewport: Viewport) -> list[Drawn]:
        rows, cell = runs(self.boxes.tree.level(self.level).keys), viewport.extent / 2**self.level
        low, start = (
            corner(viewport.map) + rows[:, :2] * cell,
            viewport.low + (viewport.size - viewport.extent) / 2,
        )
        low -= viewport.periods * np.floor((low - start) / viewport.extent)  # into the period on show
        high = low + np.column_stack([np.ones(len(rows)), rows[:, 2]]) * cell
        look = Look(self.boxes.role, width=0.6, fill=0.85, order=2 + self.boxes.height / 10)
        return [Drawn(hv.Rectangles(np.hstack([low, high])), look)]
