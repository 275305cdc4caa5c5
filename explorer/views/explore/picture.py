"""Explore's figure: the part of phase space in view, and the layers that guide the eye."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from core.jobs.queue import Ticket
from explorer.figures.viewport import Bounds
from explorer.plot.phase import PhasePlot
from explorer.state import Visitor
from explorer.views.explore import guides
from explorer.views.explore.box_layers import BoxLayers
from explorer.views.explore.display import Display

# Each guide's layers: role, label, marker and size. With no marker it is a curve.
_GUIDES = (
    ("manifolds", "unstable", "Unstable manifold", None, 0),
    ("manifolds", "stable", "Stable manifold", None, 0),
    ("periodic", "periodic", f"Saddle orbits of period ≤ {guides.PERIODS}", "diamond", 10),
    ("homoclinic", "homoclinic", "Homoclinic points", "circle", 7),
    ("fixed", "fixed", "Fixed point", "circle", 10),
)


class Picture:
    def __init__(self, visitor: Visitor, display: Display) -> None:
        self.visitor, self.display = visitor, display
        self.plot = PhasePlot(visitor, visitor.map)
        self.boxes = BoxLayers(visitor, display, self.plot)
        self._guides: dict[str, guides.Guide] = {}
        self._guides_job: Ticket | None = None
        self._reporting = False
        visitor.param.watch(self._new_map, "map")
        visitor.param.watch(lambda _: self.show_proof(), "proof")
        display.param.watch(self._new_layers, "layers")
        display.param.watch(lambda _: self._frame(reset=True), "centred")
        display.param.watch(lambda _: None if self._reporting else self._frame(), "window")
        self.plot.on_move(self._moved)
        self._frame()
        visitor.later(0, self._new_layers)  # its job would hold up the page that is being built
        visitor.later(0, lambda: self.show_proof() if visitor.proof else None)

    def show_proof(self, replay: bool = False) -> None:
        """Show the visitor's proof, in place of whatever a search was showing."""
        self.boxes.show_proof(replay)

    def _new_map(self, event: Any) -> None:
        self.plot.set_map(event.new, keep_view=True)
        self._guides = {}
        self.show_proof()
        if (event.old.x, event.old.y, event.old.domain) != (event.new.x, event.new.y, event.new.domain):
            self._draw_guides()  # at a new parameter the old curves stay until the new ones come
            self._frame(reset=True)
        self._new_layers()

    def _new_layers(self, event: Any = None) -> None:
        self.plot.show_portrait("orbits" in self.display.layers)
        if event is not None:
            self._draw_guides()
        wanted = ("fixed", *(name for name in self.display.layers if name in guides.GUIDES))
        if missing := tuple(name for name in wanted if name not in self._guides):
            self.visitor.drop(self._guides_job)
            work, key = partial(guides.find, missing, self.visitor.map), ("guides", missing, self.visitor.map)
            self._guides_job = self.visitor.run(key, work, self._found_guides, brief=True)

    def _found_guides(self, found: dict[str, guides.Guide] | None) -> None:
        self._guides = self._guides | (found or {})
        self._draw_guides()
        if "fixed" in (found or {}) and self.display.centred:
            self._frame()

    def _draw_guides(self) -> None:
        for name, role, label, marker, size in _GUIDES:
            points = self._guides.get(name, {}).get(role)
            self.plot.remove(role)
            if points is None or not np.isfinite(points).any() or name not in ("fixed", *self.display.layers):
                continue
            if marker:
                self.plot.points(role, points, role, label, size=size, marker=marker)
            else:
                self.plot.curve(role, points, role, label, width=1.4)

    def _frame(self, reset: bool = False) -> None:
        """Set the home view, and show the link's window unless it is `reset`."""
        fixed = self._guides.get("fixed", {}).get("fixed", np.empty((0, 2)))
        self.plot.centre_on(fixed[0] if self.display.centred and len(fixed) else None)
        if reset:
            self.display.window = None
        elif self.display.window:
            self.plot.zoom(self.display.window)

    def _moved(self, bounds: Bounds) -> None:
        self._reporting = True
        try:
            self.display.window = None if self.plot.at_home else bounds
        finally:
            self._reporting = False
