"""Curves, areas and markers in phase space. They repeat along its periodic axes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import holoviews as hv
import numpy as np

from core.maps.geometry import Floats
from explorer.figures.look import Drawn, Entry, Look
from explorer.figures.viewport import Viewport

_MAX_MARKERS = 20_000


@dataclass(frozen=True, eq=False)
class Curve:
    """A polyline, wrapped or not, in steps of under half a period. A row of NaN breaks it."""

    points: Floats
    role: str
    label: str | None = None
    width: float = 1.6

    @property
    def legend(self) -> list[Entry]:
        return [(self.label, self.role, "line")] if self.label else []

    def draw(self, viewport: Viewport) -> list[Drawn]:
        # From afar the manifolds would hide a thin set, and from near the set would hide them.
        order = 1 if self.role in ("unstable", "stable") and viewport.share > 0.1 else 5
        look = Look(self.role, width=round(self.width * viewport.magnification, 1), order=order)
        return [Drawn(hv.Curve(viewport.trace(self.points)), look)]


@dataclass(frozen=True, eq=False)
class Area:
    """A filled polygon, not wrapped. It is drawn once, in the period nearest the view."""

    outline: Floats
    role: str
    label: str | None = None

    @property
    def legend(self) -> list[Entry]:
        return [(self.label, self.role, "box")] if self.label else []

    def draw(self, viewport: Viewport) -> list[Drawn]:
        outline = self.outline[np.isfinite(self.outline).all(axis=1)]
        if not len(outline):
            return []
        look = Look(self.role, width=round(2 * viewport.magnification, 1))
        return [Drawn(hv.Polygons([viewport.nearest(outline)]), look)]


@dataclass(frozen=True, eq=False)
class Markers:
    """A "circle" or "diamond" at each point, with its text beside it. At size 0 only the texts show."""

    points: Floats
    role: str
    label: str | None = None
    size: float = 8
    marker: str = "circle"
    texts: Sequence[str] | None = None

    @property
    def legend(self) -> list[Entry]:
        return [(self.label, self.role, self.marker)] if self.label else []

    def draw(self, viewport: Viewport) -> list[Drawn]:
        points, which = (each[:_MAX_MARKERS] for each in viewport.place(self.points, margin=0.01))
        size = round(self.size * viewport.magnification, 1)
        parts = [Drawn(hv.Points(points), Look(self.role, size=size, marker=self.marker, order=8))] * (
            size > 0
        )
        if self.texts and len(points):
            labels = hv.Labels(
                {"x": points[:, 0], "y": points[:, 1], "Label": [self.texts[n] for n in which]}
            )
            parts.append(Drawn(labels, Look("text", size=13, offset=(6, 4) if size else (0, 1), order=9)))
        return parts
