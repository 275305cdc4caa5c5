"""A map of one variable: its graph, the diagonal, and an orbit stepping between them."""

from __future__ import annotations

from dataclasses import dataclass

import holoviews as hv
import numpy as np

from core.maps.geometry import Floats
from explorer.figures.look import Drawn, Entry, Look
from explorer.figures.systems import system_of
from explorer.figures.viewport import Viewport

GRAPH_LEGEND: list[Entry] = [("The map", "text", "line"), ("Diagonal", "muted", "dashed")]
_JUMP = 8  # times the steps on either side: the graph is broken there, and not drawn upright


def graph_and_diagonal(viewport: Viewport) -> list[Drawn]:
    system, (left, right) = system_of(viewport.map), viewport.bounds[:2]
    if not system.periods[0]:
        left, right = max(left, system.low[0]), min(right, system.high[0])
    x = np.linspace(left, right, viewport.pixels[0] + 1)
    y = system.images(x[:, None])[:, 0]
    steps = np.pad(np.abs(viewport.shortest(np.diff(y)[:, None])[:, 0]), 1, mode="edge")
    jumps = np.flatnonzero(steps[1:-1] > _JUMP * np.maximum(steps[:-2], steps[2:]) + viewport.size[1] / 200)
    graph = np.insert(np.column_stack([x, y]), jumps + 1, np.nan, axis=0)
    width = round(2 * viewport.magnification, 1)
    return [
        Drawn(hv.Curve(viewport.trace(graph) if system.periods[0] else graph), Look(width=width, order=1)),
        Drawn(hv.Curve((x[[0, -1]], x[[0, -1]])), Look("muted", width=width / 2, dashed=True, order=0.5)),
    ]


@dataclass(frozen=True)
class Cobweb:
    """An orbit: up to the graph, across to the diagonal, and so on. `points` gives a closed one."""

    start: float = 0.0
    steps: int = 60
    role: str = "orbit"
    label: str | None = "Orbit"
    points: tuple[float, ...] | None = None

    @property
    def legend(self) -> list[Entry]:
        return [(self.label, self.role, "line")] if self.label else []

    def orbit(self, viewport: Viewport) -> Floats:
        system = system_of(viewport.map)
        if self.points is not None:
            return system.wrapped(np.array([*self.points, self.points[0]])[:, None])[:, 0]
        return system.orbits(np.array([[self.start]]), self.steps + 1)[0, :, 0]

    def draw(self, viewport: Viewport) -> list[Drawn]:
        doubled, scale = np.repeat(self.orbit(viewport), 2), viewport.magnification
        web = np.column_stack([doubled[:-1], doubled[1:]])
        return [
            Drawn(hv.Curve(web), Look(self.role, width=round(1.1 * scale, 1), alpha=0.8, order=2)),
            Drawn(hv.Points(web[:1]), Look(self.role, size=round(7 * scale, 1), order=8)),
        ]
